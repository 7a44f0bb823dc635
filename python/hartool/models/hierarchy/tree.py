"""A binary tree of classes with named inner nodes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hartool import limits
from hartool.errors import InputError
from hartool.fixed.arithmetic import Array
from hartool.plain import Storable


@dataclass(frozen=True, eq=False)
class Hierarchy(Storable, kind="hierarchy"):
    """A tree in which every node comes before its children. A child that is no node is a class."""

    children: dict[str, tuple[str, str]]

    @classmethod
    def from_nested(cls, nested: Any, source: str = "the hierarchy") -> "Hierarchy":
        """Build a hierarchy from `{"all": [{"still": ["sit", "stand"]}, "walk"]}`."""
        children: dict[str, tuple[str, str]] = {}
        names, waiting = [], [nested]
        if not isinstance(nested, Mapping):
            raise InputError(f"{source} must start with a named node that has two children")
        while waiting:
            item = waiting.pop()
            names.append(_name_of(item, source))
            limits.check_size(
                f"{source}: its names", len(names), 2 * limits.MAX_CLASSES, "use fewer"
            )
            if isinstance(item, Mapping):
                (below,) = item.values()
                pair = list(below) if isinstance(below, list | tuple) else [below]
                if len(pair) != 2:
                    found = ", ".join(_name_of(child, source) for child in pair) or "none"
                    raise InputError(
                        f"{source}: {names[-1]!r} must have two children, and has {len(pair)} "
                        f"({found}); regroup them in pairs"
                    )
                children[names[-1]] = _name_of(pair[0], source), _name_of(pair[1], source)
                waiting += reversed(pair)
        if doubled := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"{source}: {doubled[0]!r} is named twice; remove or rename one")
        return cls(children)

    @cached_property
    def leaves(self) -> dict[str, tuple[str, ...]]:
        """The classes below each node, and each class alone."""
        below: dict[str, tuple[str, ...]] = {}
        for name, pair in reversed(self.children.items()):
            first, second = (below.setdefault(child, (child,)) for child in pair)
            below[name] = first + second
        return below

    @property
    def root(self) -> str:
        return next(iter(self.children))

    @property
    def branches(self) -> list[str]:
        """Every name but the root's: each node's first child, then its second."""
        return [child for pair in self.children.values() for child in pair]

    def path(self, name: str) -> list[str]:
        """List the names from below the root down to this one."""
        parents = {child: node for node, pair in self.children.items() for child in pair}
        path = [name]
        while parents[path[0]] != self.root:
            path.insert(0, parents[path[0]])
        return path

    def restricted(self, labels: Sequence[str]) -> "Hierarchy":
        """Return the tree of only these classes. A node left with one child gives way to it."""
        kept: dict[str, str | None] = {name: name for name in labels}
        children = {}
        for name, pair in reversed(self.children.items()):
            first, second = (kept.get(child) for child in pair)
            kept[name] = name if first and second else first or second
            if first and second:
                children[name] = first, second
        if not children:
            raise InputError("there is only one class; training needs two or more")
        return Hierarchy(dict(reversed(children.items())))

    def check_classes(self, labels: Sequence[str], source: str) -> None:
        leaves = self.leaves[self.root]
        problems = []
        if unknown := [name for name in leaves if name not in labels]:
            problems.append(f"names {', '.join(map(repr, unknown))}, which the data does not have")
        if missing := [label for label in labels if label not in leaves]:
            problems.append(f"lacks the class {', '.join(map(repr, missing))}")
        if problems:
            raise InputError(f"{source} {' and '.join(problems)}; it must name each class once")

    def sides(self, node: str, labels: Sequence[str]) -> Array:
        """Return 0 for each class below the node's first child, 1 below its second, else -1."""
        first, second = (np.isin(labels, self.leaves[child]) for child in self.children[node])
        return np.where(first, 0, np.where(second, 1, -1))

    def masses(self, seconds: Array) -> dict[str, Array]:
        """Compute every name's probability, from each node's share for its second child."""
        masses = {self.root: np.ones(len(seconds))}
        for (node, (first, second)), share in zip(self.children.items(), seconds.T, strict=True):
            masses[first], masses[second] = masses[node] * (1 - share), masses[node] * share
        return masses

    def with_split(self, leaf: str, pair: Sequence[str]) -> "Hierarchy":
        if leaf not in self.leaves[self.root]:
            raise InputError(f"{leaf!r} is no leaf; those are {', '.join(self.leaves[self.root])}")
        if len(set(pair)) != 2 or len(pair) != 2 or set(pair) & set(self.leaves):
            raise InputError(f"{leaf!r} must split into two classes with new names, not {pair}")
        return Hierarchy({**self.children, leaf: (pair[0], pair[1])})


def _name_of(item: Any, source: str) -> str:
    if isinstance(item, list | tuple) or (isinstance(item, Mapping) and len(item) != 1):
        raise InputError(
            f"{source}: write a node as {{name: [first, second]}}, not as {item!r:.60}"
        )
    name = next(iter(item)) if isinstance(item, Mapping) else item
    return str(int(name) if isinstance(name, float) and name.is_integer() else name)
