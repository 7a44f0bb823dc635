"""Scores of guesses against the truth."""

import logging
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from sklearn import metrics

from hartool.errors import InputError
from hartool.features.coverage import LeftOut, warn_of_left_out
from hartool.fixed.arithmetic import Array
from hartool.models.estimator import kappa
from hartool.reading.recording import in_natural_order

log = logging.getLogger(__name__)

# With fewer windows than this, one more mistake moves a class's score by a quarter or more.
HANDFUL = 5


def limits_of_scores(lost: LeftOut, supports: Mapping[str, int]) -> dict[str, Any]:
    """Say what the scores do not speak for, in warnings and as keys for the result."""
    warn_of_left_out(lost, "scored")
    few = {label: count for label, count in supports.items() if 0 < count < HANDFUL}
    # One rare class is no cause for alarm, and the result names it anyway.
    if 1 in few.values() or 2 * len(few) >= np.count_nonzero(list(supports.values())):
        counts = ", ".join(f"{label} has {count}" for label, count in few.items())
        log.warning("some scores rest on a handful of cases (%s); test on more", counts)
    return {"left_out": lost, "few_windows": few}


def find_null(labels: Iterable[str], named: str | None) -> str | None:
    """The label that stands for no activity: the one named, or else `null` in any case."""
    present = sorted(set(map(str, labels)))
    if named is not None and named not in present:
        raise InputError(f"there is no label {named!r}; give --null one of {', '.join(present)}")
    return named or next((label for label in present if label.lower() == "null"), None)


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


def weighted_auc(truth: Array, shares: Array, labels: Sequence[str]) -> float | None:
    """Each class against the rest, weighted by its windows. `shares` has a column a label."""
    areas, weights = [], []
    for column, label in enumerate(labels):
        if 0 < (count := (truth == label).sum()) < len(truth):
            areas.append(metrics.roc_auc_score(truth == label, shares[:, column]))
            weights.append(count)
    return float(np.average(areas, weights=weights)) if areas else None
