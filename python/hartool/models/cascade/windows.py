"""One device's training windows, with what each has to do with a fall."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from hartool.errors import InputError
from hartool.features.fall.impact import Impact
from hartool.features.front_end import Stream
from hartool.fixed.arithmetic import Array
from hartool.models.cascade.episodes import (
    EARLIEST_S,
    FALL,
    LABELS,
    LATEST_S,
    OTHER,
    Episode,
    covering,
    fall_near,
    impacts_of,
)
from hartool.models.cascade.reports import Gated
from hartool.models.splitter import FOLDS, Folds, origins_of, split
from hartool.reading.recording import Recording

# A window this near an impact that does not hold it is neither a fall nor free of one.
UNCLEAR_S = 2.6
FEWEST_FALLS = 3


@dataclass(frozen=True, eq=False)
class TrainingWindows:
    """One device's windows, with a row for each decision of its streams."""

    streams: Sequence[Stream]
    features: Array
    labels: Array  # empty where unclear or unlabelled
    falls: Array  # the number of the fall that an alarm here would be in time for, or -1

    @classmethod
    def of(
        cls, device: Impact, streams: Sequence[Stream], episodes: dict[Recording, list[Episode]]
    ) -> "TrainingWindows":
        length = device.labelled_samples / device.rate_hz
        labels, falls, counted = [], [], 0
        for trial, own in groupby(streams, lambda stream: stream.recording):
            impacts = impacts_of(episodes[trial])
            for stream in own:
                middles = stream.starts + length / 2
                clear = covering(episodes[trial], middles) >= 0
                clear &= fall_near(impacts, middles, UNCLEAR_S, UNCLEAR_S) < 0
                holds = fall_near(impacts, stream.starts, length - 0.05, 0) >= 0
                labels.append(np.where(holds, FALL, np.where(clear, OTHER, "")))
                timely = fall_near(impacts, stream.ends, EARLIEST_S, LATEST_S)
                falls.append(np.where(timely < 0, -1, counted + timely))
            counted += len(impacts)
        features = np.vstack([device.kernel(stream.samples) for stream in streams])
        return cls(streams, features, np.concatenate(labels), np.concatenate(falls))

    def by_stream(self, values: Array) -> list[Array]:
        return np.split(values, np.cumsum([len(stream.starts) for stream in self.streams])[:-1])

    def gated(self, fired: Array) -> list[Gated]:
        return list(map(Gated, self.streams, self.by_stream(self.features), self.by_stream(fired)))

    def best_of_each_fall(self, scores: Array, rank: int = 0) -> Array:
        """Return each fall's highest timely score, or with `rank` 1 its next highest, sorted."""
        order = np.lexsort([-scores, self.falls])
        order = order[self.falls[order] >= 0]
        _, firsts, counts = np.unique(self.falls[order], return_index=True, return_counts=True)
        return np.sort(scores[order[firsts + np.minimum(rank, counts - 1)]])

    def folds(self) -> Folds:
        is_fall = self.labels == FALL
        origins = origins_of(self.streams)._replace(labels=np.where(is_fall, FALL, OTHER))
        # A fall's copies lie on it in the timeline, so they count as that one fall.
        starts = np.sort(origins.spans[is_fall, 0])
        falls = int((np.diff(starts, prepend=-np.inf) > UNCLEAR_S).sum())
        if falls >= FEWEST_FALLS:
            folds = split(origins, min(FOLDS, falls))
            # All the windows that could raise one fall's alarm go with its first.
            numbers, firsts = np.unique(self.falls[is_fall], return_index=True)
            owners = dict(zip(numbers.tolist(), folds.numbers[is_fall][firsts], strict=True))
            for row in np.flatnonzero(self.falls >= 0):
                folds.numbers[row] = owners.get(self.falls[row], folds.numbers[row])
            if all(np.unique(folds.numbers[self.labels == name]).size > 1 for name in LABELS):
                return folds
        raise InputError(
            f"a device has {falls} falls and {(self.labels == OTHER).sum()} windows of other "
            f"activity; training needs {FEWEST_FALLS} falls or more and a minute of the rest"
        )
