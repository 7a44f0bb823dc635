"""Turning recordings into records that stand in for an emulated device's sensor."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hartool.errors import InputError
from hartool.features.rfid.segment import observations
from hartool.features.sampling import even_runs, warn_of_resampling
from hartool.fixed.arithmetic import Array
from hartool.link.about import About
from hartool.reading.discover import Readable, read_with
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Dataset

SAMPLE, END = 1, 2
PAUSE_S = 1.0


class Replay(NamedTuple):
    seconds: Array  # when each record is due
    records: Array


def replays(abouts: list[About], data: Dataset | Readable, options: ReadOptions) -> list[Replay]:
    """Give each device every recording in turn, with all devices on one clock."""
    if not all(about.channels or about.timed for about in abouts):
        raise InputError("this firmware takes features, not samples, so there is nothing to replay")
    channels = tuple(name for about in abouts for name in about.channels) or None
    dataset = (
        data if isinstance(data, Dataset) else read_with(data, replace(options, channels=channels))
    )
    runs: list[list[tuple[Array, Array]]] = [[] for _ in abouts]
    if channels:
        warn_of_resampling(dataset, channels[0], abouts[0].rate_hz)
    origin = 0.0
    for recording in dataset.recordings:
        for about, own in zip(abouts, runs, strict=True):
            if about.timed:
                samples = observations(recording, "sex" in recording.channels)
                own.append((origin + np.asarray(recording.times), samples))
                continue
            for run in even_runs(recording, about.channels, about.steps_per_unit, about.rate_hz):
                times = origin + run.start + np.arange(len(run.samples)) / about.rate_hz
                own.append((times, run.samples))
        origin = max((times.max() for own in runs for times, _ in own), default=0) + PAUSE_S
    if not runs[0]:
        raise InputError("the recordings have no sample for this firmware; give others")
    return [_records(about, own, runs[0][0][1]) for about, own in zip(abouts, runs, strict=True)]


def _records(about: About, runs: list[tuple[Array, Array]], like: Array) -> Replay:
    """Pack the runs as records, each of a kind, the samples missed before it, and a sample."""
    sample = (like.dtype.newbyteorder("<"), (len(about.channels) or like.shape[1],))
    records = np.zeros(
        1 + sum(len(times) for times, _ in runs),
        [("took", "u1"), ("missed", "<u4"), ("sample", *sample)],
    )
    records["took"], records["took"][-1] = SAMPLE, END
    seconds = np.zeros(len(records))
    at = clock = 0
    for times, samples in runs:
        # The firmware starts a new stream only after a missed sample, so each later run has one.
        missed = int(np.clip(round(times[0] * about.rate_hz) - clock, min(at, 1), 2**31))
        records["missed"][at], records["sample"][at : at + len(times)] = missed, samples
        first = (clock + missed) / about.rate_hz
        seconds[at : at + len(times)] = times if about.timed else first + times - times[0]
        at, clock = at + len(times), clock + missed + len(times)
    return Replay(np.maximum.accumulate(seconds), records)
