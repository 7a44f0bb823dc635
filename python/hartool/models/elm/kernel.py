"""The kernel ELM, which Gao and others compare with."""

from numbers import Real
from typing import Any

import numpy as np
from scipy import linalg
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.preprocessing import StandardScaler
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from hartool import limits
from hartool.errors import InputError
from hartool.fixed.arithmetic import Array
from hartool.models.standardise import batches

# Scores are near +1 and -1, which this turns into shares near 1 and 0.
SHARPNESS = 2.0


class KernelELM(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """An ELM with ridge 1 / C on the kernel exp(-gamma |x - y|^2) of z-scores, for the host only.

    `gamma=None` is one over the number of features.
    """

    __module__ = "hartool"

    def __init__(self, *, C: float = 16.0, gamma: float | None = None) -> None:
        self.C = C
        self.gamma = gamma

    def fit(self, X: Any, y: Any) -> "KernelELM":
        for name, value in {"C": self.C, "gamma": 1 if self.gamma is None else self.gamma}.items():
            if not (isinstance(value, Real) and 0 < float(value) <= 1e9):
                raise InputError(f"{name} must be above 0 and at most 1e9, not {value!r}")
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        limits.check_size("a kernel ELM's rows", len(X), limits.MAX_KERNEL_ROWS, "fit it on fewer")
        self.classes_, codes = np.unique(y, return_inverse=True)
        self.scaler_ = StandardScaler().fit(X)
        self.rows_ = self.scaler_.transform(X)
        gram = rbf_kernel(self.rows_, gamma=self.gamma)
        gram.flat[:: len(X) + 1] += 1 / self.C
        targets = np.where(codes[:, None] == np.arange(len(self.classes_)), 1.0, -1.0)
        self.output_weights_ = linalg.cho_solve(linalg.cho_factor(gram, overwrite_a=True), targets)
        return self

    def predict_proba(self, X: Any) -> Array:
        check_is_fitted(self)
        rows = self.scaler_.transform(validate_data(self, X, dtype=np.float64, reset=False))
        scores = [
            rbf_kernel(rows[part], self.rows_, gamma=self.gamma) @ self.output_weights_
            for part in batches(len(rows))
        ]
        return softmax(SHARPNESS * np.vstack(scores), axis=1)

    def predict(self, X: Any) -> Array:
        winners = self.predict_proba(X).argmax(axis=1)
        return self.classes_[winners]
