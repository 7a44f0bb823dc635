"""An ELM's random hidden layer. Its weights are drawn as integers, so float uses the same ones."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from hartool.errors import InputError
from hartool.fixed.activation import SIGMOID_ONE, Relu, Sigmoid
from hartool.fixed.arithmetic import Array
from hartool.fixed.dense import WEIGHT_MAX, NarrowDense
from hartool.models.elm.hadamard import Hadamard, block_size
from hartool.models.standardise import CLIP
from hartool.plain import Storable

PROJECTIONS = ("hadamard", "dense")
# The deviation of a node's input, for uncorrelated features. A sigmoid is nearly straight below 2.
SPREADS = {"relu": 1.0, "sigmoid": 2.0}
BIAS_RATIO = 0.5
DENSE_INPUT_LIMIT = 3072


@dataclass(frozen=True, eq=False)
class Hidden(Storable, kind="elm_hidden"):
    projection: Hadamard | NarrowDense
    activation: Relu | Sigmoid
    input_limit: int
    input_unit: float  # the integer that stands for a z-score of 1
    unit: float  # the integer that stands for 1 between the projection and the activation

    @classmethod
    def draw(
        cls,
        inputs: int,
        nodes: int,
        projection: str,
        activation: str,
        random: np.random.RandomState,
    ) -> "Hidden":
        if projection not in PROJECTIONS:
            raise InputError(f"hidden must be one of {', '.join(PROJECTIONS)}, not {projection!r}")
        if activation not in SPREADS:
            raise InputError(f"activation must be one of {', '.join(SPREADS)}, not {activation!r}")
        draw = _draw_hadamard if projection == "hadamard" else _draw_dense
        layer, limit, gain = draw(inputs, nodes, random)
        unit = gain * limit / CLIP / SPREADS[activation]
        stage = Relu(nodes) if activation == "relu" else Sigmoid.quantise(nodes, unit)
        return cls(layer, stage, limit, limit / CLIP, unit)

    @property
    def output_unit(self) -> float:
        return self.unit if isinstance(self.activation, Relu) else SIGMOID_ONE

    @property
    def output_limits(self) -> Array:
        inputs = np.full(self.projection.inputs, self.input_limit)
        return self.activation.bound(self.projection.bound(inputs))

    def exact(self, z_scores: Array) -> Array:
        matrix, offsets = self._affine
        values = z_scores @ matrix + offsets
        return np.maximum(values, 0) if isinstance(self.activation, Relu) else expit(values)

    def quantised(self, scaled: Array) -> Array:
        """Compute the device's values from the scaler's integers, on the scale of `exact`."""
        return self.activation.kernel(self.projection.kernel(scaled)) / self.output_unit

    @cached_property
    def _affine(self) -> tuple[Array, Array]:
        matrix, offsets = self.projection.affine()
        return matrix * (self.input_unit / self.unit), offsets / self.unit


def _draw_hadamard(
    inputs: int, nodes: int, random: np.random.RandomState
) -> tuple[Hadamard | NarrowDense, int, float]:
    """Return the layer, its input limit, and a node's deviation for inputs of deviation 1."""
    layer, limit = Hadamard.draw(inputs, nodes, BIAS_RATIO / CLIP, random)
    block = block_size(inputs)
    odd_levels = block.bit_length() % 2 == 0
    return layer, limit, math.sqrt(inputs / block) / (2 if odd_levels else 1)


def _draw_dense(
    inputs: int, nodes: int, random: np.random.RandomState
) -> tuple[Hadamard | NarrowDense, int, float]:
    weights = random.randint(-WEIGHT_MAX, WEIGHT_MAX + 1, size=(nodes, inputs), dtype=np.int8)
    gain = WEIGHT_MAX * math.sqrt(inputs / 3)
    reach = math.sqrt(3) * BIAS_RATIO * gain * DENSE_INPUT_LIMIT / CLIP
    biases = np.rint(random.uniform(-reach, reach, nodes)).astype(np.int32)
    layer = NarrowDense.fitting(weights, biases, np.full(inputs, DENSE_INPUT_LIMIT))
    return layer, DENSE_INPUT_LIMIT, gain / 2**layer.shift
