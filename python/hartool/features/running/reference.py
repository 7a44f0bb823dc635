"""The running features in NumPy integers. This defines what the kernels must give."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.features.running.names import EARLIER, RunningFeature, axes_of, vectors_in
from hartool.fixed.arithmetic import INT16_MAX, Array, rough_log, saturate, square_root


class Timing(NamedTuple):
    block: int  # in samples
    blocks: int  # in a window
    hop: int  # in blocks
    smoothing: int
    steering: int  # gravity's direction is found every 2^steering samples


def features(
    samples: Array, channels: Sequence[str], wanted: Sequence[RunningFeature], timing: Timing
) -> Array:
    """Give a row of features for each window of a stream that has at least one."""
    samples = samples[: len(samples) // timing.block * timing.block].astype(np.int64)
    signals = {name: _Signal(own, timing) for name, own in zip(channels, samples.T, strict=True)}
    for sensor, accelerometer in vectors_in(channels).items():
        down = _direction([signals[axis].low for axis in axes_of(accelerometer)], timing.steering)
        vector = np.column_stack([signals[axis].values for axis in axes_of(sensor)])
        along = saturate(((vector * down).sum(axis=1) + 8192) >> 14)
        rest = saturate(vector + ((8192 - down * along[:, None]) >> 14))
        across = np.minimum(square_root((rest**2).sum(axis=1)), INT16_MAX)
        signals[f"{sensor}.along"] = _Signal(along, timing)
        signals[f"{sensor}.across"] = _Signal(across, timing)
    return np.column_stack(
        [
            _feature(kind, signals[names[0]], signals[names[-1]], amount, timing)
            for kind, names, amount in wanted
        ]
    )


class _Signal:
    def __init__(self, values: Array, timing: Timing) -> None:
        self.values, self._shift = values, timing.smoothing

    @cached_property
    def low(self) -> Array:
        """The low-pass as each sample finds it, before that sample has moved it."""
        shift, values = self._shift, self.values.tolist()
        levels = accumulate(
            values, lambda level, x: level + x - (level >> shift), initial=values[0] << shift
        )
        return np.array(list(levels)[:-1], np.int64) >> shift

    @cached_property
    def body(self) -> Array:
        return saturate(self.values - self.low)

    def steps(self, octave: int) -> Array:
        """Give each of an octave's steps at the sample that completes it, and 0 between them."""
        values, start = self.values, self.values[0]
        for _ in range(octave):
            values = values[: len(values) // 2 * 2].reshape(-1, 2).sum(axis=1) >> 1
        spread = np.zeros_like(self.values)
        spread[2**octave - 1 :: 2**octave] = np.diff(values, prepend=start)
        return spread


def _direction(lows: list[Array], steering: int) -> Array:
    gravity = np.column_stack(lows)
    gravity = gravity[np.arange(len(gravity)) >> steering << steering]
    lengths = np.maximum(square_root((gravity**2).sum(axis=1, keepdims=True)), 1)
    return (2**28 // lengths * gravity) >> 14


def _feature(kind: str, signal: _Signal, other: _Signal, amount: int, timing: Timing) -> Array:
    block, third = timing.block, (timing.blocks + 1) // 3

    def by_block(values: Array, reduce: np.ufunc = np.add) -> Array:
        """Reduce each block, and give each window's blocks as a row."""
        reduced = reduce.reduce(values.reshape(-1, block).astype(np.int64), axis=1)
        if kind.startswith(EARLIER):
            reduced = np.append(reduced[: timing.blocks], reduced[: -timing.blocks])
        return sliding_window_view(reduced, timing.blocks)[:: timing.hop]

    def log_total(blocks: Array, shift: int = 0) -> Array:
        return rough_log(np.abs(blocks.sum(axis=1)) + max(block * blocks.shape[1] >> shift, 1))

    def differences(own: _Signal, lagged: _Signal) -> Array:
        before = np.append(np.zeros(amount, bool), lagged.body < 0)[: len(own.body)]
        return by_block((own.body < 0) != before).sum(axis=1)

    sums = by_block(signal.values)
    mean = sums.sum(axis=1) // (block * timing.blocks)
    match kind.removeprefix(EARLIER):
        case "mean":
            return mean
        case "size":
            return log_total(sums)
        case "trend":
            return saturate((sums[:, -third:] - sums[:, :third]).sum(axis=1) // (block * third))
        case "high":
            return rough_log(by_block(signal.values, np.maximum).max(axis=1) - mean + 1)
        case "low":
            return rough_log(mean - by_block(signal.values, np.minimum).min(axis=1) + 1)
        case "deviation":
            return log_total(by_block(np.abs(signal.body)))
        case "change":
            sizes = by_block(np.abs(signal.body))
            return log_total(sizes[:, -third:]) - log_total(sizes[:, :third])
        case "calm":
            return log_total(by_block(np.abs(signal.body)).min(axis=1, keepdims=True))
        case "band":
            return log_total(by_block(np.abs(signal.steps(amount))), amount)
        case "falling":
            return by_block(signal.steps(0) < 0).sum(axis=1)
        case "below":
            return by_block(signal.body < 0).sum(axis=1)
        case "turning":
            return differences(signal, other) - differences(other, signal)
    return differences(signal, other)
