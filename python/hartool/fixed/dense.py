"""Matrices of int8 weights."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hartool.fixed.arithmetic import INT16_MAX, INT32_MAX, Array, is_table, require, require_fit
from hartool.fixed.native import Config
from hartool.fixed.stage import Layer

WEIGHT_MAX = 127


@dataclass(frozen=True, eq=False)
class Dense(Layer, kind="dense"):
    """A layer of weighted sums, which it gives as int32."""

    weights: Array  # outputs by inputs
    biases: Array

    weight_type: ClassVar[type] = np.int8
    output_type: ClassVar[type] = np.int32

    def __post_init__(self) -> None:
        require(
            is_table(self.weights, self.weight_type, self.outputs, self.inputs)
            and is_table(self.biases, np.int32, self.outputs),
            "weight matrix",
        )

    @property
    def inputs(self) -> int:
        return int(self.weights.shape[-1])

    @property
    def outputs(self) -> int:
        return len(self.weights)

    def config(self) -> Config:
        sizes = {"inputs": self.inputs, "outputs": self.outputs, "shift": 0}
        return Config("htk_dense_config", sizes | self.stored_fields())

    def bound(self, limits: Array) -> Array:
        worst = worst_sums(self.weights, limits) + np.abs(self.biases.astype(np.int64))
        require_fit("a weighted sum", worst, INT32_MAX)
        return worst

    def reference(self, rows: Array) -> Array:
        # Doubles hold these sums exactly, and multiply far faster than NumPy's integers.
        sums = rows.astype(np.float64) @ self.weights.T.astype(np.float64)
        return sums.astype(np.int64) + self.biases


@dataclass(frozen=True, eq=False)
class ShiftedDense(Dense):
    """A dense layer that shifts its sums down."""

    shift: int

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.shift < 31, "weight matrix")

    def bound(self, limits: Array) -> Array:
        return -(-super().bound(limits) >> self.shift)

    def reference(self, rows: Array) -> Array:
        return super().reference(rows) >> self.shift


@dataclass(frozen=True, eq=False)
class NarrowDense(ShiftedDense, kind="dense_narrow"):
    """A dense layer that gives int16, for another layer to take."""

    output_type = np.int16

    @classmethod
    def fitting(cls, weights: Array, biases: Array, limits: Array) -> "NarrowDense":
        """Make the layer with the least shift that cannot overflow, rounding half up."""
        worst = int(Dense(weights, biases).bound(limits).max())
        shift = next(s for s in range(31) if (worst >> s) + 2 <= INT16_MAX)
        return cls(weights, biases + np.int32(1 << shift >> 1), shift)

    def bound(self, limits: Array) -> Array:
        worst = super().bound(limits)
        require_fit("a hidden value", worst, INT16_MAX)
        return worst

    def affine(self) -> tuple[Array, Array]:
        """Return the matrix and offsets that this layer would apply if it did not round."""
        rounding = 1 << self.shift >> 1
        return self.weights.T / 2**self.shift, (self.biases - rounding) / 2**self.shift


def worst_sums(weights: Array, limits: Array) -> Array:
    return np.abs(weights.astype(np.int64)) @ limits
