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
    samples = sum(len(recording.values) for recording in dataset.recordings)
    size = max(PIECE_SAMPLES, samples // MOST_PIECES)
    pieces = [_in_pieces(recording, size, dataset.rate_hz) for recording in dataset.recordings]
    found = splitter.split(splitter.origins_of(pieces), wanted, in_turn=True, window_s=window_s)

    count = len(np.unique(found.numbers))
    if folds is not None and count < folds:
        log.warning("folds go by %s, and the data has enough for only %d", found.kind, count)
    if unlearnt := found.classes_in_one_fold():
        log.warning(
            "all of %s is in one fold, so no model that is tested on it has seen it",
            ", ".join(unlearnt),
        )

    def part(wanted_pieces: Array) -> Dataset:
        mask = np.isin(np.arange(len(found.numbers)), wanted_pieces)
        masks = np.split(mask, np.cumsum([len(own.starts) for own in pieces])[:-1])
        kept = tuple(r for own in zip(pieces, masks, strict=True) for r in _stretches(*own))
        if not kept:
            raise InputError("the recordings are too short to split; record for longer")
        return replace(dataset, recordings=kept)

    return found.kind, [Split(part(training), part(held)) for training, held in found]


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
