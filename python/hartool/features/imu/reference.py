"""The integer definition of every filter and window feature. The C kernels must equal it."""

from collections.abc import Callable
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hartool.features.imu import fft
from hartool.fixed.arithmetic import (
    Array,
    bit_length,
    divide,
    saturate,
    square_root,
    with_sign,
)


def median_of_three(samples: Array) -> Array:
    padded = np.concatenate([samples[:1], samples[:1], samples])
    return np.sort([padded[:-2], padded[1:-1], padded[2:]], axis=0)[1]


def gravity(samples: Array, gain: int, shift: int) -> Array:
    half = 1 << shift >> 1
    levels = accumulate(
        (samples << 14).tolist(),
        lambda level, sample: level + ((sample - level + half) >> shift) * gain,
    )
    return (np.fromiter(levels, np.int64) + 8192) >> 14


class Signal:
    """The windows of one signal, a row each, and the work that its features share."""

    def __init__(self, windows: Array) -> None:
        self.windows = windows
        self.length: int = windows.shape[1]
        self.lowest: Array = windows.min(axis=1)
        self.highest: Array = windows.max(axis=1)
        self.excess: Array = windows.sum(axis=1) - self.length * self.lowest
        self.stretch = 16 - bit_length((self.highest - self.lowest) | 1)

    @cached_property
    def centred(self) -> Array:
        mean = ((self.excess << self.stretch) + 16 * self.length) // (32 * self.length)
        wide = (self.windows - self.lowest[:, None]) << self.stretch[:, None]
        return (wide >> 5) - mean[:, None]

    @cached_property
    def energy(self) -> Array:
        return _sums(self.centred**2)

    @cached_property
    def variance(self) -> Array:
        return divide(self.energy, self.length, 10)

    @cached_property
    def sigma(self) -> Array:
        return square_root(self.variance)

    @cached_property
    def squares(self) -> Array:
        return (self.centred**2 + 1024) >> 11

    @cached_property
    def power(self) -> Array:
        return fft.power_spectrum(self.centred * 4)


def _sums(values: Array) -> Array:
    return values.sum(axis=1)


def _mean(s: Signal) -> Array:
    return s.lowest + (s.excess + s.length // 2) // s.length


def _std(s: Signal) -> Array:
    return saturate((((s.sigma << 1) >> s.stretch) + 1) >> 1)


def _variance(s: Signal) -> Array:
    return saturate((_std(s) ** 2 + 256) >> 9)


def _skew(s: Signal) -> Array:
    cubes = _sums(s.squares * s.centred)
    return with_sign(divide(divide(np.abs(cubes), s.energy, 16), s.sigma, 10), cubes)


def _kurtosis(s: Signal) -> Array:
    kurtosis = divide(divide(_sums(s.squares**2), s.energy, 24), s.variance, 15)
    return np.where(s.energy != 0, saturate(kurtosis - 3 * 128), 0)


def _trend(s: Signal) -> Array:
    total = _sums(s.centred * np.arange(1 - s.length, s.length, 2))
    halves = divide(3 * np.abs(total), s.length * (s.length + 1), 7) >> s.stretch
    return with_sign((halves + 1) >> 1, total)


def _iqr(s: Signal) -> Array:
    ordered, rank = np.sort(s.windows, axis=1), (s.length + 1) // 4
    return saturate(ordered[:, -1 - rank] - ordered[:, rank])


def _log2(values: Array) -> Array:
    whole = np.maximum(bit_length(values) - 1, 0)
    fraction = ((values << 8) >> whole) & 255
    return (whole << 8) + fraction + ((fraction * (256 - fraction) * 89 + 32768) >> 16)


def _entropy(s: Signal) -> Array:
    shift = bit_length(_sums(s.power) >> 18)[:, None]
    power = (s.power + (1 << shift >> 1)) >> shift
    total = _sums(power)
    return 4 * _log2(total) - divide(_sums(power * _log2(power)), total, 2)


def _peak_frequency(s: Signal) -> Array:
    return np.where(s.power.any(axis=1), s.power.argmax(axis=1) + 1, 0)


def _correlation(a: Signal, b: Signal) -> Array:
    total = _sums(a.centred * b.centred)
    return with_sign(divide(divide(np.abs(total), a.length, 10), a.sigma * b.sigma, 14), total)


def _magnitude_area(x: Signal, y: Signal, z: Signal) -> Array:
    total = _sums(np.abs(x.windows) + np.abs(y.windows) + np.abs(z.windows))
    return saturate((total + x.length // 2) // x.length)


class WindowKind(NamedTuple):
    reference: Callable[..., Array]
    signals: int = 1
    spectral: bool = False


# The kernel of kind `x` is `htk_x`.
KINDS = {
    "mean": WindowKind(_mean),
    "min": WindowKind(lambda s: s.lowest),
    "max": WindowKind(lambda s: s.highest),
    "std": WindowKind(_std),
    "skew": WindowKind(_skew),
    "kurtosis": WindowKind(_kurtosis),
    "trend": WindowKind(_trend),
    "iqr": WindowKind(_iqr),
    "entropy": WindowKind(_entropy, spectral=True),
    "peak_frequency": WindowKind(_peak_frequency, spectral=True),
    "variance": WindowKind(_variance),
    "correlation": WindowKind(_correlation, signals=2),
    "magnitude_area": WindowKind(_magnitude_area, signals=3),
}
