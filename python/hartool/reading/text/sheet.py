"""One file's rows as arrays, in seconds, g and deg/s."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hartool.errors import InputError
from hartool.reading.formats import loggers
from hartool.reading.options import ReadOptions
from hartool.reading.recording import subject_id
from hartool.reading.text import units
from hartool.reading.text.channels import (
    READER_CHANNELS,
    ROLES,
    SEXES,
    UNITS,
    Heading,
    parse_heading,
    sensor_axis,
)
from hartool.reading.text.decoding import Source
from hartool.reading.text.headers import Header, read_tables
from hartool.reading.text.table import Table
from hartool.reading.text.times import SAMPLED_STEPS, Clock, TimeColumn, counted_times, packet_times

# Times with no unit are taken for seconds only if their steps are shorter than this.
SLOWEST_STEP_S, SLOWEST_READER_STEP_S = 2.0, 20.0


@dataclass
class Sheet:
    source: Source
    channels: tuple[str, ...]
    values: NDArray[np.float64]  # NaN for an empty cell
    clock: Clock | None
    lines: NDArray[np.int32]
    labels: tuple[tuple[str, ...], NDArray[np.int32]]  # as `Table.categories` gives them
    subjects: tuple[tuple[str, ...], NDArray[np.int32]]
    ignored: list[str]
    guesses: list[str]
    # The rest says how the cells were read, so that later rows of a live device can be read alike.
    columns: tuple[int, ...] = ()  # each channel's place in a row
    time_column: int | None = None
    factors: NDArray[np.float64] = field(default_factory=lambda: np.ones(0))
    unitless_groups: tuple[str, ...] = ()

    def axes(self, group: str) -> NDArray[np.float64]:
        own = [(a := sensor_axis(name)) is not None and a.group == group for name in self.channels]
        places = np.flatnonzero(own)
        is_run = len(places) and places[-1] - places[0] == len(places) - 1
        return self.values[:, slice(places[0], places[-1] + 1) if is_run else places]

    @property
    def groups(self) -> dict[str, str]:
        """Each device's accelerometer and gyroscope, and which of the two it is."""
        return {axis.group: axis.sensor for axis in filter(None, map(sensor_axis, self.channels))}


class _Categories:
    """A collector of one text column from the blocks of its table."""

    def __init__(self, name: str, spell: Callable[[str], str]) -> None:
        self._name, self._spell = name, spell
        self._places: dict[str, int] = {}
        self._blocks: list[NDArray[np.int32]] = []

    def add(self, table: Table) -> None:
        names, codes = table.categories(self._name, self._spell)
        places = [self._places.setdefault(name, len(self._places)) for name in names]
        self._blocks.append(np.array([*places, -1], np.int32)[codes])

    def whole(self) -> tuple[tuple[str, ...], NDArray[np.int32]]:
        return tuple(self._places), np.concatenate(self._blocks)


def read_sheet(source: Source, options: ReadOptions) -> Sheet:
    sensor = "a sensor column such as acc_x or wrist_gyro_z"
    expected = ", ".join(options.channels or ["the features" if options.feature_table else sensor])
    header, tables = read_tables(source, options, partial(_recognised, source, options), expected)
    return sheet_of(header, tables, options)


def sheet_of(header: Header, tables: Iterator[Table], options: ReadOptions) -> Sheet:
    """Read the channels, units and times of a file's rows, or of a sketch's first lines."""
    labels, subjects = _Categories("label", label_name), _Categories("subject", subject_id)
    first = next(tables)
    columns = (_feature_columns if options.feature_table else _channels)(first, options)
    time_column, doubts = (None, []) if options.rate_hz else _time_column(first, header)
    times = None if time_column is None else TimeColumn(time_column)
    blocks, lines = [], []
    for table in chain([first], tables):
        blocks.append(np.column_stack([_channel(table, column) for column in columns.values()]))
        lines.append(table.cells.index.to_numpy(np.int32))
        labels.add(table)
        subjects.add(table)
        if times:
            times.add(table)

    used, ignored = [], []
    for column, heading in enumerate(header.headings):
        has_role = heading.name in ROLES and not (heading.name == "time" and _is_renamed(heading))
        if has_role or column in (*columns.values(), time_column):
            used.append(heading)
        elif heading.name:
            ignored.append(heading.written)
    sheet = Sheet(
        *(first.source, tuple(columns), _stacked(blocks), None, np.concatenate(lines)),
        *(labels.whole(), subjects.whole(), ignored, loggers.renamings(used) + doubts),
        columns=tuple(columns.values()),
        time_column=time_column,
    )
    _set_clock(sheet, times, header, options)
    if not options.feature_table:
        _convert_units(sheet, first, list(columns.values()), options)
        sheet.guesses += _lacking_axes(sheet, header.headings)
    return sheet


