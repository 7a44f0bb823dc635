"""Probabilities as integer logarithms, and the layer that turns those into shares."""

import math
from dataclasses import dataclass

import numpy as np

from hartool.fixed.arithmetic import Array, bit_length, require, require_fit
from hartool.fixed.decide import FULL_CONFIDENCE
from hartool.fixed.native import Config
from hartool.fixed.stage import Layer

# Logarithms are to base 2, with 12 fraction bits.
STEPS_PER_NAT = 4096 / math.log(2)
POWERS = np.rint(32768 * 2 ** (-np.arange(33) / 32)).astype(np.int64)
LOGARITHMS = np.rint(32768 * np.log2(1 + np.arange(33) / 32)).astype(np.int64)


def power(drop: Array) -> Array:
    point = (drop >> 7) & 31
    fall = (POWERS[point] - POWERS[point + 1]) * (drop & 127)
    return ((POWERS[point] << 7) - fall) >> np.minimum(2 + (drop >> 12), 23)


def logarithm(total: Array) -> Array:
    whole = bit_length(total) - 21
    total = total >> whole
    point = (total >> 15) & 31
    rise = (LOGARITHMS[point + 1] - LOGARITHMS[point]) * (total & 32767)
    return (whole << 12) + (((LOGARITHMS[point] << 15) + rise + 2**17) >> 18)


def level(logs: Array) -> Array:
    return logs - logs.max(axis=-1, keepdims=True)


def shares(levelled: Array) -> Array:
    whole = logarithm(power(-levelled).sum(axis=1, keepdims=True))
    return (power(whole - levelled) * 625 + 32768) >> 16


@dataclass(frozen=True, eq=False)
class Softmax(Layer, kind="softmax"):
    """A layer that turns logarithms of odds into probabilities.

    A single input stands for the second of two classes. With `sigmoids`, each input is the odds of
    one class against the rest.
    """

    count: int
    sigmoids: bool = False

    input_type = np.int32
    output_type = np.int32

    def __post_init__(self) -> None:
        require(1 <= self.count <= 256, "softmax")

    @property
    def inputs(self) -> int:
        return self.count

    @property
    def outputs(self) -> int:
        return max(self.count, 2)

    def config(self) -> Config:
        return Config("htk_softmax_config", {"inputs": self.count, "sigmoids": int(self.sigmoids)})

    def bound(self, limits: Array) -> Array:
        require_fit("a logarithm of odds", limits, 2**29)
        return np.full(self.outputs, FULL_CONFIDENCE)

    def reference(self, rows: Array) -> Array:
        if self.count == 1:
            rows = np.hstack([0 * rows, rows])
        elif self.sigmoids:
            rows = np.minimum(rows, 0) - logarithm(2**20 + power(np.abs(rows)))
        return shares(level(rows))
