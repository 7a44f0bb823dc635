"""Activation functions on int16."""

from dataclasses import dataclass

import numpy as np

from hartool.fixed.arithmetic import Array, gain_and_shift, require
from hartool.fixed.native import Config
from hartool.fixed.stage import Layer

SIGMOID_ONE = 8192
SIGMOID_CURVE = np.rint(SIGMOID_ONE / 2 * np.tanh(np.arange(33) / 8)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Relu(Layer, kind="relu"):
    count: int

    in_place = True

    @property
    def inputs(self) -> int:
        return self.count

    def config(self) -> Config:
        return Config("htk_relu_config", self.stored_fields())

    def bound(self, limits: Array) -> Array:
        return limits

    def reference(self, rows: Array) -> Array:
        return np.maximum(rows, 0)


@dataclass(frozen=True, eq=False)
class Sigmoid(Layer, kind="sigmoid"):
    count: int
    gain: int
    shift: int

    in_place = True

    def __post_init__(self) -> None:
        require(0 <= self.gain < 2**16 and 0 <= self.shift < 32, "sigmoid")

    @classmethod
    def quantise(cls, count: int, input_unit: float) -> "Sigmoid":
        """Make the sigmoid for inputs in which `input_unit` stands for 1."""
        return cls(count, *gain_and_shift(1024 / input_unit, 15, 31))

    @property
    def inputs(self) -> int:
        return self.count

    def config(self) -> Config:
        return Config("htk_sigmoid_config", self.stored_fields())

    def bound(self, limits: Array) -> Array:
        return np.full(self.count, SIGMOID_ONE)

    def reference(self, rows: Array) -> Array:
        argument = np.minimum((np.abs(rows) * self.gain) >> self.shift, 8192)
        point, along = argument >> 8, argument & 255
        slopes = np.diff(SIGMOID_CURVE, append=SIGMOID_CURVE[-1])
        rise = SIGMOID_CURVE[point] + ((slopes[point] * along + 128) >> 8)
        return SIGMOID_ONE // 2 + np.where(rows < 0, -rise, rise)
