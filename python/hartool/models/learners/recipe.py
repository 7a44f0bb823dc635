"""The learners that the command line names, and `train --model forest` and its like."""

from collections.abc import Callable
from typing import Any

from sklearn.ensemble import (
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from hartool import limits
from hartool.errors import InputError
from hartool.models.elm.estimators import WeightedELM
from hartool.models.estimator import Estimator
from hartool.models.folds import TrainingRows
from hartool.models.learners.flat import Flat
from hartool.models.learners.options import DEFAULTS
from hartool.options import chosen

LEARNERS: dict[str, Callable[[], Any]] = {
    "logistic": lambda: LogisticRegression(max_iter=1000),
    "svm": LinearSVC,
    "tree": DecisionTreeClassifier,
    "forest": RandomForestClassifier,
    "extra-trees": ExtraTreesClassifier,
    "boosting": lambda: GradientBoostingClassifier(max_features="sqrt", min_samples_leaf=5),
    "elm": lambda: WeightedELM(weighting="sqrt"),
}
# By option: the learner's parameter, and its largest value.
SETTINGS = {
    "C": ("C", 1e12),
    "trees": ("n_estimators", limits.MAX_TREES),
    "depth": ("max_depth", 1000),
    "nodes": ("n_nodes", limits.MAX_NODES),
}


def make_learner(name: str, **options: float | None) -> Any:
    if name not in LEARNERS:
        raise InputError(
            f"{name!r} is no learner that can be exported; those are {', '.join(LEARNERS)}"
        )
    learner = LEARNERS[name]()
    defaults = {option.keyword: value for option, value in DEFAULTS[name].items()}
    for option, value in (defaults | chosen(options)).items():
        parameter, most = SETTINGS[option]
        if parameter not in learner.get_params():
            raise InputError(f"the option {option} does not apply to {name}; leave it out")
        if not 0 < value <= most:
            raise InputError(f"{option} must be above 0 and at most {most:,g}, not {value}")
        learner.set_params(**{parameter: value})
    return learner


def train_flat(name: str, rows: TrainingRows, seed: int, **options: Any) -> Estimator:
    layout = options.pop("layout", "small")
    return Flat(make_learner(name, **options), layout=layout, random_state=seed).fit_rows(rows)
