"""The measures beyond each class's scores: the Null class, AUC, and what scores leave out."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from sklearn import metrics

from hartool.errors import InputError
from hartool.features.coverage import LeftOut, warn_of_left_out
from hartool.fixed.arithmetic import Array

log = logging.getLogger(__name__)

# With fewer windows than this, one more mistake moves a class's score by a quarter or more.
HANDFUL = 5


def limits_of_scores(lost: LeftOut, supports: Mapping[str, int]) -> dict[str, Any]:
    """Warn of what the scores leave out or barely cover, and return it as keys for the result."""
    warn_of_left_out(lost, "scored")
    few = {label: count for label, count in supports.items() if 0 < count < HANDFUL}
    # One rare class is no cause for alarm, and the result names it anyway.
    if 1 in few.values() or 2 * len(few) >= np.count_nonzero(list(supports.values())):
        counts = ", ".join(f"{label} has {count}" for label, count in few.items())
        log.warning("some scores rest on a handful of cases (%s); test on more", counts)
    return {"left_out": lost, "few_windows": few}


def find_null(labels: Iterable[str], named: str | None) -> str | None:
    """Return the label that stands for no activity: the one named, or else `null` in any case."""
    present = sorted(set(map(str, labels)))
    if named is not None and named not in present:
        raise InputError(f"there is no label {named!r}; give --null one of {', '.join(present)}")
    return named or next((label for label in present if label.lower() == "null"), None)


def weighted_auc(truth: Array, shares: Array, labels: Sequence[str]) -> float | None:
    """Average each class's AUC against the rest, weighted by its number of windows.

    `shares` has a column for each label.
    """
    areas, weights = [], []
    for column, label in enumerate(labels):
        if 0 < (count := (truth == label).sum()) < len(truth):
            areas.append(metrics.roc_auc_score(truth == label, shares[:, column]))
            weights.append(count)
    return float(np.average(areas, weights=weights)) if areas else None
