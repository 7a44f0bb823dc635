"""Bringing live samples to a model's rate."""

import numpy as np

from hartool.fixed.arithmetic import Array
from hartool.reading.join import resample


class Resampler:
    """A resampler that takes a stream piece by piece, and gives what reading a file would."""

    def __init__(self, own_hz: float, wanted_hz: float) -> None:
        self._step, self._thinning = own_hz / wanted_hz, round(own_hz / wanted_hz)
        self._kept: tuple[Array, Array] | None = None
        self._taken = self._given = 0
        self._is_in_step = self._step == 1

    def push(self, values: Array, places: Array | None = None) -> Array:
        """Take more samples, and return those that are now due at the new rate.

        If the samples are not evenly spaced, `places` holds their times, in periods from the first.
        """
        even = self._taken + np.arange(len(values), dtype=np.float64)
        places = even if places is None else places
        self._taken += len(values)
        # Jitter of under half a period is in the clock, and not in the samples.
        self._is_in_step &= bool((np.abs(places - even) < 0.5).all())
        if self._is_in_step:
            self._kept, self._given = (places[-1:], values[-1:]), self._taken
            return values
        if self._kept is not None:
            places, values = np.r_[self._kept[0], places], np.vstack([self._kept[1], values])
        # The average around a point needs the samples on both sides of it.
        margin = self._thinning + 1
        due = int(places[-1 - margin] // self._step) + 1 if len(places) > margin else 0
        due = max(due, self._given)
        grid = np.arange(self._given, due, dtype=np.float64) * self._step
        spent = max(int(np.searchsorted(places, due * self._step, "right")) - 1 - margin, 0)
        self._kept, self._given = (places[spent:], values[spent:]), due
        return resample(places, values, grid, self._thinning)
