"""Fitting any classifier, and keeping what can be exported in hartool's own terms."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from sklearn.base import clone, is_classifier
from sklearn.ensemble import (
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from hartool import plain
from hartool.errors import InputError
from hartool.fixed.arithmetic import Array
from hartool.models.elm.estimators import ELM
from hartool.models.learners.learned import Coding, HostOnly, Learned, Native
from hartool.models.learners.linear import Linear
from hartool.models.learners.trees import Boosted, Forest

FORESTS = (DecisionTreeClassifier, RandomForestClassifier, ExtraTreesClassifier)
EXPORTABLE = (LogisticRegression, LinearSVC, *FORESTS, GradientBoostingClassifier)
CHECKED_ROWS = 200

plain.FOREIGN |= {learner.__name__: learner for learner in EXPORTABLE}


def is_trees(learner: Any) -> bool:
    return type(learner) in (*FORESTS, GradientBoostingClassifier)


def fit_learner(
    learner: Any,
    features: Array,
    codes: Array,
    coding: Coding,
    seed: Any,
    classes: Array | None = None,
) -> Learned:
    """Trees get the features as they are, and other learners their z-scores.

    `classes` are what the codes stand for; at a node they stand for its two sides.
    """
    learner = LogisticRegression(max_iter=1000) if learner is None else learner
    if not (hasattr(learner, "__sklearn_tags__") and is_classifier(learner)):
        raise InputError(f"{learner!r} is not a scikit-learn classifier")
    learner = clone(learner)
    for name, value in learner.get_params().items():
        own_name = name.rpartition("__")[2]
        if own_name == "random_state" and value is None:
            learner.set_params(**{name: seed})
        if own_name in ("class_weight", "weighting") and isinstance(value, Mapping):
            learner.set_params(**{name: _weights_by_code(value, classes)})
    if isinstance(learner, ELM):
        return Native(learner.fit(coding.vector.kernel(features), codes))
    rows = features if is_trees(learner) else coding.standardiser.transform(features)
    if type(learner) is LinearSVC:
        return Linear.from_svm(learner, rows, codes)
    if not hasattr(learner, "predict_proba"):
        raise InputError(
            f"a {type(learner).__name__} gives no probabilities; wrap it in CalibratedClassifierCV"
        )
    original = HostOnly(learner.fit(rows, codes), not is_trees(learner))
    converted = _convert(learner, features)
    # Some settings, such as a boosting's own `init`, compute what the conversion does not.
    some = features[:: 1 + len(features) // CHECKED_ROWS]
    if converted and np.allclose(converted.proba(some, coding), original.proba(some, coding)):
        return converted
    return original


def refuse_host_only(learners: Iterable[Learned]) -> None:
    for learned in learners:
        if isinstance(learned, HostOnly):
            names = ", ".join(learner.__name__ for learner in EXPORTABLE)
            shown = " ".join(repr(learned.estimator).split())
            raise InputError(
                f"{shown} runs only on the host, in float (use_float=True); the learners that can "
                f"be exported are {names} (with its default init) and hartool's ELMs"
            )


def _weights_by_code(weights: Mapping[Any, float], classes: Array | None) -> dict[int, float]:
    if classes is None:
        raise InputError("a node tells two sides apart, not classes; weight it by a scheme's name")
    if unknown := [label for label in weights if label not in classes.tolist()]:
        raise InputError(f"there is a weight for {unknown[0]!r}, which is no class; remove it")
    return {code: weights.get(label, 1.0) for code, label in enumerate(classes.tolist())}


def _convert(fitted: Any, features: Array) -> Learned | None:
    if type(fitted) is LogisticRegression:
        return Linear(fitted.coef_, fitted.intercept_, False)
    if type(fitted) in FORESTS:
        return Forest.from_sklearn(fitted)
    if type(fitted) is GradientBoostingClassifier:
        return Boosted.from_sklearn(fitted, features)
    return None
