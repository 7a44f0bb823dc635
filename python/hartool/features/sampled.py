"""What the front ends for evenly sampled sensors have in common."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hartool import limits
from hartool.features.front_end import FrontEnd, Stream
from hartool.features.sampling import even_runs, majority_labels, warn_of_resampling
from hartool.fixed.arithmetic import Array, require
from hartool.reading.discover import Readable, read_with
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Dataset, Recording
from hartool.reading.text.channels import sensor_axis

UNIT_NAMES = {"acc": "g", "gyro": "deg/s"}
# These give +-16 g and +-2048 deg/s, the widest ranges of common sensors.
STEPS_PER_UNIT = {"acc": 2048.0, "gyro": 16.0}
WINDOW_S, HOP_S = 3.0, 2.0


def steps_per_unit(dataset: Dataset, channel: str) -> float:
    if axis := sensor_axis(channel):
        return STEPS_PER_UNIT[axis.sensor]
    # The power of two that leaves room for twice the largest value seen.
    largest = max(np.abs(r.heard([channel]).values).max(initial=0) for r in dataset.recordings)
    return math.ldexp(1.0, int(np.clip(14 - math.frexp(largest)[1], -1000, 1000)))


class Sampled(FrontEnd):
    """Takes int16 samples at a fixed rate, and decides after `window` and then every `hop`."""

    channels: tuple[str, ...]
    steps_per_unit: tuple[float, ...]
    rate_hz: float
    window: int
    hop: int

    sample_type = np.int16

    @property
    def inputs(self) -> int:
        return len(self.channels)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.channels

    @property
    def labelled_samples(self) -> int:
        """How many of a window's first samples give it its label."""
        return self.window

    def check_sizes(self) -> None:
        limits.check_size("the channels", self.inputs, limits.MAX_CHANNELS, "pick with --channels")
        limits.check_size("the features", self.outputs, limits.MAX_FEATURES, "pick with --only")
        limits.check_size(
            f"the samples in a window at {self.rate_hz:g} Hz",
            self.window,
            limits.MAX_WINDOW,
            "change --window or --resample",
            least=limits.MIN_WINDOW,
        )
        limits.check_size("the samples in a hop", self.hop, limits.MAX_HOP, "change --hop")
        require(
            len(self.steps_per_unit) == self.inputs and 0 < self.rate_hz < math.inf, "front end"
        )

    def describe(self) -> dict[str, Any]:
        return {
            "channels": list(self.channels),
            "rate_hz": self.rate_hz,
            "window_s": self.window / self.rate_hz,
            "hop_s": self.hop / self.rate_hz,
            "features": self.outputs,
        }

    def read(self, data: Readable, options: ReadOptions) -> Dataset:
        return read_with(data, replace(options, channels=self.channels))

    def streams(self, dataset: Dataset) -> Iterator[Stream]:
        warn_of_resampling(dataset, self.channels[0], self.rate_hz)
        for recording in dataset.recordings:
            yield from self.streams_of(recording)

    def streams_of(self, recording: Recording) -> Iterator[Stream]:
        for run in even_runs(recording, self.channels, self.steps_per_unit, self.rate_hz):
            firsts = self.first_samples(len(run.samples))
            if firsts.size:
                yield Stream(
                    recording,
                    run.samples,
                    firsts + self.window,
                    run.start + firsts / self.rate_hz,
                    run.start + (firsts + self.window) / self.rate_hz,
                    majority_labels(run.label_codes, firsts, self.labelled_samples),
                )

    def first_samples(self, count: int) -> Array:
        return np.arange(0, count - self.window + 1, self.hop)

    def row_ends(self, samples: Array, before: int) -> Array:
        given = max((before - self.window) // self.hop + 1, 0)
        return np.arange(self.window + given * self.hop, before + len(samples) + 1, self.hop)

    def room_for(self, samples: Array) -> Array:
        """For the most rows of features that these samples can give."""
        return np.empty((len(samples) // self.hop + 1, self.outputs), np.int16)

    def channel_notes(self) -> list[str]:
        notes = []
        for channel, steps in zip(self.channels, self.steps_per_unit, strict=True):
            axis = sensor_axis(channel)
            unit = f" in {UNIT_NAMES[axis.sensor]}" if axis else ""
            notes.append(f"{channel}{unit}, times {steps:.12g}")
        return notes

    def constants(self) -> dict[str, int]:
        return {"RATE_MILLIHZ": round(self.rate_hz * 1000), "WINDOW": self.window, "HOP": self.hop}
