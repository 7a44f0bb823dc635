"""A table's time column, in seconds."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hartool.reading.text.channels import UNITS
from hartool.reading.text.table import Table, plain_numerals

Floats = NDArray[np.float64]

DAY_SECONDS = 86400
ORIGIN = pd.Timestamp("2000-01-01", tz="UTC")
UNIX_SECONDS = (1e9, 4e9)
SAMPLED_STEPS = 100_000
COUNTER_PERIOD = 65536
UNIT_WORDS = {"ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


class Clock(NamedTuple):
    """The times of a table's rows. A value in the column is `(origin + seconds) / tick`."""

    seconds: Floats  # since the first known time; NaN for an empty cell
    origin: float = 0.0
    tick: float = 1.0
    guess: str = ""


@dataclass
class TimeColumn:
    """A collector of the time column from the blocks of its table."""

    column: int
    # Each block has a row for each way to read it: day first and month first may both be possible.
    blocks: list[Floats] = field(default_factory=list)
    is_clock: bool = False
    has_dates: bool = False
    tick: float | None = None

    def add(self, table: Table) -> None:
        cells = table.cells[self.column].dropna()
        if len(cells) and re.search(r"\d:\d\d|\dT\d", str(cells.iloc[0])):
            self.is_clock = True
        if self.is_clock:
            readings, has_dates = clock_seconds(table, self.column)
            self.has_dates |= has_dates
        else:
            readings = table.numbers(self.column)[None]
            if unit := table.headings[self.column].unit:
                self.tick = table.factor(self.column, "time", unit)
        self.blocks.append(readings)

    def clock(self, slowest_step_s: float | None) -> Clock | None:
        """Turn the column into a clock, or return None if it is empty.

        With no `slowest_step_s`, numbers that have no unit are seconds.
        """
        ways = max(map(len, self.blocks))
        readings = np.hstack([np.broadcast_to(b, (ways, b.shape[1])) for b in self.blocks])
        self.blocks.clear()
        values = min(readings, key=_doubt) if ways > 1 else readings[0]
        known = ~np.isnan(values)
        if not known.any():
            return None
        if self.is_clock and not self.has_dates:
            # A clock with no date starts again at midnight.
            values[known] = np.unwrap(values[known], period=DAY_SECONDS)
        tick, guess = self.tick or 1.0, ""
        if slowest_step_s and not (self.is_clock or self.tick):
            tick, guess = _unit_from_steps(values[:SAMPLED_STEPS], slowest_step_s)
        first = float(values[known.argmax()])
        values -= first
        values *= tick
        return Clock(values, first * tick, tick, guess)


def counted_times(subject_codes: NDArray[np.int32], rate_hz: float) -> Floats:
    """Make times from a stated rate. Subjects whose rows take turns each have their own count."""
    changes = np.count_nonzero(np.diff(subject_codes))
    if 4 * changes > len(subject_codes):
        counts = pd.Series(subject_codes).groupby(subject_codes).cumcount()
        return np.asarray(counts / rate_hz, np.float64)
    return np.asarray(np.arange(len(subject_codes)) / rate_hz, np.float64)


def packet_times(counter: Clock, rate_hz: float) -> Floats:
    """Make times from a logger's counter, which wraps, and shows the packets that were lost."""
    counts, known = counter.seconds, ~np.isnan(counter.seconds)
    counts[known] = np.unwrap(counts[known], period=COUNTER_PERIOD)
    return counts / rate_hz


def clock_seconds(table: Table, column: int) -> tuple[Floats, bool]:
    """Parse dates or times of day, with a row for each way to read them.

    Also tell whether the column has dates.
    """
    text = plain_numerals(table.cells[column]).str.replace(",", ".")
    text = text.str.replace(r"(\d\d?)[:.](\d\d)[:.](\d\d)[:_](\d{3})$", r"\1:\2:\3.\4", regex=True)
    text = text.str.replace(r"T(\d\d)\.(\d\d)\.", r"T\1:\2:", regex=True)
    dated = text.str.replace(r"^(?=\d\d?:\d\d:)", "2000-01-01 ", regex=True)
    local = r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})[ .T]+(?=\d\d?:\d\d:)"
    orders = [dated.str.replace(local, order, regex=True) for order in (r"\3-\2-\1 ", r"\3-\1-\2 ")]
    ways = []
    for order in orders[: 1 if orders[0].equals(orders[1]) else 2]:
        moments = pd.to_datetime(order, format="ISO8601", utc=True, errors="coerce")
        ways.append(np.array((moments - ORIGIN).dt.total_seconds(), np.float64))
    wrong = min((np.isnan(way) & (text != "").to_numpy() for way in ways), key=np.sum)
    if wrong.any():
        row = int(wrong.argmax())
        raise table.error(
            row,
            f"{table.headings[column].name} is {text.iloc[row][:40]!r}, which is neither a number "
            "nor like 2024-01-31 12:00:00.020; correct it, or give --rate to ignore the column",
        )
    return np.array(ways), bool(dated.equals(text))


def _doubt(seconds: Floats) -> tuple[int, float]:
    """Rank a way to read dates, lowest for the likeliest.

    Days and months that are mixed up give dates that do not exist, or that leap.
    """
    known = seconds[~np.isnan(seconds)]
    return -len(known), float(np.ptp(known)) if known.size else 0.0


def _unit_from_steps(values: Floats, slowest_step_s: float) -> tuple[float, str]:
    """Guess the largest unit that makes the samples no slower than they can be."""
    values = values[~np.isnan(values)]
    steps = np.abs(np.diff(values))
    if not steps.any():
        return 1.0, ""
    step = float(steps[steps <= 10 * np.median(steps[steps > 0])].mean())
    dates = (
        unit for unit, tick in UNITS["time"].items() if _is_date(values[0] * tick, step * tick)
    )
    fitting = (unit for unit, tick in UNITS["time"].items() if step * tick < slowest_step_s)
    unit = next(dates, None) or next(fitting, "ns")
    if unit == "s":
        counts = step >= 1 and slowest_step_s <= 2 and len(values) > 20
        return 1.0, "the times are read as seconds; if they only count rows, give --rate" * counts
    return UNITS["time"][unit], f"the times are read as {UNIT_WORDS[unit]}; --rate overrides this"


def _is_date(seconds: float, step_s: float) -> bool:
    # A finer clock that counts from a boot can reach the same size, in far larger steps.
    return UNIX_SECONDS[0] < seconds < UNIX_SECONDS[1] and 1e-5 < step_s < 100
