"""Keeping one clock for a sketch's samples, through its resets and reconnects."""

from hartool.live.blocks import Block, Gap
from hartool.reading.clock import SHORTEST_GAP_STEPS

# A gap of unknown length must be long enough for the readers to take it as one.
SHORTEST_UNKNOWN_GAP_S = 1.0


def pause_before(block: Block, last_arrived: float) -> float:
    """Estimate, by the host's clock, the length of a gap that the device's clock does not show."""
    shortest = max(SHORTEST_UNKNOWN_GAP_S, (SHORTEST_GAP_STEPS + 1) * block.period_s)
    return max(float(block.arrivals[0]) - last_arrived, shortest)


class Timeline:
    """A timeline moves each block after a reset to where `record` would put it."""

    def __init__(self) -> None:
        self._shift = 0.0
        self._last: Block | None = None

    def placed(self, block: Block) -> Block:
        if self._last is not None and block.gap is Gap.UNTIMED:
            pause = pause_before(block, float(self._last.arrivals[-1]))
            self._shift = round(float(self._last.seconds[-1] + pause - block.seconds[0]), 3)
        self._last = block._replace(seconds=block.seconds + self._shift)
        return self._last
