"""Logistic regression, and linear SVMs with Platt scaling."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_expit, softmax
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_predict

from hartool.fixed.arithmetic import Array
from hartool.fixed.decide import Pick
from hartool.fixed.logs import Softmax
from hartool.fixed.wide import WideDense
from hartool.models.learners.learned import Coding, Learned, Stages

PLATT_FOLDS = 3


def shares_of(logits: Array, sigmoids: bool = False) -> Array:
    """Do in float what the Softmax layer does."""
    if logits.shape[1] == 1:
        return softmax(np.hstack([0 * logits, logits]), axis=1)
    return softmax(log_expit(logits) if sigmoids else logits, axis=1)


@dataclass(frozen=True, eq=False)
class Linear(Learned, kind="learned_linear"):
    weights: Array  # one row for two classes
    biases: Array
    sigmoids: bool

    scaled = True

    @classmethod
    def from_svm(cls, svm: Any, z_scores: Array, codes: Array) -> "Linear":
        """Fit a sigmoid to each output's held-out margins, and fold it into the weights."""
        fitted = clone(svm).fit(z_scores, codes)
        if np.bincount(codes).min() >= PLATT_FOLDS:
            margins = cross_val_predict(
                svm, z_scores, codes, cv=PLATT_FOLDS, method="decision_function"
            )
        else:
            margins = fitted.decision_function(z_scores)
        columns = margins.reshape(len(codes), -1).T
        targets = [1] if len(columns) == 1 else range(len(columns))
        slopes, offsets = np.transpose(
            [platt(m, codes == t) for m, t in zip(columns, targets, strict=True)]
        )
        return cls(fitted.coef_ * slopes[:, None], fitted.intercept_ * slopes + offsets, True)

    def proba(self, features: Array, coding: Coding) -> Array:
        z_scores = coding.standardiser.transform(features)
        return shares_of(z_scores @ self.weights.T + self.biases, self.sigmoids)

    def stages(self, coding: Coding) -> Stages:
        clip, limit = coding.standardiser.clip, coding.scale.limit
        dense = WideDense.for_log_odds(self.weights, self.biases, clip, limit)
        shares = Softmax(dense.outputs, self.sigmoids)
        return Stages((dense, shares), Pick(shares.outputs))


def platt(margins: Array, positive: Array) -> tuple[float, float]:
    """Logistic regression onto Platt's softened targets, each row counting for both classes."""
    target = np.where(positive, 1 - 1 / (positive.sum() + 2), 1 / ((~positive).sum() + 2))
    fitted = LogisticRegression(C=1e9, tol=1e-8).fit(
        np.tile(margins, 2)[:, None],
        np.repeat([1, 0], len(margins)),
        sample_weight=np.concatenate([target, 1 - target]),
    )
    return fitted.coef_.item(), fitted.intercept_.item()
