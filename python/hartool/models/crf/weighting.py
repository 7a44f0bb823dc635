"""How much each step counts, after section 2.3 of Shinmoto Torres and others."""

import numpy as np

from hartool.fixed.arithmetic import Array


def inverse_frequency(codes: Array, classes: int) -> Array:
    """Return fWCRF's weights, which add up to the number of labelled steps."""
    counts = _counts(codes, classes)
    weights = counts.sum() / np.count_nonzero(counts) / np.maximum(counts, 1)
    return np.where(codes >= 0, weights[codes], 0)


def rarity(codes: Array, classes: int) -> Array:
    """Return each class's rarity: 1 for the rarest, and less in proportion for the others."""
    counts = _counts(codes, classes)
    return counts[counts > 0].min() / np.where(counts > 0, counts, np.inf)


def homogeneous_weight(classes: int, beta: float) -> float:
    """Return the paper's q, which is 2 / K for F1."""
    return (1 + beta**2) / classes


def dynamic_weights(marginals: Array, codes: Array, beta: float) -> Array:
    """Weight each step by its own marginal times the slope of the expected F-score.

    These are equations 17 and 18.
    """
    classes, labelled = marginals.shape[1], codes >= 0
    own = np.where(labelled, marginals[np.arange(len(codes)), codes], 0)
    true_positives = np.bincount(codes[labelled], own[labelled], classes)
    rest = beta**2 * _counts(codes, classes) + marginals[labelled].sum(axis=0) - true_positives
    slopes = (
        homogeneous_weight(classes, beta) * rest / np.maximum(true_positives + rest, 1e-100) ** 2
    )
    return own * slopes[codes]


def _counts(codes: Array, classes: int) -> Array:
    return np.bincount(codes[codes >= 0], minlength=classes)
