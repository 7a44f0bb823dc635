"""Decision trees as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hartool import limits
from hartool.fixed.arithmetic import Array, require
from hartool.plain import Storable

WALK_CELLS = 1 << 20


@dataclass(frozen=True, eq=False)
class TreeSet(Storable, kind="tree_set"):
    """Inner nodes only. A child is a later inner node, or -1 - n for a leaf that holds n."""

    roots: Array
    features: Array
    thresholds: Array
    children: Array

    def __post_init__(self) -> None:
        count = len(self.features)
        limits.check_size("the trees", len(self.roots), limits.MAX_TREES, "grow fewer")
        limits.check_size("the trees' nodes", count, limits.MAX_TREE_NODES, "limit their depth")
        inner = self.children >= 0
        require(
            self.children.shape == (count, 2)
            and self.thresholds.shape == (count,)
            and self.features.min() >= 0
            and (~inner | (self.children > np.arange(count)[:, None])).all()
            and np.array_equal(np.sort([*self.roots, *self.children[inner]]), np.arange(count)),
            "set of trees",
        )

    @classmethod
    def from_sklearn(cls, trees: Iterable[Any]) -> tuple["TreeSet", Array]:
        """Give the trees, and the distinct rows of values that their leaves hold."""
        roots, features, thresholds, children, values = [], [], [], [], []
        nodes = leaves = 0
        for tree in trees:
            inner = tree.children_left >= 0
            places = np.where(inner, nodes + inner.cumsum() - 1, -leaves - (~inner).cumsum())
            pairs = np.column_stack([tree.children_left, tree.children_right])
            # A tree that is one leaf becomes a split with that leaf on both sides.
            kept = inner if inner.any() else ~inner
            roots.append(nodes)
            features.append(np.maximum(tree.feature[kept], 0))
            thresholds.append(tree.threshold[kept])
            children.append(places[pairs[kept]])
            values.append(tree.value[~inner, 0])
            nodes, leaves = nodes + kept.sum(), leaves + (~inner).sum()
        distinct, numbers = np.unique(np.vstack(values), axis=0, return_inverse=True)
        found = cls(
            np.array(roots, np.int32),
            np.concatenate(features).astype(np.int16),
            np.concatenate(thresholds),
            np.vstack(children).astype(np.int32),
        )
        return found.recoded(found.thresholds, numbers.ravel()), distinct

    def recoded(self, thresholds: Array, codes: Array) -> "TreeSet":
        """Copy the trees with other thresholds, and with codes[n] in each leaf that holds n."""
        children, is_leaf = self.children.copy(), self.children < 0
        children[is_leaf] = -1 - codes[-1 - children[is_leaf]]
        return TreeSet(self.roots, self.features, thresholds, children)

    @property
    def codes(self) -> Array:
        return -1 - self.children[self.children < 0].astype(np.int64)

    def total(self, rows: Array, values: Array, outputs: int = 1) -> Array:
        """Sum the values of each row's leaves. Tree i adds to output i % outputs."""
        size = max(WALK_CELLS // (len(self.roots) * values.shape[1]), 1)
        parts = [
            values[self._leaves(part)]
            .reshape(len(part), len(self.roots) // outputs, -1)
            .sum(axis=1)
            for part in np.split(rows, range(size, len(rows), size))
        ]
        return np.vstack(parts)

    def _leaves(self, rows: Array) -> Array:
        at = np.tile(self.roots, len(rows))
        while (walking := np.flatnonzero(at >= 0)).size:
            nodes = at[walking]
            second = rows[walking // len(self.roots), self.features[nodes]] > self.thresholds[nodes]
            at[walking] = self.children[nodes, second.astype(np.intp)]
        return -1 - at.reshape(len(rows), len(self.roots))
