"""The splitter's folds as whole data sets, so that even a front end sees only its training part."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hartool import limits
from hartool.errors import InputError
from hartool.features.front_end import Stream
from hartool.fixed.arithmetic import Array
from hartool.models import splitter
from hartool.reading.clock import unbroken_runs
from hartool.reading.recording import Dataset, Recording

log = logging.getLogger(__name__)

DEFAULT_FOLDS = 5
# The splitter is given the recordings in pieces of up to this many samples of one label.
PIECE_SAMPLES = 10
MOST_PIECES = 200_000


class Split(NamedTuple):
    training: Dataset
    testing: Dataset


def split(dataset: Dataset, folds: int | None, window_s: float) -> tuple[str, list[Split]]:
    """Return what the folds go by, and each one's two parts."""
    wanted = DEFAULT_FOLDS if folds is None else folds
    limits.check_size("the folds", wanted, limits.MAX_FOLDS, "change --folds", least=2)
    pieces, found = _split_pieces(dataset, wanted, window_s, in_turn=True)

    count = len(np.unique(found.numbers))
    if folds is not None and count < folds:
        log.warning("folds go by %s, and the data has enough for only %d", found.kind, count)
    if unlearnt := found.classes_in_one_fold():
        log.warning(
            "all of %s is in one fold, so no model that is tested on it has seen it",
            ", ".join(unlearnt),
        )

    splits = []
    for number in np.unique(found.numbers):
        masks = (found.training(number), found.numbers == number)
        splits.append(Split(*(_part(dataset, pieces, mask) for mask in masks)))
    if not all(part.recordings for own in splits for part in own):
        raise InputError("the recordings are too short to split; record for longer")
    return found.kind, splits


def separate_parts(dataset: Dataset, count: int, window_s: float) -> tuple[str, list[Dataset]]:
    """Return what the folds go by, and parts of which any may be trained on to test any other."""
    pieces, found = _split_pieces(dataset, count, window_s, in_turn=False)
    numbers = np.unique(found.numbers)
    # Of two parts that are too close, the later gives way.
    free, parts = np.ones(len(found.numbers), bool), []
    for number in numbers:
        parts.append(_part(dataset, pieces, free & (found.numbers == number)))
        free &= found.training(number)
    return found.kind, [part for part in parts if part.recordings]


def _split_pieces(
    dataset: Dataset, count: int, window_s: float, in_turn: bool
) -> tuple[list[Stream], splitter.Folds]:
    samples, rate_hz = sum(len(own.values) for own in dataset.recordings), dataset.rate_hz
    size = max(PIECE_SAMPLES, samples // MOST_PIECES)
    pieces = [_in_pieces(recording, size, rate_hz) for recording in dataset.recordings]
    origins = splitter.origins_of(pieces)
    return pieces, splitter.split(origins, count, in_turn=in_turn, window_s=window_s)


def _part(dataset: Dataset, pieces: list[Stream], wanted: Array) -> Dataset:
    masks = np.split(wanted, np.cumsum([len(own.starts) for own in pieces])[:-1])
    kept = (r for own in zip(pieces, masks, strict=True) for r in _stretches(*own))
    return replace(dataset, recordings=tuple(kept))


def _in_pieces(recording: Recording, size: int, rate_hz: float | None) -> Stream:
    """Describe the recording as a stream with a decision for each piece."""
    codes, times = recording.label_codes, recording.times
    if times is None:
        if rate_hz is None:
            raise InputError("the recordings have no times to tell their rate by; give --rate")
        times = np.arange(len(codes)) / rate_hz
    is_first = np.append(True, np.diff(codes) != 0)
    is_first[::size] = True
    is_first[[run.start for run in unbroken_runs(times)]] = True
    firsts = np.flatnonzero(is_first)
    afters = np.append(firsts[1:], len(codes))
    ends = times[afters - 1] + (1 / rate_hz if rate_hz else 0)
    return Stream(recording, recording.values, afters, times[firsts], ends, codes[firsts])


def _stretches(pieces: Stream, wanted: Array) -> Iterator[Recording]:
    if wanted.all():
        yield pieces.recording
        return
    edges = np.append(0, pieces.last_samples)[np.flatnonzero(np.diff([0, *wanted, 0]))]
    for first, after in edges.reshape(-1, 2):
        yield pieces.recording.take(slice(first, after))
