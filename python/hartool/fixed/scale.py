"""Standardising features in fixed point."""

from dataclasses import dataclass

import numpy as np

from hartool.fixed.arithmetic import (
    INT16_MAX,
    INT32_MAX,
    Array,
    gain_and_shift,
    is_table,
    require,
    require_fit,
)
from hartool.fixed.native import Config
from hartool.fixed.stage import Layer


@dataclass(frozen=True, eq=False)
class Scale(Layer, kind="scale"):
    gains: Array
    biases: Array
    shifts: Array
    limit: int

    def __post_init__(self) -> None:
        require(
            is_table(self.gains, np.int16, self.inputs)
            and is_table(self.biases, np.int32, self.inputs)
            and is_table(self.shifts, np.uint8, self.inputs)
            and self.shifts.max() < 31
            and 0 < self.limit <= INT16_MAX,
            "scaler",
        )

    @classmethod
    def quantise(cls, centres: Array, factors: Array, limit: int) -> "Scale":
        """Approximate clip((x - centre) * factor), for centres that are within int16."""
        gains, shifts = np.array([gain_and_shift(factor, 14, 24) for factor in factors]).T
        biases = np.rint(-centres * gains) + (1 << shifts >> 1)
        return cls(gains.astype(np.int16), biases.astype(np.int32), shifts.astype(np.uint8), limit)

    @property
    def inputs(self) -> int:
        return len(self.gains)

    def config(self) -> Config:
        return Config("htk_scale_config", {"count": self.inputs, **self.stored_fields()})

    def bound(self, limits: Array) -> Array:
        worst = limits * np.abs(self.gains.astype(np.int64)) + np.abs(self.biases.astype(np.int64))
        require_fit("a scaled feature", worst, INT32_MAX)
        return np.full(self.inputs, self.limit)

    def reference(self, rows: Array) -> Array:
        scaled = (rows * self.gains + self.biases) >> self.shifts
        return np.clip(scaled, -self.limit, self.limit)
