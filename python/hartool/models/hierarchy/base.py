"""What a nested dichotomy and its ensembles have in common."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from sklearn.utils import check_random_state

from hartool import limits
from hartool.errors import InputError
from hartool.fixed.arithmetic import Array
from hartool.fixed.decide import FULL_CONFIDENCE, Pick
from hartool.fixed.stage import Layer
from hartool.models.estimator import Estimator, Seed, label_texts
from hartool.models.hierarchy.pruning import PRUNING_RULES, Pruner
from hartool.models.hierarchy.stage import Dichotomies, Node
from hartool.models.hierarchy.tree import Hierarchy
from hartool.models.learners.fitting import fit_learner, is_trees, refuse_host_only
from hartool.models.learners.learned import Coding, Learned
from hartool.models.scores import kappa

log = logging.getLogger(__name__)

Self = TypeVar("Self", bound="HierarchicalEstimator")


class HierarchicalEstimator(Estimator):
    """The mean of one or more nested dichotomies. With several, names start with `1/`, `2/`, …"""

    estimator: Any
    random_state: Seed
    hierarchies_: tuple[Hierarchy, ...]
    nodes_: dict[str, Learned]

    @property
    def title(self) -> str:
        return "hierarchy" if len(getattr(self, "hierarchies_", ())) < 2 else "hierarchy ensemble"

    def fit(self: Self, X: Any, y: Any) -> Self:
        X, codes, _ = self._training_rows(X, y)
        random = check_random_state(self.random_state)
        only_trees = all(map(is_trees, [self.estimator, *self._own_learners().values()]))
        self.coding_ = Coding.fit(X, self._feature_names(), only_trees)
        self.hierarchies_ = tuple(self._choose_hierarchies(X, codes, random))
        limits.check_size(
            "the hierarchies", len(self.hierarchies_), limits.MAX_MEMBERS, "use fewer"
        )
        nodes, own_learners = dict(self._nodes()), self._own_learners()
        if unknown := [name for name in own_learners if name not in nodes]:
            raise self._no_such_node(unknown[0])
        self.nodes_ = {}
        for number, (name, sides) in enumerate(nodes.items(), start=1):
            log.info("fitting node %d of %d: %s", number, len(nodes), name)
            learner = own_learners.get(name, self.estimator)
            seed = random.randint(2**31)
            self.nodes_[name] = self._fit_node(name, learner, X, sides[codes], seed)
        self._quantised()._check_agreement(X, self._proba)
        return self

    def predict_proba(self, X: Any) -> Array:
        return self._proba(self._rows_to_predict(X))

    def node_proba(self, X: Any) -> pd.DataFrame:
        """Return a column of probabilities for each node and class but the root.

        Each is the product of the shares on the path to it.
        """
        masses = self._masses(self._rows_to_predict(X))
        return pd.DataFrame(
            {
                prefix + name: own[name]
                for (prefix, hierarchy), own in zip(self.members(), masses, strict=True)
                for name in hierarchy.branches
            }
        )

    def refit_node(self: Self, name: str, X: Any, y: Any, estimator: Any = None) -> Self:
        """Return a copy with one node fitted again, by another learner if one is given."""
        rows, other, name = self._rows_to_predict(X), copy(self), str(name)
        if name not in self.nodes_:
            raise self._no_such_node(name)
        learner = self._own_learners().get(name, self.estimator) if estimator is None else estimator
        sides = dict(self._nodes())[name][self._codes(y, len(rows))]
        learned = self._fit_node(name, learner, rows, sides, self.random_state)
        other.nodes_ = {**self.nodes_, name: learned}
        if estimator is not None and hasattr(self, "node_estimators"):
            other.set_params(node_estimators={**self._own_learners(), name: estimator})
        return other._quantised()

    def device_layers(self) -> tuple[Layer, ...]:
        refuse_host_only(self.nodes_.values())
        return self.layers_

    def group_shares(self, features: Any, exact: bool) -> pd.DataFrame:
        if exact:
            return self.node_proba(features)
        stage, answers = self._answers(features)
        masses = stage.pruner.branch_masses(answers).reshape(len(answers), -1)
        names = [prefix + name for prefix, tree in self.members() for name in tree.branches]
        return pd.DataFrame(masses / FULL_CONFIDENCE, columns=names)

    def explain(self, features: Any, winners: Array, exact: bool) -> list[str]:
        shares, labels = self.group_shares(features, exact), label_texts(self.classes_)
        paths = [
            [
                [prefix + name for name in hierarchy.path(label)]
                for prefix, hierarchy in self.members()
            ]
            for label in labels
        ]
        return [
            " | ".join(
                " > ".join(f"{name} {row[name]:.3f}" for name in path) for path in paths[winner]
            )
            for row, winner in zip(shares.to_dict("records"), winners, strict=True)
        ]

    def inner_scores(self, features: Any, codes: Array) -> dict[str, Any]:
        """Score each node on the rows whose class is below it, and count what pruning saves."""
        result: dict[str, Any] = {"nodes": {}}
        if self.layers_:
            stage, answers = self._answers(features)
            shares = answers / FULL_CONFIDENCE
            result["nodes_evaluated"] = {
                rule: float(replace(stage.pruner, rule=rule).kernel(answers)[1].mean())
                for rule in (PRUNING_RULES if len(self.hierarchies_) == 1 else ("none",))
            }
        else:
            shares = self._shares(self._rows_to_predict(features))
        for (name, sides), share in zip(self._nodes(), shares.T, strict=True):
            truth = sides[codes]
            result["nodes"][name] = _node_scores(truth[truth >= 0], share[truth >= 0] > 0.5)
        return result

    def _choose_hierarchies(
        self, X: Array, codes: Array, random: np.random.RandomState
    ) -> Sequence[Hierarchy]:
        raise NotImplementedError

    def _own_learners(self) -> Mapping[str, Any]:
        given = getattr(self, "node_estimators", None) or {}
        return {str(name): learner for name, learner in given.items()}

    def _rule(self) -> str:
        return "none"

    def members(self) -> list[tuple[str, Hierarchy]]:
        several = len(self.hierarchies_) > 1
        return [(f"{n}/" if several else "", h) for n, h in enumerate(self.hierarchies_, start=1)]

    def _nodes(self) -> Iterator[tuple[str, Array]]:
        """Yield each inner node's name, and the side that each class is on.

        A last entry puts the code -1, for no class, on neither side.
        """
        labels = label_texts(self.classes_)
        for prefix, hierarchy in self.members():
            for node in hierarchy.children:
                yield prefix + node, np.append(hierarchy.sides(node, labels), -1)

    def _no_such_node(self, name: str) -> InputError:
        return InputError(f"{name!r} is no inner node; those are {', '.join(dict(self._nodes()))}")

    def _codes(self, y: Any, rows: int) -> Array:
        labels = np.asarray(y)
        if labels.shape != (rows,):
            raise InputError(f"y has shape {labels.shape}; expected ({rows},)")
        return pd.Index(self.classes_).get_indexer(pd.Index(labels))

    def _fit_node(self, name: str, learner: Any, X: Array, sides: Array, seed: Any) -> Learned:
        if not {0, 1} <= set(sides.tolist()):
            raise InputError(f"node {name!r} needs rows of a class on each of its two sides")
        return fit_learner(learner, X[sides >= 0], sides[sides >= 0], self.coding_, seed)

    def _shares(self, rows: Array) -> Array:
        return np.column_stack(
            [node.proba(rows, self.coding_)[:, 1] for node in self.nodes_.values()]
        )

    def _proba(self, rows: Array) -> Array:
        labels = label_texts(self.classes_)
        members = [np.column_stack([own[label] for label in labels]) for own in self._masses(rows)]
        return np.mean(members, axis=0)

    def _masses(self, rows: Array) -> list[dict[str, Array]]:
        parts = np.hsplit(self._shares(rows), len(self.hierarchies_))
        return [h.masses(part) for h, part in zip(self.hierarchies_, parts, strict=True)]

    def _answers(self, features: Any) -> tuple[Dichotomies, Array]:
        (stage,) = self.device_layers()
        assert isinstance(stage, Dichotomies)
        return stage, stage.answers(self.input_stage_.kernel(self._rows_to_predict(features)))

    def _quantised(self: Self) -> Self:
        labels = label_texts(self.classes_)
        self.input_stage_, self.decide_, self.layers_ = self.coding_.vector, Pick(len(labels)), ()
        children: list[int] = []
        for hierarchy in self.hierarchies_:
            first = len(labels) + len(children) // 2
            numbers = {name: n for n, name in enumerate(labels)}
            numbers |= {name: n for n, name in enumerate(hierarchy.children, start=first)}
            children += [numbers[name] for name in hierarchy.branches]
        pruner = Pruner(np.array(children, np.uint16).reshape(-1, 2), len(labels), self._rule())
        stages = [
            (learned.stages(self.coding_), learned.scaled) for learned in self.nodes_.values()
        ]
        nodes = tuple(Node(*own, scaled) for own, scaled in stages if own)
        if len(nodes) == len(stages):
            names = (*(self.members()[0][0] + label for label in labels), *self.nodes_)
            self.layers_ = (Dichotomies(pruner, nodes, self.coding_.scale, names),)
        return self


def _node_scores(truth: Array, guesses: Array) -> dict[str, Any]:
    if not len(truth):
        return {"windows": 0, "accuracy": None, "kappa": None}
    return {
        "windows": len(truth),
        "accuracy": float(np.mean(truth == guesses)),
        "kappa": kappa(truth, guesses.astype(int)),
    }
