"""The streaming front end for irregular observations: a row of features for each."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hartool import limits
from hartool.errors import InputError
from hartool.features.front_end import FrontEnd, Stream
from hartool.features.rfid import reference
from hartool.features.rfid.reference import ABSENT, ANY_ANTENNA, KINDS, ONE_G
from hartool.features.sampling import TIME_UNIT_HINT
from hartool.fixed.arithmetic import INT32_MAX, Array, require
from hartool.fixed.native import Config, Functions, lib, pointer
from hartool.fixed.stage import Buffer, Code
from hartool.reading.discover import Readable, read_with
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Dataset, Recording

log = logging.getLogger(__name__)

STEPS_PER_DB = 16
# These are in the order of an observation's values, which follow its time.
STEPS_PER_UNIT = {"acc_x": ONE_G, "acc_y": ONE_G, "acc_z": ONE_G, "rssi": STEPS_PER_DB}
CHANNELS = (*STEPS_PER_UNIT, "antenna")
CHANGE = "change"


class SegmentFeature(NamedTuple):
    kind: str
    a: int  # the kernel's two arguments, whose meaning depends on the kind
    b: int
    is_change: bool  # whether it is the difference from its value at the observation before


@dataclass(frozen=True, eq=False)
class Segment(FrontEnd, kind="rfid_segment"):
    antennas: tuple[int, ...]
    span_ms: int
    capacity: int
    absent: int  # the RSSI of an antenna that has heard nothing
    features: tuple[str, ...]

    sample_type = np.int32
    preset = "rfid"

    def __post_init__(self) -> None:
        limits.check_size("the antennas", len(self.antennas), limits.MAX_ANTENNAS, "use fewer")
        limits.check_size("the features", self.outputs, limits.MAX_FEATURES, "pick with --only")
        limits.check_size(
            "the milliseconds in a segment", self.span_ms, limits.MAX_SEGMENT_MS, "change --window"
        )
        require(2 <= self.capacity <= 1024 and abs(self.absent) < 2**15 and self.plan, "front end")

    @cached_property
    def plan(self) -> list[SegmentFeature]:
        return [self._parse(name) for name in self.features]

    @property
    def inputs(self) -> int:
        return reference.SEX + 1

    @property
    def outputs(self) -> int:
        return len(self.features)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*CHANNELS, "sex") if any(f.kind == "sex" for f in self.plan) else CHANNELS

    def describe(self) -> dict[str, Any]:
        return {
            "channels": list(self.columns),
            "antennas": list(self.antennas),
            "window_s": self.span_ms / 1000,
            "observations_kept": self.capacity,
            "features": self.outputs,
        }

    def read(self, data: Readable, options: ReadOptions) -> Dataset:
        return read_with(data, replace(options, channels=self.columns))

    def streams(self, dataset: Dataset) -> Iterator[Stream]:
        for recording in dataset.recordings:
            samples = observations(recording, with_sex="sex" in self.columns)
            if unseen := set(samples[:, reference.ANTENNA].tolist()) - set(self.antennas):
                log.warning(
                    "%s: antenna %s was not in the training data, so it counts as none of them",
                    recording.name,
                    ", ".join(map(str, sorted(unseen)[:10])),
                )
            ends = np.asarray(recording.times)
            self._warn_of_odd_units(recording.name, samples, ends)
            starts = np.minimum(np.maximum(ends - self.span_ms / 1000, 0), ends)
            counts = np.arange(1, len(ends) + 1)
            yield Stream(recording, samples, counts, starts, ends, recording.label_codes)

    def reference(self, samples: Array) -> Array:
        out = np.zeros((len(samples), self.outputs), np.int64)
        for places, group in reference.segments(
            samples.astype(np.int64), np.array(self.antennas), self.span_ms, self.capacity
        ):
            for column, feature in enumerate(self.plan):
                out[places, column] = KINDS[feature.kind].reference(group, feature.a, feature.b)
        for column, feature in enumerate(self.plan):
            if feature.is_change:
                out[:, column] = reference.change(out[:, column])
        return np.where(out == ABSENT, self.absent, out)

    def streamer(self) -> Callable[[Array], Array]:
        clock, rows = np.zeros(2, np.uint32), np.zeros(reference.SEX * self.capacity, np.int16)
        previous, config = np.zeros(self.outputs, np.int32), self._config()

        def push(samples: Array) -> Array:
            samples = np.ascontiguousarray(samples).reshape(len(samples), self.inputs)
            out = np.empty((len(samples), self.outputs), np.int16)
            lib.host_segment_features(
                *(pointer(clock), pointer(rows), pointer(previous)),
                config.bind(),
                pointer(samples),
                len(samples),
                pointer(np.empty(2 * self.capacity, np.int16)),
                pointer(out),
            )
            return out

        return push

    def code(self, name: str, source: str, target: str) -> Code:
        changes = sum(feature.is_change for feature in self.plan)
        return Code(
            {name: self._config()},
            [
                f"htk_segment_push(state->clock, state->rows, state->previous, &{name}, {source},",
                f"                 scratch->work, {target});",
            ],
            kept=[
                Buffer("uint32_t", "clock", 2),
                Buffer("int32_t", "previous", max(changes, 1)),
                Buffer("int16_t", "rows", reference.SEX * self.capacity),
            ],
            scratch=[Buffer("int16_t", "work", 2 * self.capacity)],
        )

    def channel_notes(self) -> list[str]:
        axes = ("frontal", "vertical", "lateral")
        return [
            "the time in milliseconds, which may wrap",
            *(f"{axis} acceleration in g, times {ONE_G}" for axis in axes),
            f"RSSI in dBm, times {STEPS_PER_DB}",
            f"the antenna: {', '.join(map(str, self.antennas))}",
            "0 for a man and 1 for a woman" if "sex" in self.columns else "not used",
        ]

    def constants(self) -> dict[str, int]:
        return {"WINDOW": 1, "HOP": 1}

    def _warn_of_odd_units(self, name: str, samples: Array, times: Array) -> None:
        if len(times) > 20 and np.median(np.diff(times)) * 1000 > self.span_ms:
            log.warning("%s: most observations are over a segment apart; %s", name, TIME_UNIT_HINT)
        if self.absent < 0 < samples[:, reference.RSSI].min():
            log.warning("%s: RSSI is positive, unlike in training; give it in dBm", name)

    def _parse(self, name: str) -> SegmentFeature:
        """Take apart a name such as `events:1` or `change:median:rssi:4`."""
        kind, *words = name.removeprefix(f"{CHANGE}:").split(":")
        if kind not in KINDS:
            raise InputError(f"unknown feature {name!r}; the kinds are {', '.join(KINDS)}")
        places = {str(antenna): place for place, antenna in enumerate(self.antennas)}
        choices = {
            "channel": {channel: row for row, channel in enumerate(STEPS_PER_UNIT, start=1)},
            "antenna": places,
            "antenna?": places | {"": ANY_ANTENNA},
        }
        roles = KINDS[kind].arguments
        words += [""] * (len(roles) - len(words))
        if len(words) > len(roles) or any(
            w not in choices[r] for w, r in zip(words, roles, strict=True)
        ):
            raise InputError(
                f"feature {name!r} must have the form {':'.join([kind, *roles]).upper()}; the "
                f"channels are {', '.join(STEPS_PER_UNIT)}, and the antennas {', '.join(places)}"
            )
        a, b, *_ = [*(choices[r][w] for w, r in zip(words, roles, strict=True)), 0, 0]
        if kind == "displacement":
            b = max((self.span_ms**2).bit_length() - 14, 0)
        return SegmentFeature(kind, a, b, name.startswith(f"{CHANGE}:"))

    def _config(self) -> Config:
        kinds = list(dict.fromkeys(feature.kind for feature in self.plan))
        functions = tuple(f"htk_segment_{kind}" for kind in kinds)
        table = [[kinds.index(f.kind), f.a, f.b, f.is_change] for f in self.plan]
        return Config(
            "htk_segment_config",
            {
                **self.stored_fields(),
                "kinds": Functions("htk_segment_feature", functions),
                "table": np.array(table, np.uint8),
                "antennas": np.array(self.antennas, np.int32),
                "count": self.outputs,
                "antenna_count": len(self.antennas),
            },
        )


def observations(recording: Recording, with_sex: bool) -> Array:
    """Convert a recording to the rows of integers that the device takes."""
    if recording.times is None:
        raise InputError(f"{recording.name} has no times; RFID observations need a time column")
    values = recording.columns(CHANNELS) * [*STEPS_PER_UNIT.values(), 1]
    antennas = values[:, -1]
    if (odd := (antennas % 1 != 0) | (np.abs(antennas) > INT32_MAX)).any():
        raise InputError(
            f"{recording.name}: antenna {antennas[odd][0]:g} is no 32-bit whole number; renumber it"
        )
    sexes = recording.columns(["sex"])[:, 0] if with_sex else np.zeros(len(values))
    if not np.isin(sexes, (0, 1)).all():
        raise InputError(f"{recording.name}: sex must be M or F, or 0 or 1; correct it")
    clock = (np.rint(recording.times * 1000) + 2**31) % 2**32 - 2**31
    table = np.column_stack([clock, np.rint(values), sexes])
    return np.clip(table, -INT32_MAX - 1, INT32_MAX).astype(np.int32)
