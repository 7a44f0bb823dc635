"""A matrix of int16 weights, for where the rounding of int8 would show."""

from dataclasses import dataclass

import numpy as np

from hartool.errors import InputError
from hartool.fixed.arithmetic import INT16_MAX, INT32_MAX, Array, require
from hartool.fixed.dense import Dense
from hartool.fixed.native import Config


@dataclass(frozen=True, eq=False)
class WideDense(Dense, kind="wide"):
    """Gives the int32 sums, shifted down."""

    shift: int

    weight_type = np.int16

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.shift < 31, "weight matrix")

    @classmethod
    def quantise(cls, weights: Array, biases: Array, input_limit: int) -> "WideDense":
        """The most precise layer that cannot overflow, rounding half up."""
        for shift in reversed(range(25)):
            integers, offsets = np.rint(weights * 2**shift), np.rint(biases * 2**shift)
            offsets += 1 << shift >> 1
            worst = np.abs(integers).sum(axis=1) * input_limit + np.abs(offsets)
            if np.abs(integers).max() <= INT16_MAX and worst.max() <= INT32_MAX:
                return cls(integers.astype(np.int16), offsets.astype(np.int32), shift)
        raise InputError("the weights are too large for fixed point; train with a stronger penalty")

    def config(self) -> Config:
        return Config("htk_wide_config", super().config().values)

    def bound(self, limits: Array) -> Array:
        return -(-super().bound(limits) >> self.shift)

    def reference(self, rows: Array) -> Array:
        return super().reference(rows) >> self.shift
