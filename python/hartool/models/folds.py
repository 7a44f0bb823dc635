"""The rows that a model is trained on, and the folds on which its settings are chosen."""

from typing import NamedTuple

import numpy as np

from hartool.fixed.arithmetic import Array
from hartool.models.splitter import FOLDS, Folds, Origins, split

STRETCH_ROWS = 1000


class TrainingRows(NamedTuple):
    """Feature rows in time order, with where each came from. An empty label is none."""

    features: Array
    labels: Array
    subjects: Array
    recordings: Array
    spans: Array  # as in `Origins`
    steps: Array  # rises by one from row to row within a stream

    @property
    def lengths(self) -> Array:
        return np.bincount(self.sequences)

    @property
    def sequences(self) -> Array:
        """The number of the unbroken sequence that each row is in."""
        return np.cumsum(np.diff(self.steps, prepend=self.steps[0] - 1) != 1)

    def folds(self) -> Folds:
        return split(Origins(self.labels, self.subjects, self.recordings, self.spans))

    def features_by_sequence(self) -> list[Array]:
        return np.split(self.features, np.cumsum(self.lengths)[:-1])

    def take(self, wanted: Array | slice) -> "TrainingRows":
        return TrainingRows(*(column[wanted] for column in self))

    def labelled(self) -> "TrainingRows":
        return self.take(self.labels != "")

    def thinned(self, most: int) -> "TrainingRows":
        return self.take(slice(None, None, -(-len(self.labels) // most)))

    def in_stretches(self, most: int) -> "TrainingRows":
        """Keep about `most` rows, in whole stretches, so that they stay in sequence."""
        count = len(self.labels)
        return self.take(np.arange(count) // STRETCH_ROWS % -(-count // most) == 0)


def validation_folds(rows: TrainingRows) -> list[tuple[Array, Array]]:
    """Give each usable fold's training and held-out indices; none if the rows are too few."""
    known = rows.labels != ""
    if np.unique(rows.labels[known], return_counts=True)[1].max(initial=0) < FOLDS:
        return []
    return [
        (train, held)
        for train, held in rows.folds()
        if known[held].any() and len(np.unique(rows.labels[train][known[train]])) > 1
    ]
