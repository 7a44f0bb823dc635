"""Putting sensors that have clocks of their own on one clock."""

import numpy as np
from numpy.typing import NDArray

from hartool.reading.clock import nominal_rate, spread_repeats, unbroken_runs

Floats = NDArray[np.float64]


def resample(times: Floats, values: Floats, grid: Floats, thinning: int) -> Floats:
    """Interpolate at the grid's times, which are `thinning` times as far apart as the samples."""
    if thinning > 1:
        # Imported late: SciPy takes longer to load than a small file takes to read.
        from scipy.ndimage import uniform_filter1d

        # Averaging keeps what is too fast for the new rate from folding down into it.
        values = uniform_filter1d(values, min(thinning, len(values)), axis=0, mode="nearest")
    return np.column_stack([np.interp(grid, times, column) for column in values.T])


def on_clock(times: Floats, values: Floats, grid: Floats, thinning: int) -> Floats:
    """Resample, with NaN wherever the sensor was silent. Both clocks must run forward."""
    out = np.full((len(grid), values.shape[1]), np.nan)
    slack = np.median(np.diff(grid)) / 2 if len(grid) > 1 else 0.0
    for run in unbroken_runs(times):
        own = times[run]
        covered = slice(*np.searchsorted(grid, [own[0] - slack, own[-1] + slack + 1e-9]))
        out[covered] = resample(own, values[run], grid[covered], thinning)
    return out


def onto(times: Floats, values: Floats, grid: Floats) -> Floats:
    """Resample as `on_clock` does, for clocks at any rates that may jitter, repeat or go back."""
    order, back = np.argsort(times, kind="stable"), np.argsort(grid, kind="stable")
    own, ticks = (
        np.concatenate([spread_repeats(clock[run]) for run in unbroken_runs(clock)])
        for clock in (times[order], grid[back])
    )
    thinning = round((nominal_rate(own) or 1) / (nominal_rate(ticks) or np.inf))
    out = np.empty((len(grid), values.shape[1]))
    out[back] = on_clock(own, values[order], ticks, thinning)
    return out


def joined_turns(times: Floats, values: Floats) -> Floats:
    """Give every column a value in the rows where the first has one."""
    known, out = ~np.isnan(values), values.copy()
    for column in range(1, values.shape[1]):
        own, first = known[:, column], known[:, 0]
        if own.any() and first.any() and (first & ~own).any():
            out[first, column] = onto(times[own], values[own, column, None], times[first])[:, 0]
    return out
