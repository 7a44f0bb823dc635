"""Classifiers that only serve for comparison: Sagha and others' baselines, flat decompositions."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.multiclass import OneVsOneClassifier, OneVsRestClassifier, OutputCodeClassifier
from sklearn.neighbors import KNeighborsClassifier, NearestCentroid
from sklearn.svm import LinearSVC

from hartool.fixed.arithmetic import Array
from hartool.models.elm.kernel import KernelELM
from hartool.models.learners.linear import platt
from hartool.models.rejection import fit_thresholds
from hartool.models.standardise import Standardiser


def _quadratic() -> QuadraticDiscriminantAnalysis:
    """Make a QDA with shrinkage, without which a class with few rows has no inverse covariance."""
    classifier = QuadraticDiscriminantAnalysis(tol=1e-12)
    if "shrinkage" in classifier.get_params():
        return classifier.set_params(solver="eigen", shrinkage=0.01)
    return classifier.set_params(reg_param=0.01)  # scikit-learn before 1.8


HOST_LEARNERS: dict[str, Callable[[], Any]] = {
    "1nn": lambda: KNeighborsClassifier(1),
    "3nn": lambda: KNeighborsClassifier(3),
    "ncc": NearestCentroid,
    "lda": LinearDiscriminantAnalysis,
    "qda": _quadratic,
    "kernel-elm": KernelELM,
}
# These do not learn the Null class. They give it to the rows that they are unsure of.
REJECTING = ("ncc", "lda", "qda")
FLAT_DECOMPOSITIONS = ("multi", "ova", "ovo", "ecoc")


class Guesses(NamedTuple):
    labels: Array
    shares: Array
    classes: Array  # the class of each column of `shares`


def decomposed(learner: Any, how: str, seed: int) -> Any:
    if "random_state" in learner.get_params():
        learner.set_params(random_state=seed)
    if how == "multi":
        # liblinear's own default is one against the rest.
        is_svm = isinstance(learner, LinearSVC)
        return learner.set_params(multi_class="crammer_singer") if is_svm else learner
    if how == "ecoc":
        return OutputCodeClassifier(learner, code_size=2, random_state=seed)
    return OneVsRestClassifier(learner) if how == "ova" else OneVsOneClassifier(learner)


def fit_and_guess(
    classifier: Any, features: Array, labels: Array, tested: Array, null: str | None = None
) -> Guesses:
    """Fit the classifier, and classify the tested rows.

    The z-scores come from the training rows alone. A `null` class is not learnt, but is given to
    the rows that are rejected.
    """
    standardiser = Standardiser.fit(features, np.ones(len(features)))
    features, tested = standardiser.transform(features), standardiser.transform(tested)
    names, counts = np.unique(labels, return_counts=True)
    # QDA must leave out a class with only one row, which has no covariance.
    is_quadratic = isinstance(classifier, QuadraticDiscriminantAnalysis)
    learnt = (labels != null) & np.isin(labels, names[counts > is_quadratic])
    classifier.fit(features[learnt], labels[learnt])
    classes, scores = classifier.classes_, _scores(classifier, tested)
    guesses = classifier.predict(tested)
    if null in names:
        own = _scores(classifier, features)
        truth = np.where(learnt, np.searchsorted(classes, labels), len(classes))
        thresholds = fit_thresholds(own.argmax(axis=1), own.max(axis=1), truth, len(classes))
        margins = scores.max(axis=1) - thresholds[scores.argmax(axis=1)]
        guesses = np.where(margins < 0, str(null), guesses)
    if isinstance(classifier, NearestCentroid) or not hasattr(classifier, "predict_proba"):
        own = _scores(classifier, features[learnt])
        slopes, offsets = np.transpose(
            [platt(s, labels[learnt] == c) for s, c in zip(own.T, classes, strict=True)]
        )
        scores = expit(scores * slopes + offsets) + 1e-300
        scores /= scores.sum(axis=1, keepdims=True)
    return Guesses(guesses, np.nan_to_num(scores), classes)


def _scores(classifier: Any, rows: Array) -> Array:
    """Return a column of scores for each class, in which higher is likelier."""
    if isinstance(classifier, NearestCentroid):
        return -cdist(rows, classifier.centroids_)
    if hasattr(classifier, "predict_proba"):
        return classifier.predict_proba(rows)
    if isinstance(classifier, OutputCodeClassifier):
        bits = [
            own.decision_function(rows)
            if hasattr(own, "decision_function")
            else own.predict_proba(rows)[:, 1]
            for own in classifier.estimators_
        ]
        # How far a row is from all code words says nothing of its class.
        distances = cdist(np.column_stack(bits), classifier.code_book_, "sqeuclidean")
        return distances.mean(axis=1, keepdims=True) - distances
    margins = classifier.decision_function(rows)
    return np.column_stack([-margins, margins]) if margins.ndim == 1 else margins
