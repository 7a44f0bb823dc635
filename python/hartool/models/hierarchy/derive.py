"""Hierarchies that no expert wrote: from the data, or at random."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import linkage

from hartool.fixed.arithmetic import Array
from hartool.models.hierarchy.tree import Hierarchy


def derive_hierarchy(centres: Array, labels: Sequence[str]) -> Hierarchy:
    """Join the classes whose mean z-scores are nearest first, so that early splits are easy."""
    trees: list[Any] = list(labels)
    for first, second, *_ in linkage(centres, "ward").astype(int):
        trees.append([trees[first], trees[second]])
    return _named(trees[-1], labels)


def random_hierarchy(labels: Sequence[str], random: np.random.RandomState) -> Hierarchy:
    """Draw a tree, each as likely as any other.

    Each class in turn is paired with any one node or leaf so far.
    """
    top: list[Any] = [labels[0]]
    places = [(top, 0)]
    for label in labels[1:]:
        holder, index = places[random.randint(len(places))]
        pair = [holder[index], label]
        holder[index] = pair
        places += [(pair, 0), (pair, 1)]
    return _named(top[0], labels)


def _named(pairs: list[Any], labels: Sequence[str]) -> Hierarchy:
    names = (name for number in count(1) if (name := f"group {number}") not in labels)
    root = {"all" if "all" not in labels else next(names): pairs}
    waiting = [pairs]
    for pair in waiting:
        for side, child in enumerate(pair):
            if isinstance(child, list):
                pair[side] = {next(names): child}
                waiting.append(child)
    return Hierarchy.from_nested(root)
