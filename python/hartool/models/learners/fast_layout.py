"""The fast layout holds trees as 16-bit cells, for more flash and far fewer instructions.

csrc/models/htk_fast_trees.h gives the layout, which no model file depends on.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hartool.errors import InputError
from hartool.fixed.arithmetic import INT16_MAX, Array, require
from hartool.fixed.native import Config, Value
from hartool.fixed.stage import Layer
from hartool.models.learners.tree_layers import VOTES, BoostedLayer, ForestLayer, vote_step
from hartool.models.learners.tree_set import TreeSet

# What a leaf's link means.
JUMP, WIDE, SHORT = range(3)
LEAST_FEATURE_BITS, MOST_FEATURE_BITS = 3, 14
MOST_CELLS = 2**16 - 1  # in one tree


@dataclass(frozen=True, eq=False)
class FastForestLayer(ForestLayer, kind="fast_forest"):
    """This layer gives a ForestLayer's integers from the fast layout."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.config()  # This refuses a tree that is too large.

    @cached_property
    def _config(self) -> Config:
        def leaf(code: int, links: int) -> list[int]:
            (owners,) = self.votes[code].nonzero()
            if len(owners) > 1:
                return [WIDE, *(self.votes[code, owners] + owners).tolist()]
            owner = int(owners[0])
            # A class that no link can name gets its votes in two halves.
            return [SHORT + owner] if SHORT + owner < links else [WIDE, *[VOTES // 2 + owner] * 2]

        own: dict[str, Value] = {
            "biases": None,
            "trees": len(self.trees.roots),
            "outputs": self.outputs,
            "class_mask": vote_step(self.outputs) - 1,
            "shift": 0,
        }
        return Config("htk_fast_trees_config", _lay_out(self.trees, self.trees.roots, leaf) | own)


@dataclass(frozen=True, eq=False)
class FastBoostedLayer(BoostedLayer, kind="fast_boosted"):
    """This layer gives a BoostedLayer's integers from the fast layout."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.config()  # This refuses a tree that is too large.

    @cached_property
    def _config(self) -> Config:
        def leaf(code: int, links: int) -> list[int]:
            value = int(self.values[code])
            return [SHORT, value] if abs(value) <= INT16_MAX else [WIDE, value, value >> 16]

        by_output = self.trees.roots.reshape(-1, self.outputs).T
        own: dict[str, Value] = {
            "biases": self.biases,
            "trees": by_output.shape[1],
            "outputs": self.outputs,
            "class_mask": 0,
            "shift": self.shift,
        }
        return Config("htk_fast_trees_config", _lay_out(self.trees, by_output.ravel(), leaf) | own)


# For each layout, the class that holds each kind of trees.
LAYOUTS: dict[str, dict[type[ForestLayer | BoostedLayer], type[Layer]]] = {
    "small": {ForestLayer: ForestLayer, BoostedLayer: BoostedLayer},
    "fast": {ForestLayer: FastForestLayer, BoostedLayer: FastBoostedLayer},
}


def check_layout(name: object) -> None:
    if not isinstance(name, str) or name not in LAYOUTS:
        raise InputError(f"{name!r} is no layout of trees; choose from {', '.join(LAYOUTS)}")


def in_layout(layers: Sequence[Layer], name: str) -> tuple[Layer, ...]:
    """Give the same layers, with any trees among them in the layout that is named."""
    check_layout(name)

    def converted(layer: Layer) -> Layer:
        for family, wanted in LAYOUTS[name].items():
            if isinstance(layer, family):
                return wanted(**layer.stored_fields())
        return layer

    return tuple(map(converted, layers))


def _lay_out(
    trees: TreeSet, roots: Array, leaf: Callable[[int, int], list[int]]
) -> dict[str, Value]:
    """Give the cells and the lengths of the trees, in the order of `roots`.

    `leaf` takes a leaf's code and how many links there are. It gives its link, then its cells.
    """
    features, thresholds = trees.features.tolist(), trees.thresholds.tolist()
    bits = max((max(features) + 1).bit_length(), LEAST_FEATURE_BITS)
    require(bits <= MOST_FEATURE_BITS, "set of trees")
    links = 2 ** (16 - bits)
    leaves = {}
    for code in np.unique(trees.codes).tolist():
        link, *rest = leaf(code, links)
        leaves[-1 - code] = [link << bits, *rest]

    # Children come after their parents, so going backwards finds each one's cells ready.
    ready: dict[int, list[int]] = {}
    for node, children in reversed(list(enumerate(trees.children.tolist()))):
        first, second = (leaves[child] if child < 0 else ready.pop(child) for child in children)
        if len(first) >= links:
            first, second = [JUMP, len(second)], second + first
        ready[node] = [len(first) << bits | features[node] + 1, thresholds[node], *first, *second]
    lengths = [len(ready[root]) for root in roots.tolist()]
    if max(lengths) > MOST_CELLS:
        raise InputError(
            f"a tree takes {2 * max(lengths):,} bytes in the fast layout, which allows "
            f"{2 * MOST_CELLS:,}; limit the depth, or use the small layout"
        )
    cells = np.concatenate([*(ready[root] for root in roots.tolist()), [0]])
    return {
        "cells": cells.astype(np.int16),
        "lengths": np.array(lengths, np.uint16),
        "feature_bits": bits,
    }