def _lacking_axes(sheet: Sheet, headings: list[Heading]) -> list[str]:
    """Describe each sensor that has just two axes, since its third is probably misnamed."""
    empty = [len(column) and np.isnan(column).all() for column in sheet.values.T]
    names = {h.name for h in headings} - set(compress(sheet.channels, empty))
    lacking = (
        [f"{g}_{axis}" for axis in "xyz" if f"{g}_{axis}" not in names] for g in sheet.groups
    )
    return [
        f"{group} has only two of its three axes; if {own[0]} is there, name it with --columns"
        for group, own in zip(sheet.groups, lacking, strict=True)
        if len(own) == 1
    ]


def label_name(written: str) -> str:
    """Spell a whole number without decimals: pandas writes 1 as 1.0 if its column has a gap."""
    whole = re.fullmatch(r"(-?[0-9]+)[.,]0+", written)
    return whole[1] if whole else written


def _recognised(
    source: Source, options: ReadOptions, headings: list[Heading], above: list[str]
) -> list[Heading] | None:
    wanted = options.channels or ()
    if not options.feature_table:
        named = loggers.by_our_names(headings, above, source.name, wanted)
        return named if any(sensor_axis(h.name) or h.name in wanted for h in named) else None
    words = [heading.written for heading in headings if heading.written]
    if wanted:
        return None if set(words).isdisjoint(wanted) else headings
    # pandas heads unnamed columns with 0, 1, 2 and so on.
    counted = words == [str(number) for number in range(len(words))] and len(words) > 1
    return headings if counted or any(re.search(r"[^-+.,\deE]", w) for w in words) else None


def _channels(table: Table, options: ReadOptions) -> dict[str, int]:
    names = [heading.name for heading in table.headings]
    axes = sorted(filter(None, map(sensor_axis, names)))
    if options.channels:
        wanted = options.needed_of(names)
        # All of an accelerometer's axes tell its unit, whichever of them are wanted.
        groups = {axis.group for axis in filter(None, map(sensor_axis, wanted))}
        known = [*wanted, *(a.name for a in axes if a.group in groups and a.sensor == "acc")]
    else:
        known = [axis.name for axis in axes]
        if set(READER_CHANNELS) <= set(names):
            known += [name for name in (*READER_CHANNELS, "sex") if name in names]
    if not known:
        raise InputError(f"{table.source}: --columns names no sensor column, such as acc_x")
    return _all_found(table, {name: table.find(name) for name in known})


def _feature_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    """Find the features by their names as written, since `x (mean)` is not `x (max)`."""
    wanted = options.channels or [h.written for h in table.headings if h.name not in ("", *ROLES)]
    if not wanted:
        raise InputError(f"{table.source} has no column of features; add them")
    return _all_found(table, {name: table.find(name, as_written=True) for name in wanted})


def _all_found(table: Table, columns: dict[str, int | None]) -> dict[str, int]:
    if missing := [name for name, column in columns.items() if column is None]:
        present = ", ".join(heading.written for heading in table.headings if heading.written)
        raise InputError(
            f"{table.source} has no column {', '.join(missing)} (it has {present}); "
            "add it, or name it with --columns"
        )
    return {name: column for name, column in columns.items() if column is not None}


def _channel(table: Table, column: int) -> NDArray[np.float64]:
    cells = table.cells[column]
    if table.headings[column].name != "sex" or cells.dtype.kind in "iuf":
        return table.numbers(column)
    values = np.asarray(cells.astype(str).str.strip().str.lower().map(SEXES), np.float64)
    if (wrong := np.isnan(values) & cells.notna().to_numpy()).any():
        row = int(wrong.argmax())
        raise table.error(row, f"sex is {str(cells.iloc[row])[:40]!r}; write M or F, or 0 or 1")
    return values


