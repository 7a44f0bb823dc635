"""Turning the nodes' answers into the classes' masses, asking as few nodes as the rule allows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hartool import limits
from hartool.fixed.arithmetic import Array, is_table, require
from hartool.fixed.decide import FULL_CONFIDENCE
from hartool.fixed.native import Config, lib, pointer
from hartool.plain import Storable

PRUNING_RULES = ("paper", "bound")
RULES = ("none", *PRUNING_RULES)


@dataclass(frozen=True, eq=False)
class Pruner(Storable, kind="pruner"):
    """A search that turns every node's share for its second child into the classes' masses.

    It also counts the nodes that it asked.
    """

    children: Array  # as in htk_hierarchy_config
    classes: int
    rule: str

    def __post_init__(self) -> None:
        inner = self.classes - 1
        require(
            1 <= inner < limits.MAX_CLASSES
            and 1 <= self.members <= limits.MAX_MEMBERS
            and is_table(self.children, np.uint16, self.members * inner, 2)
            and self.rule in (RULES if self.members == 1 else ("none",)),
            "hierarchy",
        )
        for root in range(0, len(self.children), inner):
            own, nodes = self.children[root : root + inner], self.classes + root + np.arange(inner)
            complete = sorted(own.ravel()) == [*range(self.classes), *nodes[1:]]
            require(complete and ((own < self.classes) | (own > nodes[:, None])).all(), "hierarchy")

    @property
    def members(self) -> int:
        return len(self.children) // (self.classes - 1)

    @cached_property
    def depths(self) -> Array:
        """The number of levels below each class, which is 0, and then below each inner node."""
        depths = np.zeros(self.classes + len(self.children), np.int64)
        for node in reversed(range(len(self.children))):
            depths[self.classes + node] = 1 + depths[self.children[node]].max()
        return depths

    def config(self) -> Config:
        tables = {"children": self.children, "depths": self.depths[self.classes :].astype(np.uint8)}
        sizes = {"classes": self.classes, "members": self.members}
        return Config(
            "htk_hierarchy_config", {**tables, **sizes, "pruning": RULES.index(self.rule)}
        )

    def branch_masses(self, answers: Array) -> Array:
        """Return the masses with nothing pruned, indexed by row, inner node and child."""
        masses = np.full((len(answers), self.classes + len(self.children)), FULL_CONFIDENCE)
        branches = np.zeros((len(answers), len(self.children), 2), np.int64)
        for node, pair in enumerate(self.children):
            mass = masses[:, self.classes + node]
            second = (mass * answers[:, node] + FULL_CONFIDENCE // 2) // FULL_CONFIDENCE
            masses[:, pair] = branches[:, node] = np.column_stack([mass - second, second])
        return branches

    def reference(self, answers: Array) -> tuple[Array, Array]:
        branches = self.branch_masses(answers)
        # Taking the heaviest node first, the search reaches just those that match the best leaf.
        needed = (
            branches[:, self.children < self.classes].max(axis=1) if self.rule == "bound" else 1
        )
        scores = np.zeros((len(answers), self.classes), np.int64)
        asked = np.ones((len(answers), len(self.children)), bool)
        for node, pair in enumerate(self.children.tolist()):
            for side, child in enumerate(pair):
                mass, other = branches[:, node, side], branches[:, node, 1 - side]
                if child < self.classes:
                    scores[:, child] += mass * asked[:, node]
                    continue
                worth_asking = asked[:, node] & (mass >= needed)
                if self.rule == "paper":
                    worth_asking &= -(-other >> min(self.depths[pair[1 - side]], 14)) <= mass
                asked[:, child - self.classes] = worth_asking
        return (scores + self.members // 2) // self.members, asked.sum(axis=1)

    def kernel(self, answers: Array) -> tuple[Array, Array]:
        rows = np.ascontiguousarray(answers, np.uint16).reshape(len(answers), len(self.children))
        scores, asked = np.empty((len(rows), self.classes), np.int32), np.empty(len(rows), np.int32)
        config, work = self.config(), np.empty(len(self.children) + self.classes - 1, np.uint16)
        lib.host_hierarchy_scores(
            config.bind(), pointer(rows), len(rows), pointer(work), pointer(scores), pointer(asked)
        )
        return scores, asked
