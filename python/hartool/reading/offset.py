"""This module relates a device's clock to the host's."""

# A device may run on an internal oscillator, which can be this far off.
MOST_DRIFT = 0.03


class Offset:
    """An offset estimates the host's time less the device's.

    The quickest delivery is the nearest to the truth, so the estimate falls at once, and rises only
    as fast as the clocks can drift apart.
    """

    def __init__(self) -> None:
        self._last: tuple[float, float] | None = None
        self.seconds = 0.0

    def update(self, arrived: float, made: float) -> None:
        offset = arrived - made
        # A clock that goes back has started again.
        if self._last is not None and made >= self._last[1]:
            offset = min(offset, self.seconds + MOST_DRIFT * (arrived - self._last[0]))
        self._last, self.seconds = (arrived, made), offset
