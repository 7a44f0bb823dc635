"""Splitting training rows, so that settings are chosen without seeing the test data."""

import warnings
from typing import NamedTuple

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold

from hartool.fixed.arithmetic import Array

FOLDS = 4
FEWEST_GROUPS = 3


class TrainingRows(NamedTuple):
    """Labelled feature rows in time order, with where each came from."""

    features: Array
    labels: Array
    subjects: Array
    recordings: Array

    def thinned(self, most: int) -> "TrainingRows":
        step = -(-len(self.labels) // most)
        return TrainingRows(*(column[::step] for column in self))


def validation_folds(rows: TrainingRows) -> list[tuple[Array, Array]]:
    """Split by subject, else by recording, else by stretches of time; none for a few rows."""
    if np.unique(rows.labels, return_counts=True)[1].max() < FOLDS:
        return []
    splitter, groups = StratifiedKFold(FOLDS), None
    for candidate in (rows.subjects, rows.recordings):
        # Holding out a group says nothing if most classes go with it.
        spread = [len(np.unique(candidate[rows.labels == c])) for c in np.unique(rows.labels)]
        count = len(np.unique(candidate))
        if count >= FEWEST_GROUPS and np.median(spread) >= 2:
            splitter, groups = StratifiedGroupKFold(min(FOLDS, count)), candidate
            break
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The least populated class")
        folds = splitter.split(rows.features, rows.labels, groups)
        return [(train, held) for train, held in folds if len(train) and len(held)]
