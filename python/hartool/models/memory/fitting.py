"""Choosing a memory's settings from probabilities that were made out of fold."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from hartool.fixed.arithmetic import Array
from hartool.models.estimator import fit_sharpness
from hartool.models.memory.memory import Smoothing
from hartool.models.scores import macro_f1

# A class is expected to end this many times sooner than it did in training. The first is no memory.
HASTES = (np.inf, 8.0, 4.0, 2.0, 1.0)
# Neighbouring windows share samples and mistakes, so each may count for less than it claims.
WEIGHTS = (1.0, 0.6)
# By this power of its rarity, a class is raised.
RAISES = (0.0, 0.5)
SHARPNESS_RANGE = (0.05, 7.9)
MOST_CALIBRATION_ROWS = 4000
# More memory, and so more delay, must gain this much.
WORTHWHILE = 0.001


class HeldOut(NamedTuple):
    """A classifier's held-out decisions in one order of the activities."""

    logs: Array  # of its probabilities, a column for each class
    codes: Array  # the true classes, or -1 where a row has no label
    lengths: Array  # of the unbroken sequences

    def winners(self, smoothing: Smoothing, lag: int = 0) -> Array:
        return smoothing.sequences(self.logs, self.lengths).marginals(lag).argmax(axis=1)


def choose_smoothing(orders: Sequence[HeldOut], lag: int) -> Smoothing:
    """Calibrate on the first order, take durations from the last, and score on them all."""
    known = np.flatnonzero(orders[0].codes >= 0)
    known = known[:: 1 + len(known) // MOST_CALIBRATION_ROWS]
    logs, codes = orders[0].logs[known], orders[0].codes[known]
    calibrated = fit_sharpness(logs, codes, np.ones(len(codes)))
    counts = np.maximum(np.bincount(codes, minlength=logs.shape[1]), 1)
    rarities, runs = np.log(counts.max() / counts), _mean_runs(orders[-1])

    best, best_score = None, -np.inf
    for haste, weight, power in product(HASTES, WEIGHTS, RAISES):
        sharpness = float(np.clip(calibrated * weight, *SHARPNESS_RANGE))
        smoothing = Smoothing(sharpness, weight * power * rarities, np.maximum(1 - haste / runs, 0))
        score = np.mean([macro_f1(own.codes, own.winners(smoothing, lag)) for own in orders])
        if score > best_score + WORTHWHILE:
            best, best_score = smoothing, float(score)
    assert best is not None
    return best


def added_delay(held: HeldOut, smoothing: Smoothing, lag: int) -> float | None:
    """Give the mean number of decisions by which the memory makes a new activity be seen later.

    It counts the changes of activity that are seen both with the memory and without it.
    """
    starts, ends = _bouts(held)
    is_change = ~np.isin(starts, np.cumsum([0, *held.lengths]))
    waits = []
    for winners in (held.logs.argmax(axis=1), held.winners(smoothing, lag)):
        hits = np.append(np.flatnonzero(winners == held.codes), len(winners))
        firsts = hits[np.searchsorted(hits, starts)]
        waits.append(np.where(firsts < ends, firsts - starts, np.nan)[is_change])
    added = (waits[1] - waits[0])[~np.isnan(waits[1] - waits[0])]
    return lag + float(added.mean()) if added.size else None


def _bouts(held: HeldOut) -> tuple[Array, Array]:
    """Give the first row of each run of one label, and the row after its last."""
    edges = np.union1d(np.flatnonzero(np.diff(held.codes)) + 1, np.cumsum([0, *held.lengths]))
    labelled = held.codes[edges[:-1]] >= 0
    return edges[:-1][labelled], edges[1:][labelled]


def _mean_runs(held: HeldOut) -> Array:
    (starts, ends), classes = _bouts(held), held.logs.shape[1]
    rows = np.bincount(held.codes[starts], ends - starts, classes)
    return np.maximum(rows / np.maximum(np.bincount(held.codes[starts], minlength=classes), 1), 1)
