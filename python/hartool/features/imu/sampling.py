"""Recordings to evenly spaced int16 samples, as a sensor set up for the model would give them."""

import logging
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from hartool.errors import InputError
from hartool.fixed.arithmetic import Array, saturate
from hartool.reading.clock import nominal_rate, spread_repeats, unbroken_runs
from hartool.reading.recording import UNLABELLED, Recording

log = logging.getLogger(__name__)

MAX_UPSAMPLING = 10
TIME_UNIT_HINT = "if the times are not seconds, name the column like `time (ms)` or give --rate"


class Run(NamedTuple):
    start: float
    samples: Array
    label_codes: Array


def even_runs(
    recording: Recording, channels: Sequence[str], steps_per_unit: Sequence[float], rate_hz: float
) -> Iterator[Run]:
    """The recording between its gaps, at the given rate."""
    values = recording.columns(channels) * steps_per_unit
    _warn_of_clipping(recording, channels, values)
    times = recording.times
    own_rate = None if times is None else nominal_rate(times)
    if times is None or own_rate is None:
        log.warning("%s has no times, so it is taken to be at %g Hz", recording.name, rate_hz)
        yield Run(0.0, _to_samples(values), recording.label_codes)
        return
    if own_rate * MAX_UPSAMPLING < rate_hz:
        raise InputError(
            f"{recording.name} is at {own_rate:g} Hz, too slow for a model at {rate_hz:g} Hz; "
            + TIME_UNIT_HINT
        )
    if abs(own_rate / rate_hz - 1) > 0.05:
        log.warning("%s is resampled from %g to %g Hz", recording.name, own_rate, rate_hz)
    for run in unbroken_runs(times):
        rows = run.start + np.argsort(times[run], kind="stable")
        own_times = spread_repeats(times[rows])
        ticks = (own_times - own_times[0]) * rate_hz
        even, codes = values[rows], recording.label_codes[rows]
        # Jitter of under half a period is in the clock, not in the samples: leave them alone.
        if np.abs(ticks - np.arange(len(ticks))).max() >= 0.5:
            even, codes = _resample(ticks, even, codes, round(own_rate / rate_hz))
        yield Run(float(own_times[0]), _to_samples(even), codes)


def majority_labels(label_codes: Array, starts: Array, length: int) -> Array:
    """Each window's commonest label. A tie goes to the label of the later sample."""
    best = np.full(len(starts), UNLABELLED, np.int32)
    best_rank = np.full(len(starts), -1)
    for code in np.unique(label_codes):
        places = np.flatnonzero(label_codes == code)
        after = np.searchsorted(places, starts + length)
        count = after - np.searchsorted(places, starts)
        rank = np.where(count > 0, count * length + places[after - 1] - starts, -1)
        best[rank > best_rank] = code
        best_rank = np.maximum(best_rank, rank)
    return best


def _resample(ticks: Array, values: Array, codes: Array, thinning: int) -> tuple[Array, Array]:
    if thinning > 1:
        # Averaging keeps what is too fast for the new rate from folding down into it.
        values = uniform_filter1d(values, min(thinning, len(values)), axis=0, mode="nearest")
    grid = np.arange(int(ticks[-1] + 1e-3) + 1)
    nearest = np.rint(np.interp(grid, ticks, np.arange(len(ticks)))).astype(np.intp)
    return np.column_stack([np.interp(grid, ticks, column) for column in values.T]), codes[nearest]


def _to_samples(values: Array) -> Array:
    return np.ascontiguousarray(saturate(np.rint(values)), np.int16)


def _warn_of_clipping(recording: Recording, channels: Sequence[str], values: Array) -> None:
    clipped = np.abs(values) > 2**15
    if clipped.any():
        log.warning(
            "%s: %d values of %s are beyond the model's range and were clipped; check the units",
            recording.name,
            clipped.sum(),
            ", ".join(np.array(channels)[clipped.any(axis=0)]),
        )
