"""The three hierarchical classifiers of Scheurer and others, as scikit-learn meta-estimators."""

from collections.abc import Mapping, Sequence
from copy import copy
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from hartool import limits
from hartool.errors import InputError
from hartool.fixed.arithmetic import Array
from hartool.models.estimator import Seed, label_texts
from hartool.models.hierarchy.base import HierarchicalEstimator
from hartool.models.hierarchy.derive import derive_hierarchy, random_hierarchy
from hartool.models.hierarchy.pruning import RULES
from hartool.models.hierarchy.text import as_hierarchy, to_text
from hartool.models.hierarchy.tree import Hierarchy


class NestedDichotomy(HierarchicalEstimator, kind="nested_dichotomy"):
    """A copy of `estimator` (by default logistic regression) at each inner node of a hierarchy.

    `hierarchy` is a path, a file's text or nested dicts; None derives one from the data.
    `node_estimators` names other learners for some nodes. `pruning` is for the device.
    """

    __module__ = "hartool"

    def __init__(
        self,
        estimator: Any = None,
        hierarchy: Any = None,
        *,
        node_estimators: Mapping[str, Any] | None = None,
        pruning: str = "bound",
        random_state: Seed = None,
    ) -> None:
        self.estimator = estimator
        self.hierarchy = hierarchy
        self.node_estimators = node_estimators
        self.pruning = pruning
        self.random_state = random_state

    def hierarchy_text(self) -> str:
        """Return the fitted hierarchy, as its file would have it."""
        check_is_fitted(self)
        return to_text(self.hierarchies_[0])

    def split_leaf(
        self, leaf: Any, into: Sequence[Any], X: Any, y: Any, estimator: Any = None
    ) -> "NestedDichotomy":
        """Return a copy in which a class becomes a node above two new ones.

        Only that node is fitted.
        """
        check_is_fitted(self)
        other, (name,) = copy(self), label_texts(np.array([leaf]))
        hierarchy = self.hierarchies_[0].with_split(name, label_texts(np.array(into)))
        kept = self.classes_[np.array(label_texts(self.classes_)) != name]
        if len({np.array(part.tolist()).dtype.kind for part in (kept, np.array(into))}) > 1:
            raise InputError(f"the new classes must be of the same type as {kept[0]}")
        other.classes_ = np.unique(np.concatenate([kept, into]))
        limits.check_size("the classes", len(other.classes_), limits.MAX_CLASSES, "merge some")
        other.hierarchies_, other.hierarchy = (hierarchy,), to_text(hierarchy)
        other.nodes_ = {**self.nodes_, name: next(iter(self.nodes_.values()))}
        return other.refit_node(name, X, y, estimator)

    def _choose_hierarchies(
        self, X: Array, codes: Array, random: np.random.RandomState
    ) -> list[Hierarchy]:
        self._rule()
        labels = label_texts(self.classes_)
        if self.hierarchy is not None:
            return [_checked(self.hierarchy, labels)]
        z_scores = (self.coding_.standardiser.transform(X[codes == c]) for c in range(len(labels)))
        return [derive_hierarchy(np.array([rows.mean(axis=0) for rows in z_scores]), labels)]

    def _rule(self) -> str:
        if self.pruning not in RULES:
            raise InputError(f"pruning must be one of {', '.join(RULES)}, not {self.pruning!r}")
        return self.pruning


class HierarchyEnsemble(HierarchicalEstimator, kind="hierarchy_ensemble"):
    """The mean of a nested dichotomy for each of the `hierarchies`."""

    __module__ = "hartool"

    def __init__(
        self,
        estimator: Any = None,
        hierarchies: Sequence[Any] = (),
        *,
        node_estimators: Mapping[str, Any] | None = None,
        random_state: Seed = None,
    ) -> None:
        self.estimator = estimator
        self.hierarchies = hierarchies
        self.node_estimators = node_estimators
        self.random_state = random_state

    def _choose_hierarchies(
        self, X: Array, codes: Array, random: np.random.RandomState
    ) -> list[Hierarchy]:
        if not isinstance(self.hierarchies, list | tuple) or not self.hierarchies:
            raise InputError("hierarchies must be a list of one or more")
        return [_checked(given, label_texts(self.classes_)) for given in self.hierarchies]


class RandomDichotomies(HierarchicalEstimator, kind="random_dichotomies"):
    """The mean of `n_members` nested dichotomies, each drawn from all that there are."""

    __module__ = "hartool"

    def __init__(
        self, estimator: Any = None, n_members: int = 5, *, random_state: Seed = None
    ) -> None:
        self.estimator = estimator
        self.n_members = n_members
        self.random_state = random_state

    def _choose_hierarchies(
        self, X: Array, codes: Array, random: np.random.RandomState
    ) -> list[Hierarchy]:
        if not isinstance(self.n_members, Integral):
            raise InputError(f"n_members must be a whole number, not {self.n_members!r}")
        limits.check_size(
            "the members", self.n_members, limits.MAX_MEMBERS, "choose another number"
        )
        return [random_hierarchy(label_texts(self.classes_), random) for _ in range(self.n_members)]


def _checked(given: Any, labels: Sequence[str]) -> Hierarchy:
    hierarchy, source = as_hierarchy(given)
    hierarchy.check_classes(labels, source)
    return hierarchy