def _stacked(blocks: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    """Stack the blocks, and let go of each as it is copied, to save memory."""
    end = sum(map(len, blocks))
    whole = np.empty((end, blocks[0].shape[1]))
    while blocks:
        block = blocks.pop()
        whole[end - len(block) : end] = block
        end -= len(block)
    return whole


def _time_column(table: Table, header: Header) -> tuple[int | None, list[str]]:
    """Find the time column, and say why if one that is named like it is passed over."""
    counters = loggers.COUNTER_COLUMNS if loggers.stated_rate(header.above) else ()
    found = (table.find(name) for name in ("time", "timestamp", *counters))
    column = next((column for column in found if column is not None), None)
    if column is not None and _is_renamed(table.headings[column]):
        top = replace(table, cells=table.cells.head(100))
        try:
            TimeColumn(column).add(top)
        except InputError:
            # A name such as `t` may head something else, but a column of numbers is a damaged one.
            numbers = pd.to_numeric(top.cells[column].dropna(), errors="coerce")
            if numbers.notna().mean() > 0.5:
                raise
            written = table.headings[column].written
            return None, [f"{written} has cells that are no times, so it is not read as the time"]
    return column, []


def _is_renamed(heading: Heading) -> bool:
    return parse_heading(heading.written).name != heading.name


def _set_clock(
    sheet: Sheet, times: TimeColumn | None, header: Header, options: ReadOptions
) -> None:
    rate_hz = options.rate_hz or loggers.stated_rate(header.above)
    is_counter = times and header.headings[times.column].name in loggers.COUNTER_COLUMNS
    slowest = SLOWEST_READER_STEP_S if "rssi" in sheet.channels else SLOWEST_STEP_S
    can_guess = sheet.groups and not (options.feature_table or is_counter)
    clock = times.clock(slowest if can_guess else None) if times else None
    if times and clock and _is_no_clock(header.headings[times.column], clock):
        sheet.guesses.append(f"{header.headings[times.column].written} does not run like a clock")
        clock = None
    if rate_hz and (is_counter or clock is None):
        counted = counted_times(sheet.subjects[1], rate_hz)
        guess = f"the rate is {rate_hz:g} Hz, as a comment says" * (not options.rate_hz)
        clock = Clock(packet_times(clock, rate_hz) if clock else counted, guess=guess)
    sheet.clock = clock
    sheet.guesses += [clock.guess] if clock and clock.guess else []


def _is_no_clock(heading: Heading, clock: Clock) -> bool:
    """Tell whether a column that only might be the time goes up and down too much to be it.

    A column such as `t` can as well be a temperature.
    """
    if not _is_renamed(heading) or len(clock.seconds) < 20:
        return False
    steps = np.diff(clock.seconds[:SAMPLED_STEPS])
    fewer, more = sorted([(steps > 0).sum(), (steps < 0).sum()])
    return bool(fewer >= more / 2)


def _convert_units(sheet: Sheet, table: Table, columns: list[int], options: ReadOptions) -> None:
    factors = np.ones(len(columns))
    unstated: dict[str, list[int]] = defaultdict(list)
    for index, column in enumerate(columns):
        heading = table.headings[column]
        if axis := sensor_axis(heading.name):
            unit = options.units.get(axis.sensor) or heading.unit
            factors[index] = table.factor(column, axis.sensor, unit)
            if not unit:
                unstated[axis.group].append(index)
    for group, indices in unstated.items():
        if sheet.groups[group] == "acc":
            unit = units.unit_from_gravity(sheet.source, group, sheet.axes(group))
            factors[indices] = table.factor(columns[indices[0]], "acc", unit)
            sheet.guesses += [units.gravity_guess(group, unit)] * (unit != "g")
    in_counts = _gyros_in_counts(sheet, factors, unstated)
    sheet.values *= factors
    sheet.factors, sheet.unitless_groups = factors, tuple(unstated)
    doubts = radian_doubts(sheet)
    for group in unstated:
        acc = group.removesuffix("gyro") + "acc"
        if group in in_counts:
            sheet.guesses.append(
                f"{group} is read as deg/s, but has whole numbers, like the counts of {acc}; "
                f"{units.COUNTS_ADVICE}"
            )
        elif group in doubts:
            sheet.guesses.append(doubts[group])
        elif sheet.groups[group] == "gyro" and acc in unstated and factors[unstated[acc][0]] != 1:
            sheet.guesses.append(f"{group} has no unit, so it is read as deg/s; see --gyro-unit")


def _gyros_in_counts(
    sheet: Sheet, factors: NDArray[np.float64], unstated: Iterable[str]
) -> list[str]:
    """List the gyroscopes that have no unit and whole numbers, beside an acc in counts."""
    counting = {
        f"{axis.prefix}gyro"
        for axis, factor in zip(map(sensor_axis, sheet.channels), factors, strict=True)
        if axis and axis.sensor == "acc" and factor not in UNITS["acc"].values()
    }
    return [group for group in unstated if group in counting and units.is_whole(sheet.axes(group))]


def radian_doubts(sheet: Sheet) -> dict[str, str]:
    """Return a warning for each gyroscope that has no unit and seems to be in rad/s."""
    doubts = {}
    for group in sheet.unitless_groups:
        acc = group.removesuffix("gyro") + "acc"
        if acc in sheet.groups and units.seems_radians(sheet.axes(acc), sheet.axes(group)):
            doubts[group] = (
                f"{group} is read as deg/s, and hardly turns while {acc} moves; "
                "if it is in rad/s, give --gyro-unit rad/s"
            )
    return doubts
