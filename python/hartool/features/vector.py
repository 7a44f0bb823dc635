"""The front end of a bare estimator: its samples are feature vectors already."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hartool.errors import InputError
from hartool.features.front_end import FrontEnd, Stream
from hartool.fixed.arithmetic import Array, is_table, require, saturate
from hartool.fixed.native import Config
from hartool.fixed.stage import Code, run_rows
from hartool.reading.discover import Readable, read_with
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Dataset

log = logging.getLogger(__name__)

MAX_EXPONENT = 200
MAX_OFFSET = 2**29


@dataclass(frozen=True, eq=False)
class Vector(FrontEnd, kind="vector"):
    """A front end that codes single-precision features as int16: round(x * 2^exponent) - offset."""

    exponents: Array
    offsets: Array
    names: tuple[str, ...] = ()

    sample_type = np.float32

    def __post_init__(self) -> None:
        require(
            is_table(self.exponents, np.int16, self.inputs)
            and is_table(self.offsets, np.int32, self.inputs)
            and np.abs(self.exponents.astype(int)).max() <= MAX_EXPONENT
            and np.abs(self.offsets.astype(int)).max() <= MAX_OFFSET
            and len(self.names) in (0, self.inputs),
            "input coding",
        )

    @classmethod
    def quantise(cls, centres: Array, reaches: Array, names: tuple[str, ...]) -> "Vector":
        """Give each feature the finest step at which centre +- reach still fits."""
        needed = np.maximum(reaches / 2**14, np.abs(centres) / MAX_OFFSET)
        exponents = np.clip(-np.frexp(needed)[1], -MAX_EXPONENT, MAX_EXPONENT)
        offsets = np.clip(np.rint(np.ldexp(centres, exponents)), -MAX_OFFSET, MAX_OFFSET)
        steps = np.spacing(as_singles(np.abs(centres) + reaches))
        blurred = np.flatnonzero((reaches > 0) & ~(steps < reaches / 64))
        if blurred.size:
            log.warning(
                "the device's single precision cannot resolve feature %s; centre or rescale it",
                names[blurred[0]] if names else blurred[0],
            )
        return cls(exponents.astype(np.int16), offsets.astype(np.int32), names)

    @classmethod
    def identity(cls, count: int, names: tuple[str, ...]) -> "Vector":
        return cls(np.zeros(count, np.int16), np.zeros(count, np.int32), names)

    @property
    def is_identity(self) -> bool:
        return not (self.exponents.any() or self.offsets.any())

    @property
    def inputs(self) -> int:
        return len(self.exponents)

    @property
    def outputs(self) -> int:
        return self.inputs

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(name.strip() for name in self.names)

    def describe(self) -> dict[str, Any]:
        return {"channels": list(self.names), "features": self.inputs}

    def read(self, data: Readable, options: ReadOptions) -> Dataset:
        return read_with(data, replace(options, channels=self.columns or None, feature_table=True))

    def streams(self, dataset: Dataset) -> Iterator[Stream]:
        for recording in dataset.recordings:
            values = recording.values
            if self.names:
                values = recording.columns(self.columns)
            if values.shape[1] != self.inputs:
                raise InputError(
                    f"{recording.name} has {values.shape[1]} columns of features, but the model "
                    f"takes {self.inputs}; give it the columns that it was fitted on"
                )
            rows = np.arange(len(values))
            times = rows.astype(np.float64) if recording.times is None else recording.times
            yield Stream(recording, values, rows + 1, times, times, recording.label_codes)

    def reference(self, samples: Array) -> Array:
        with np.errstate(invalid="ignore"):
            scaled = np.ldexp(as_singles(samples).astype(np.float64), self.exponents)
        rounded = np.copysign(np.minimum(np.floor(np.abs(scaled) + 0.5), 2**30), scaled)
        return np.nan_to_num(saturate(rounded - self.offsets)).astype(np.int64)

    def streamer(self) -> Callable[[Array], Array]:
        def push(samples: Array) -> Array:
            rows = as_singles(samples).reshape(len(samples), self.inputs)
            return run_rows("htk_vector", self.config(), rows, np.empty(rows.shape, np.int16))

        return push

    def float_features(self, samples: Array) -> Array:
        return samples

    def config(self) -> Config:
        return Config("htk_vector_config", {"count": self.inputs, **self.stored_fields()})

    def code(self, name: str, source: str, target: str) -> Code:
        return Code({name: self.config()}, [f"htk_vector(&{name}, {source}, {target});"])

    def channel_notes(self) -> list[str]:
        return list(self.names)

    def constants(self) -> dict[str, int]:
        return {"WINDOW": 1, "HOP": 1}


def as_singles(values: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(values, np.float32)
