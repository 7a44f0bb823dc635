"""The models that a search tries, each at a fixed size."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from sklearn.base import clone

from hartool.models.crf.estimator import CRF
from hartool.models.elm.estimators import WeightedELM
from hartool.models.estimator import Estimator
from hartool.models.folds import TrainingRows
from hartool.models.hierarchy.estimators import NestedDichotomy
from hartool.models.learners.flat import Flat
from hartool.models.learners.recipe import SETTINGS, make_learner
from hartool.models.rejection import Rejecting

# By option, the least that a search goes down to.
LEAST = {"nodes": 8, "trees": 1, "depth": 3}


class Family(NamedTuple):
    name: str
    estimator: Estimator
    reject: str | None = None

    def fit(self, rows: TrainingRows) -> Estimator:
        if self.reject is None:
            return clone(self.estimator).fit_rows(rows)
        return Rejecting.train(clone(self.estimator).fit_rows, rows, self.reject)


def any_family(rows: TrainingRows, seed: int, lag: int, reject: str | None) -> list[Family]:
    """The smallest comes last."""
    found: dict[str, Estimator] = {}
    known = rows.labelled()
    changes = (known.labels[1:] != known.labels[:-1]) & (
        np.diff(rows.sequences[rows.labels != ""]) == 0
    )
    # Where each recording holds one activity, a CRF would learn that nothing ever changes.
    if changes.sum() >= len(set(known.labels)):
        found = {f"crf, theta {theta:g}": CRF(theta, lag=lag) for theta in (2.0, 15.0)}
    for nodes in (512, 128):
        found[f"welm, {nodes} nodes"] = WeightedELM(
            nodes, C=3.0, weighting="sqrt", random_state=seed
        )
    for trees, depth in ((30, 12), (8, 8)):
        forest = make_learner("forest", trees=trees, depth=depth)
        found[f"forest, {trees} trees, depth {depth}"] = Flat(forest, random_state=seed)
    found["hierarchy"] = NestedDichotomy(make_learner("logistic"), random_state=seed)
    found["logistic"] = Flat(make_learner("logistic"), random_state=seed)
    found["tree, depth 5"] = Flat(make_learner("tree", depth=5), random_state=seed)
    return [Family(name, estimator, reject) for name, estimator in found.items()]


def sizes_of(
    name: str, trained: Estimator, fixed: Collection[str], reject: str | None
) -> list[Family]:
    """With the settings that were found for it, and ever smaller in what is not `fixed`."""
    estimator = clone(trained.inner_ if isinstance(trained, Rejecting) else trained)
    free = {
        key: option
        for key, value in estimator.get_params().items()
        for option in LEAST
        if key.rpartition("__")[2] == SETTINGS[option][0] and option not in fixed and value
    }
    families = []
    while True:
        sizes = {key: estimator.get_params()[key] for key in free}
        words = [f"{free[key]} {size}" for key, size in sizes.items()]
        families.append(Family(", ".join([name, *words]), estimator, reject))
        smaller = {
            key: min(
                size, max(size * 4 // 5 if free[key] == "depth" else size // 2, LEAST[free[key]])
            )
            for key, size in sizes.items()
        }
        if smaller == sizes:
            return families
        estimator = clone(estimator).set_params(**smaller)
