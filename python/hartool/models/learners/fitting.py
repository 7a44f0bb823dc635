"""Fitting any classifier, and keeping what can be exported in hartool's own terms."""

from collections.abc import Iterable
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


def fit_learner(learner: Any, features: Array, codes: Array, coding: Coding, seed: Any) -> Learned:
    """Trees get the features as they are, and other learners their z-scores."""
    learner = LogisticRegression(max_iter=1000) if learner is None else learner
    if not (hasattr(learner, "__sklearn_tags__") and is_classifier(learner)):
        raise InputError(f"{learner!r} is not a scikit-learn classifier")
    learner = clone(learner)
    if learner.get_params().get("random_state", 0) is None:
        learner.set_params(random_state=seed)
    if isinstance(learner, ELM):
        return Native(learner.fit(coding.vector.kernel(features), codes))
    is_trees = isinstance(learner, (*FORESTS, GradientBoostingClassifier))
    rows = features if is_trees else coding.standardiser.transform(features)
    if isinstance(learner, LinearSVC):
        return Linear.from_svm(learner, rows, codes)
    if not hasattr(learner, "predict_proba"):
        raise InputError(
            f"a {type(learner).__name__} gives no probabilities; wrap it in CalibratedClassifierCV"
        )
    original = HostOnly(learner.fit(rows, codes), not is_trees)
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
            raise InputError(
                f"this {type(learned.estimator).__name__} runs only on the host and in float; "
                f"the learners that can be exported are {names} and hartool's ELMs"
            )


def _convert(fitted: Any, features: Array) -> Learned | None:
    if isinstance(fitted, LogisticRegression):
        return Linear(fitted.coef_, fitted.intercept_, False)
    if isinstance(fitted, FORESTS):
        return Forest.from_sklearn(fitted)
    if isinstance(fitted, GradientBoostingClassifier):
        return Boosted.from_sklearn(fitted, features)
    return None
