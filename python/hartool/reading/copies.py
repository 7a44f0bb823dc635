"""Finding recordings that are copies of others, which would be tested on what they trained."""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np
from numpy.typing import NDArray

from hartool.reading.options import ReadOptions
from hartool.reading.recording import UNLABELLED, Recording

log = logging.getLogger(__name__)

# Two takes can be alike by chance if they have fewer different rows, as at rest or in a test.
FEWEST_DISTINCT_ROWS = 32
SAMPLED_ROWS = 4096
NAMED_COPIES = 10


def without_copies(recordings: list[Recording], options: ReadOptions) -> list[Recording]:
    """Keep only one of any wanted recordings that have the same samples."""

    def is_wanted(recording: Recording) -> bool:
        return options.wants(recording.subject)

    skipped: set[Recording] = set()
    warnings = []
    for alike in _alike(recordings):
        # A file manager names a copy by adding to the name, as in `a (1)`.
        kept, *others = sorted(alike, key=lambda r: (not is_wanted(r), -_labelled(r), len(r.name)))
        for other in others if is_wanted(kept) else ():
            if is_wanted(other):
                skipped.add(other)
                warnings.append(
                    f"{_title(other)} is skipped, since its samples are a copy of those of "
                    f"{_title(kept)}; remove the one that does not belong"
                )
            else:
                warnings.append(
                    f"{_title(kept)} has the same samples as {_title(other)}, so neither is a "
                    "held-out test for the other; remove the one that does not belong"
                )
    for warning in warnings[:NAMED_COPIES]:
        log.warning(warning)
    if len(warnings) > NAMED_COPIES:
        log.warning("%d more recordings are copies too", len(warnings) - NAMED_COPIES)
    return [own for own in recordings if own not in skipped]


def _alike(recordings: list[Recording]) -> Iterator[list[Recording]]:
    """Yield each group of recordings that have the same samples, and enough of them to tell."""
    likely: dict[Hashable, list[Recording]] = defaultdict(list)
    for own in recordings:
        likely[own.channels, len(own.values), hash(_sampled(own).tobytes())].append(own)
    for rest in likely.values():
        if len(rest) > 1 and len(np.unique(_sampled(rest[0]), axis=0)) >= FEWEST_DISTINCT_ROWS:
            while rest:
                same = [r for r in rest if np.array_equal(r.values, rest[0].values, equal_nan=True)]
                rest = [own for own in rest if own not in same]
                yield same


def _sampled(recording: Recording) -> NDArray[np.float64]:
    return np.nan_to_num(recording.values[:: 1 + len(recording.values) // SAMPLED_ROWS])


def _labelled(recording: Recording) -> int:
    return int(np.count_nonzero(recording.label_codes != UNLABELLED))


def _title(recording: Recording) -> str:
    return (
        f"{recording.name} (subject {recording.subject})" if recording.subject else recording.name
    )
