"""Trees as bits. csrc/htk_trees.h gives the layout, which no model file depends on."""

import numpy as np

from hartool.fixed.arithmetic import Array, bit_length, require
from hartool.fixed.native import Value
from hartool.models.learners.tree_set import TreeSet

WIDEST_FIELD = 24


def pack_trees(trees: TreeSet) -> dict[str, Value]:
    """Give the fields of htk_trees_config that describe the trees."""
    features, thresholds = trees.features.astype(np.int64), trees.thresholds.astype(np.int64)
    used = int(features.max()) + 1
    bases, tops = np.full(used, 2**15 - 1), np.full(used, -(2**15))
    np.minimum.at(bases, features, thresholds)
    np.maximum.at(tops, features, thresholds)
    widths, feature_bits = bit_length(np.maximum(tops - bases, 0)), (used - 1).bit_length()

    is_leaf = trees.children < 0
    # Each field of a node is a value and its width, which is 0 where the node has no such field.
    fields = [
        (is_leaf @ np.array([1, 2]) | features << 2, np.full(len(features), 2 + feature_bits)),
        (thresholds - bases[features], widths[features]),
    ]
    short_code, long_code = _code_widths(trees.codes)
    escape = 2**short_code - 1
    for side in (0, 1):
        codes = -1 - trees.children[:, side].astype(np.int64)
        fields.append((codes.clip(0, escape), is_leaf[:, side] * short_code))
        fields.append((codes * (codes >= escape), (codes >= escape) * long_code))

    sizes = np.sum([width for _, width in fields], axis=0)
    forks = ~is_leaf.any(axis=1)
    firsts = trees.children[forks, 0]
    roomy = _subtree_sizes(trees, sizes, WIDEST_FIELD, WIDEST_FIELD)[firsts]
    long_length = int(roomy.max(initial=0)).bit_length()
    require(max(long_length, long_code) <= WIDEST_FIELD, "size of tree")
    short_length = _best_short_length(
        _subtree_sizes(trees, sizes, long_length, long_length)[firsts], long_length
    )
    totals, lengths = _subtree_sizes(trees, sizes, short_length, long_length), np.zeros_like(sizes)
    lengths[forks] = totals[firsts]
    is_long = lengths >> short_length > 0
    fields.append(
        (lengths << 1 | is_long, forks * (1 + np.where(is_long, long_length, short_length)))
    )

    values, field_widths = np.transpose(fields, (1, 2, 0))[:, _preorder(trees)]
    return {
        "bits": _pack_bits(values.ravel(), field_widths.ravel()),
        "roots": (np.cumsum(totals[trees.roots]) - totals[trees.roots]).astype(np.uint32),
        "bases": bases.astype(np.int16),
        "widths": widths.astype(np.uint8),
        "trees": len(trees.roots),
        "feature_bits": feature_bits,
        "short_code": short_code,
        "long_code": long_code,
        "short_length": short_length,
        "long_length": long_length,
    }


def _code_widths(codes: Array) -> tuple[int, int]:
    long = int(codes.max()).bit_length()
    short = min(range(long + 1), key=lambda bits: bits + long * np.mean(codes >= 2**bits - 1))
    return short, long


def _best_short_length(lengths: Array, long: int) -> int:
    return min(range(long + 1), key=lambda bits: np.where(lengths >> bits, long, bits).sum())


def _subtree_sizes(trees: TreeSet, sizes: Array, short_length: int, long_length: int) -> Array:
    totals = sizes.tolist()
    for node, (first, second) in reversed(list(enumerate(trees.children.tolist()))):
        totals[node] += sum(totals[child] for child in (first, second) if child >= 0)
        if first >= 0 and second >= 0:
            totals[node] += 1 + (long_length if totals[first] >> short_length else short_length)
    return np.array(totals)


def _preorder(trees: TreeSet) -> list[int]:
    order, waiting, children = [], trees.roots.tolist()[::-1], trees.children.tolist()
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
