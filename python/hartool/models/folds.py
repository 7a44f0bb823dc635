"""The rows that a model is trained on, and the folds on which its settings are chosen."""

from collections.abc import Sequence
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

    def columns(self, places: Sequence[int]) -> "TrainingRows":
        return self._replace(features=np.ascontiguousarray(self.features[:, list(places)]))

    def sketch(self, count: int) -> "TrainingRows":
        """Keep about so many labelled rows, with some of every class."""
        rows = self.labelled()
        places = np.arange(0, len(rows.labels), 1 + len(rows.labels) // count)
        return rows.take(np.union1d(places, np.unique(rows.labels, return_index=True)[1]))

    def labelled(self) -> "TrainingRows":
        return self.take(self.labels != "")

    def thinned(self, most: int) -> "TrainingRows":
        return self.take(slice(None, None, -(-len(self.labels) // most)))

    def in_stretches(self, most: int) -> "TrainingRows":
        """Keep about `most` rows, in whole stretches, so that they stay in sequence."""
        count = len(self.labels)
        stretches, share = np.arange(count) // STRETCH_ROWS, min(most / count, 1)
        return self.take(np.ceil((stretches + 1) * share) > np.ceil(stretches * share))


def joined(parts: Sequence[TrainingRows]) -> TrainingRows:
    """Put rows end to end, with no sequence running on from one part into the next."""
    spaced = [rows._replace(steps=rows.steps + (n << 52)) for n, rows in enumerate(parts)]
    return TrainingRows(*map(np.concatenate, zip(*spaced, strict=True)))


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
