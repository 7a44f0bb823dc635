"""A matrix of int16 weights, for where the rounding of int8 would show."""

from dataclasses import dataclass

import numpy as np

from hartool.errors import InputError
from hartool.fixed.arithmetic import INT16_MAX, INT32_MAX, Array
from hartool.fixed.dense import ShiftedDense
from hartool.fixed.logs import STEPS_PER_NAT
from hartool.fixed.native import Config

# A z-score at its clip is scaled to this before it enters the layer.
INPUT_LIMIT = 6144


@dataclass(frozen=True, eq=False)
class WideDense(ShiftedDense, kind="wide"):
    """A dense layer with int16 weights, which gives int32."""

    weight_type = np.int16

    @classmethod
    def quantise(cls, weights: Array, biases: Array, input_limit: int) -> "WideDense":
        """Make the most precise layer that cannot overflow, rounding half up."""
        for shift in reversed(range(25)):
            integers, offsets = np.rint(weights * 2**shift), np.rint(biases * 2**shift)
            offsets += 1 << shift >> 1
            worst = np.abs(integers).sum(axis=1) * input_limit + np.abs(offsets)
            if np.abs(integers).max() <= INT16_MAX and worst.max() <= INT32_MAX:
                return cls(integers.astype(np.int16), offsets.astype(np.int32), shift)
        raise InputError("the weights are too large for fixed point; train with a stronger penalty")

    @classmethod
    def for_log_odds(cls, weights: Array, biases: Array, clip: float, limit: int) -> "WideDense":
        """Quantise a linear model on z-scores, for inputs in which `limit` stands for `clip`."""
        per_input = STEPS_PER_NAT * clip / limit
        return cls.quantise(weights * per_input, biases * STEPS_PER_NAT, limit)

    def config(self) -> Config:
        return Config("htk_wide_config", super().config().values)
