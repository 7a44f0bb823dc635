"""More windows of the rare classes, from between the windows that a hop gives."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hartool.features.front_end import FrontEnd
from hartool.features.sampled import Sampled
from hartool.fixed.arithmetic import Array
from hartool.models.folds import TrainingRows
from hartool.reading.recording import Dataset, Recording
from hartool.training.rows import training_rows

# A class is rare with less than this share of the largest one's windows.
RARE_SHARE = 0.25
PHASES = 4
# A stretch starts this many windows before a bout, so that its features know what came before.
LEAD_WINDOWS = 3


def rare_among(labels: Array) -> list[str]:
    classes, counts = np.unique(labels, return_counts=True)
    return classes[counts < RARE_SHARE * counts.max(initial=0)].tolist()


def rows_between(front_end: FrontEnd, dataset: Dataset, rare: Sequence[str]) -> TrainingRows | None:
    """Give those classes' rows again from other starting samples, or None if there are none."""
    if not isinstance(front_end, Sampled) or (rate_hz := dataset.rate_hz) is None:
        return None
    window, hop = (size * rate_hz / front_end.rate_hz for size in (front_end.window, front_end.hop))
    stretches = [
        stretch.take(slice(round(hop * phase / PHASES), None))
        for recording in dataset.recordings
        for stretch in _around(recording.timed(rate_hz), rare, round(window), round(hop))
        for phase in range(1, PHASES)
        if len(stretch.values) > window + hop
    ]
    if not stretches:
        return None
    rows = training_rows(front_end, replace(dataset, recordings=tuple(stretches)))
    is_rare = np.isin(rows.labels, rare)
    return rows.take(is_rare) if is_rare.any() else None


def _around(
    recording: Recording, rare: Sequence[str], window: int, hop: int
) -> Iterator[Recording]:
    is_rare = np.append(np.isin(recording.label_names, rare), False)[recording.label_codes]
    edges = np.flatnonzero(np.diff(is_rare, prepend=False, append=False)).reshape(-1, 2)
    # Bouts that are close together share a stretch.
    is_first = np.append(True, edges[1:, 0] - edges[:-1, 1] > (LEAD_WINDOWS + 1) * window)
    for own in np.split(edges, np.flatnonzero(is_first)[1:]) if len(edges) else ():
        # Starting on a whole hop keeps the new windows between the usual ones.
        first = max(own[0, 0] - LEAD_WINDOWS * window, 0) // hop * hop
        yield recording.take(slice(first, own[-1, 1] + window))
