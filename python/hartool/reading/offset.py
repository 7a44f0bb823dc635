"""Relating a device's clock to the host's."""

# A device may run on an internal oscillator, which can be this far off.
MOST_DRIFT = 0.03


class Offset:
    """An estimate of the host's time less the device's.

    The quickest delivery is the nearest to the truth, so the estimate falls at once, and rises only
    as fast as the clocks can drift apart.
    """

    def __init__(self) -> None:
        self._last_made: float | None = None
        self._last_arrived = 0.0
        self.seconds = 0.0

    def update(self, arrived: float, made: float) -> None:
        offset = arrived - made
        # A clock that goes back has started again.
        if self._last_made is not None and made >= self._last_made:
            offset = min(offset, self.seconds + MOST_DRIFT * (arrived - self._last_arrived))
        self._last_arrived, self._last_made, self.seconds = arrived, made, offset
