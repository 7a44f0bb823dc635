"""The structured hidden layer: random signs and Hadamard transforms, with no multiplier."""

import math
from dataclasses import dataclass

import numpy as np

from hartool.fixed.arithmetic import INT16_MAX, Array, is_table, require, require_fit
from hartool.fixed.native import Config
from hartool.fixed.stage import Layer

ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Hadamard(Layer, kind="hadamard"):
    signs: Array  # uint16, by pair of blocks, round, group of 16 and lane
    count: int
    nodes: int
    padding: int

    def __post_init__(self) -> None:
        require(
            self.count > 0
            and self.nodes > 0
            and is_table(self.signs, np.uint16, *_signs_shape(self.count, self.nodes)),
            "hidden layer",
        )

    @classmethod
    def draw(
        cls, count: int, nodes: int, bias_ratio: float, random: np.random.RandomState
    ) -> tuple["Hadamard", int]:
        """Draw a layer, and return it with the largest input that it can take.

        The biases come out as large as inputs of `bias_ratio` times that limit would make a node.
        """
        block = block_size(count)
        room = INT16_MAX / math.sqrt(2) - _rounding_slack(block) - 1
        limit = int(room / math.sqrt(count * (1 + bias_ratio**2)))
        padding = int(bias_ratio * limit * math.sqrt(count / (block - count)))
        signs = random.randint(2**16, size=_signs_shape(count, nodes), dtype=np.uint16)
        return cls(signs, count, nodes, padding), limit

    @property
    def block(self) -> int:
        return block_size(self.count)

    @property
    def inputs(self) -> int:
        return self.count

    @property
    def outputs(self) -> int:
        return self.nodes

    @property
    def room(self) -> int:
        return 2 * self.block * len(self.signs)

    @property
    def input_place(self) -> int:
        return self.room - self.block

    def config(self) -> Config:
        sizes = {"inputs": self.count, "block": self.block, "pairs": len(self.signs)}
        return Config("htk_hadamard_config", sizes | self.stored_fields())

    def bound(self, limits: Array) -> Array:
        padding = (self.block - self.count) * self.padding**2
        length = math.sqrt((limits**2).sum() + padding) + _rounding_slack(self.block)
        require_fit("a hidden value", length * math.sqrt(2), INT16_MAX)
        return np.full(self.nodes, math.ceil(length))

    def reference(self, rows: Array) -> Array:
        padding = np.full((len(rows), self.block - self.count), self.padding)
        return self._transform(np.hstack([rows, padding]))

    def affine(self) -> tuple[Array, Array]:
        """Return the matrix and offsets that this layer would apply if it did not round."""
        basis = np.eye(self.count + 1, self.block)
        basis[-1, self.count :] = self.padding
        images = self._transform(basis)
        return images[:-1], images[-1]

    def _transform(self, padded: Array) -> Array:
        """Apply the signs and the transforms. Halving rounds integers down, but not floats."""
        rows, pairs, levels = len(padded), len(self.signs), self.block.bit_length() - 1
        bits = (self.signs[:, :, :, None, :] >> np.arange(15, -1, -1)[:, None]) & 1
        signs = 1 - 2 * bits.reshape(pairs, ROUNDS, self.block, 2)
        values = padded[:, None, :, None]
        for round_ in range(ROUNDS):
            values = values * signs[:, round_]
            for level in range(levels):
                halves = values.reshape(rows, pairs, self.block >> (level + 1), 2, 2 << level)
                a, b = halves[:, :, :, 0], halves[:, :, :, 1]
                values = np.stack([a + b, a - b], axis=3).reshape(rows, pairs, self.block, 2)
                if level % 2 or level == levels - 1:
                    values = values / 2 if values.dtype.kind == "f" else values >> 1
        return values.reshape(rows, self.room)[:, : self.nodes]


def block_size(count: int) -> int:
    """Return the power of two that leaves room for some padding."""
    return max(16, 1 << count.bit_length())


def _signs_shape(count: int, nodes: int) -> tuple[int, int, int, int]:
    block = block_size(count)
    return -(-nodes // (2 * block)), ROUNDS, block // 16, 2


def _rounding_slack(block: int) -> float:
    """Bound what rounding adds to a vector's length.

    Each halving moves every value by 1/2 at most, and so the vector by sqrt(block) / 2.
    """
    return ROUNDS * (block.bit_length() // 2) * math.sqrt(block) / 2
