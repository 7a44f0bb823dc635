"""Decision trees as arrays, and their packing into bits. csrc/htk_trees.h gives the layout."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hartool import limits
from hartool.fixed.arithmetic import Array, bit_length, require
from hartool.fixed.native import Value
from hartool.plain import Storable

WALK_CELLS = 1 << 20
WIDEST_FIELD = 24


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
        """The trees, and the distinct rows of values that their leaves hold."""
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
        """With other thresholds, and codes[n] in each leaf that holds n."""
        children, is_leaf = self.children.copy(), self.children < 0
        children[is_leaf] = -1 - codes[-1 - children[is_leaf]]
        return TreeSet(self.roots, self.features, thresholds, children)

    @property
    def codes(self) -> Array:
        return -1 - self.children[self.children < 0].astype(np.int64)

    def total(self, rows: Array, values: Array, outputs: int = 1) -> Array:
        """For each row, the sum of its leaves' values; tree i adds to output i % outputs."""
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

    def packed(self) -> dict[str, Value]:
        """The fields of htk_trees_config that describe the trees."""
        used, thresholds = int(self.features.max()) + 1, self.thresholds.astype(np.int64)
        bases, tops = np.full(used, 2**15 - 1), np.full(used, -(2**15))
        np.minimum.at(bases, self.features, thresholds)
        np.maximum.at(tops, self.features, thresholds)
        widths = bit_length(np.maximum(tops - bases, 0))
        feature_bits = (used - 1).bit_length()

        is_leaf, codes = self.children < 0, np.maximum(-1 - self.children.astype(np.int64), 0)
        long_bits = int(codes.max()).bit_length()
        short_bits = min(
            range(long_bits + 1),
            key=lambda bits: np.where(codes[is_leaf] >> bits, long_bits, bits).sum(),
        )
        is_long = codes >> short_bits > 0
        code_widths = np.where(is_leaf, 1 + np.where(is_long, long_bits, short_bits), 0)
        sizes = 2 + feature_bits + widths[self.features] + code_widths.sum(axis=1)
        forks = ~is_leaf.any(axis=1)
        length_bits, lengths = 0, np.zeros(len(sizes), np.int64)
        while True:
            totals = self._subtree_totals(sizes + forks * length_bits)
            lengths[forks] = totals[self.children[forks, 0]]
            if int(lengths.max()).bit_length() <= length_bits:
                break
            length_bits = int(lengths.max()).bit_length()
        require(max(length_bits, long_bits) <= WIDEST_FIELD, "size of tree")

        heads = is_leaf @ np.array([1, 2]) | self.features.astype(np.int64) << 2
        fields = np.column_stack(
            [heads, thresholds - bases[self.features], codes << 1 | is_long, lengths]
        )
        field_widths = np.column_stack(
            [0 * heads + 2 + feature_bits, widths[self.features], code_widths, forks * length_bits]
        )
        order = self._preorder()
        return {
            "bits": _pack_bits(fields[order].ravel(), field_widths[order].ravel()),
            "roots": (np.cumsum(totals[self.roots]) - totals[self.roots]).astype(np.uint32),
            "bases": bases.astype(np.int16),
            "widths": widths.astype(np.uint8),
            "trees": len(self.roots),
            "feature_bits": feature_bits,
            "length_bits": length_bits,
            "short_bits": short_bits,
            "long_bits": long_bits,
        }

    def _subtree_totals(self, sizes: Array) -> Array:
        totals = sizes.tolist()
        for node, pair in reversed(list(enumerate(self.children.tolist()))):
            totals[node] += sum(totals[child] for child in pair if child >= 0)
        return np.array(totals)

    def _preorder(self) -> list[int]:
        order, waiting, children = [], self.roots.tolist()[::-1], self.children.tolist()
        while waiting:
            order.append(waiting.pop())
            waiting += [child for child in children[order[-1]][::-1] if child >= 0]
        return order


def _pack_bits(values: Array, widths: Array) -> Array:
    starts = np.cumsum(widths) - widths
    out = np.zeros(int(widths.sum()) // 8 + 4, np.uint8)
    shifted = values << (starts & 7)
    for byte in range(4):
        np.bitwise_or.at(out, (starts >> 3) + byte, (shifted >> 8 * byte & 255).astype(np.uint8))
    return out
