"""Timing a sketch's samples: by its own clock, by a stated rate, or by their arrival."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple, Protocol

import numpy as np

from hartool.fixed.arithmetic import Array
from hartool.live.blocks import Gap
from hartool.reading.clock import SHORTEST_GAP_SECONDS, SHORTEST_GAP_STEPS

COUNTER_SIZES = (2**16, 2**32)
# A step of this many periods has room for a sample that was left out.
MISSED_SAMPLE_STEPS = 1.5
# Times are written to the microsecond, and must stay distinct.
SHORTEST_STEP_S = 1e-5


class Interruption(IntEnum):
    """What came between two samples. The graver ones are larger."""

    NONE = 0
    OTHER_LINES = 1
    RECONNECT = 2


class PrintedSample(NamedTuple):
    """The numbers of one line, still in the sketch's own units."""

    cells: Sequence[float]
    arrived: float
    after: Interruption = Interruption.NONE


class LineClock(Protocol):
    period_s: float

    def stamp(self, samples: Sequence[PrintedSample]) -> Iterator[tuple[float, Gap | None]]:
        """Yield each sample's time in seconds, and the gap before it if there is one."""


def _is_pause(seconds: float, usual_s: float) -> bool:
    """Tell whether a step is one that the readers of files would take for a gap."""
    return seconds > max(SHORTEST_GAP_SECONDS, SHORTEST_GAP_STEPS * usual_s)


class PrintedClock:
    """A clock that follows a column such as `millis()`, through wraps and the board's resets."""

    def __init__(self, column: int, tick_s: float, first_seconds: Array) -> None:
        steps = np.diff(first_seconds)
        self.period_s = float(np.median(steps[steps > 0])) if (steps > 0).any() else tick_s
        self._column, self._tick_s = column, tick_s
        # A sketch may divide `millis()` or `micros()` before it prints them.
        units = (1, 1e-3 / tick_s, 1e-6 / tick_s)
        self._wraps = [size * unit for size in COUNTER_SIZES for unit in units]
        self._zero = 0.0
        self._last: float | None = None

    def stamp(self, samples: Sequence[PrintedSample]) -> Iterator[tuple[float, Gap | None]]:
        for sample in samples:
            ticks, gap = sample.cells[self._column], None
            if self._last is None:
                self._zero = ticks
            else:
                gap = self._advance(ticks - self._last, sample.after)
            self._last = ticks
            self._zero = ticks if gap is Gap.UNTIMED else self._zero
            yield (ticks - self._zero) * self._tick_s, gap

    def _advance(self, ticks: float, after: Interruption) -> Gap | None:
        if ticks < 0:
            longest = SHORTEST_GAP_STEPS * self.period_s / self._tick_s
            wrap = next((size for size in self._wraps if 0 < ticks + size <= longest), None)
            if wrap is None:
                return Gap.UNTIMED
            self._zero, ticks = self._zero - wrap, ticks + wrap
        step_s = ticks * self._tick_s
        missed = after and step_s > MISSED_SAMPLE_STEPS * self.period_s
        return Gap.TIMED if missed or _is_pause(step_s, self.period_s) else None


class CountingClock:
    """A clock that takes the samples as evenly spaced."""

    def __init__(self, rate_hz: float) -> None:
        self.period_s, self._rate_hz = 1 / rate_hz, rate_hz
        self._count, self._arrived = 0, 0.0

    def stamp(self, samples: Sequence[PrintedSample]) -> Iterator[tuple[float, Gap | None]]:
        for sample in samples:
            # Text and a pause together are what a reset looks like on a port that stays open.
            was_reset = sample.after and _is_pause(sample.arrived - self._arrived, self.period_s)
            is_broken = self._count and (was_reset or sample.after == Interruption.RECONNECT)
            seconds = self._count / self._rate_hz
            self._count, self._arrived = self._count + 1, sample.arrived
            yield seconds, Gap.UNTIMED if is_broken else None


class ArrivalClock:
    """A clock that spreads each read's samples evenly over the time since the read before."""

    def __init__(self) -> None:
        self.period_s, self._steps = SHORTEST_STEP_S, 0
        self._last: float | None = None

    def stamp(self, samples: Sequence[PrintedSample]) -> Iterator[tuple[float, Gap | None]]:
        if self._last is None:
            # No read came before the first, so it takes the pace of those that follow it.
            self._steps = sum(sample.arrived > samples[0].arrived for sample in samples)
            span_s = samples[-1].arrived - samples[0].arrived
            self.period_s = max(span_s / max(self._steps, 1), SHORTEST_STEP_S)
        for arrived, together in groupby(samples, attrgetter("arrived")):
            read = list(together)
            usual_s, gap = len(read) * self.period_s, None
            if self._last is None:
                start = arrived - usual_s
            elif read[0].after == Interruption.RECONNECT:
                start, gap = arrived - usual_s, Gap.UNTIMED
            elif _is_pause(arrived - self._last, usual_s):
                start, gap = arrived - usual_s, Gap.TIMED
            else:
                start, self._steps = self._last, self._steps + len(read)
                self.period_s += (max(arrived - start, 0) - usual_s) / self._steps
            step_s = max((arrived - start) / len(read), SHORTEST_STEP_S)
            self._last = start + len(read) * step_s
            for number in range(len(read)):
                yield start + (number + 1) * step_s, None if number else gap
