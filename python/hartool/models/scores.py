"""The scores that any model's decisions get against the truth."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from sklearn import metrics

from hartool.features.front_end import Stream
from hartool.fixed.arithmetic import Array
from hartool.reading.recording import in_natural_order


class Track(NamedTuple):
    """One stream's true and decided labels, for the report to draw."""

    stream: Stream
    truth: Array
    guesses: Array
    shares: Array | None  # every class's probability, where the model gives those


def class_scores(truth: Array, guesses: Array, null: str | None = None) -> dict[str, Any]:
    labels = in_natural_order(map(str, np.union1d(truth, guesses)))
    with warnings.catch_warnings():
        # scikit-learn warns of a single class, which is in order here.
        warnings.simplefilter("ignore")
        columns = metrics.precision_recall_fscore_support(
            truth, guesses, labels=labels, zero_division=0
        )
        confusion = metrics.confusion_matrix(truth, guesses, labels=labels)
    _, _, f1, support = columns
    active = support * np.array([label != null for label in labels])
    return {
        "macro_f1": float(f1.mean()),
        "weighted_f1": float(np.average(f1, weights=support)),
        "weighted_f1_without_null": float(np.average(f1, weights=active)) if active.any() else None,
        "kappa": kappa(truth, guesses),
        "accuracy": float(np.mean(truth == guesses)),
        "per_class": {
            label: {"precision": float(p), "recall": float(r), "f1": float(f), "support": int(n)}
            for label, p, r, f, n in zip(labels, *columns, strict=True)
        },
        "confusion": confusion.tolist(),
    }


def macro_f1(truth: Array, guesses: Array) -> float:
    """Give `class_scores`' macro-F1 quickly, from class indices. A truth of -1 is not scored."""
    truth, guesses = truth[truth >= 0], guesses[truth >= 0]
    size = int(max(truth.max(), guesses.max())) + 1
    both = np.bincount(truth, minlength=size) + np.bincount(guesses, minlength=size)
    hits = np.bincount(truth[truth == guesses], minlength=size)
    return float(np.mean(2 * hits[both > 0] / both[both > 0]))


def kappa(truth: Array, guesses: Array) -> float | None:
    """Give Cohen's kappa, or None where there is only one class."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        value = metrics.cohen_kappa_score(truth, guesses)
    return float(value) if np.isfinite(value) else None
