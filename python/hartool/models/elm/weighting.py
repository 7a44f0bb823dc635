"""How much a row of each class counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hartool.errors import InputError
from hartool.fixed.arithmetic import Array

SCHEMES = ("W1", "W2", "sqrt")
GOLDEN_RATIO = 0.618


def class_weights(weighting: str | Mapping[Any, float], classes: Array, counts: Array) -> Array:
    if isinstance(weighting, Mapping):
        return _given_weights(weighting, classes.tolist())
    present = counts > 0
    inverse = 1 / np.where(present, counts, np.inf)
    if weighting == "W1":
        return inverse
    if weighting == "W2":
        return np.where(counts > counts[present].mean(), GOLDEN_RATIO * inverse, inverse)
    if weighting == "sqrt":
        # These are scaled to W1's total, so that C means the same.
        return np.sqrt(inverse) * present.sum() / np.sqrt(counts).sum()
    raise InputError(
        f"weighting must be {', '.join(SCHEMES)} or a weight for each class, not {weighting!r}"
    )


def _given_weights(weighting: Mapping[Any, float], classes: list[Any]) -> Array:
    if missing := [label for label in classes if label not in weighting]:
        raise InputError(f"weighting has no weight for class {missing[0]!r}; add one")
    weights = np.array([weighting[label] for label in classes], np.float64)
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.max() > 0):
        raise InputError("class weights must be finite, not negative, and not all zero")
    return weights
