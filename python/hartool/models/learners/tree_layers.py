"""Forests and boosted trees in fixed point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hartool.fixed.arithmetic import INT32_MAX, Array, is_table, require, require_fit
from hartool.fixed.decide import FULL_CONFIDENCE
from hartool.fixed.native import Config, Value
from hartool.fixed.stage import Layer
from hartool.models.learners.packing import pack_trees
from hartool.models.learners.tree_set import TreeSet

VOTES = 65536
UNUSED = {"votes": None, "class_mask": 0, "biases": None, "shift": 0}


@dataclass(frozen=True, eq=False)
class ForestLayer(Layer, kind="forest"):
    trees: TreeSet
    count: int
    votes: Array  # for each code of a leaf, its votes for each class

    output_type = np.int32

    def __post_init__(self) -> None:
        _check(self.trees, self.count)
        require(
            is_table(self.votes, np.int32, len(self.votes), self.outputs)
            and self.votes.min() >= 0
            and not (self.votes % vote_step(self.outputs)).any()
            and (self.votes.sum(axis=1) == VOTES).all()
            and self.trees.codes.max() < len(self.votes),
            "forest",
        )

    @property
    def inputs(self) -> int:
        return self.count

    @property
    def outputs(self) -> int:
        return int(self.votes.shape[-1])

    def config(self) -> Config:
        return self._config

    @cached_property
    def _config(self) -> Config:
        pure = self.votes.max(axis=1) == VOTES
        runs = np.where(pure, 0, np.count_nonzero(self.votes, axis=1))
        codes = np.where(pure, self.votes.argmax(axis=1), self.outputs + runs.cumsum() - runs)
        mixed = self.votes[~pure]
        entries = (mixed + np.arange(self.outputs))[mixed > 0].astype(np.uint16)
        own: dict[str, Value] = {
            "votes": entries if entries.size else None,
            "class_mask": vote_step(self.outputs) - 1,
            "outputs": self.outputs,
        }
        packed = pack_trees(self.trees.recoded(self.trees.thresholds, codes))
        return Config("htk_trees_config", {**UNUSED, **packed, **own})

    def bound(self, limits: Array) -> Array:
        return np.full(self.outputs, FULL_CONFIDENCE)

    def reference(self, rows: Array) -> Array:
        mean = self.trees.total(rows, self.votes.astype(np.int64)) // len(self.trees.roots)
        return (mean * FULL_CONFIDENCE + VOTES // 2) // VOTES


@dataclass(frozen=True, eq=False)
class BoostedLayer(Layer, kind="boosted"):
    """Gives logarithms of odds."""

    trees: TreeSet
    count: int
    values: Array  # for each code of a leaf, in steps of 2^shift
    biases: Array
    shift: int

    output_type = np.int32

    def __post_init__(self) -> None:
        _check(self.trees, self.count)
        require(
            is_table(self.biases, np.int32, self.outputs)
            and is_table(self.values, np.int32, len(self.values))
            and len(self.trees.roots) % self.outputs == 0
            and self.trees.codes.max() < len(self.values)
            and 0 <= self.shift < 31,
            "set of boosted trees",
        )

    @property
    def inputs(self) -> int:
        return self.count

    @property
    def outputs(self) -> int:
        return len(self.biases)

    def config(self) -> Config:
        return self._config

    @cached_property
    def _config(self) -> Config:
        values = self.values.astype(np.int64)
        codes = 2 * np.abs(values) - (values < 0)
        packed = pack_trees(self.trees.recoded(self.trees.thresholds, codes))
        own: dict[str, Value] = {
            "biases": self.biases,
            "outputs": self.outputs,
            "shift": self.shift,
        }
        return Config("htk_trees_config", {**UNUSED, **packed, **own})

    def bound(self, limits: Array) -> Array:
        sizes = np.abs(self.values.astype(np.int64))[np.maximum(-1 - self.trees.children, 0)]
        by_node = np.where(self.trees.children < 0, sizes, 0).max(axis=1)
        require((np.diff(self.trees.roots) > 0).all(), "order of trees")
        by_tree = np.maximum.reduceat(by_node, self.trees.roots) << self.shift
        worst = by_tree.reshape(-1, self.outputs).sum(axis=0) + np.abs(self.biases.astype(np.int64))
        require_fit("a sum of leaves", worst, INT32_MAX)
        return worst

    def reference(self, rows: Array) -> Array:
        sums = self.trees.total(rows, self.values.astype(np.int64)[:, None], self.outputs)
        return (sums << self.shift) + self.biases


def vote_step(classes: int) -> int:
    """Votes are multiples of this, which leaves their low bits free to name the class."""
    return 1 << (classes - 1).bit_length()


def _check(trees: TreeSet, inputs: int) -> None:
    require(trees.thresholds.dtype == np.int16 and trees.features.max() < inputs, "set of trees")
