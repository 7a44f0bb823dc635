"""The plain CSV: time, subject, label and sensor columns."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hartool.errors import InputError
from hartool.reading.channels import READER_CHANNELS, ROLES, SEXES, UNITS, sensor_axis, unit_name
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Recording, subject_id
from hartool.reading.table import Table, parse_table, plain_numerals
from hartool.reading.text import Source, read_text

log = logging.getLogger(__name__)

SUFFIXES = (".csv", ".tsv")


def read_csv(source: Source, name: str, options: ReadOptions) -> list[Recording]:
    """Read a file as a recording for each of its subjects."""
    table = _find_table(source, options)
    columns = _channel_columns(table, options)
    channels = tuple(table.headings[column].name for column in columns)
    values = np.column_stack([_channel(table, column) for column in columns])
    times = _times(table, options)
    rows = _complete_rows(table, values, times)
    values *= _unit_factors(table, columns, values[rows], options)
    if times is not None:
        if times[rows[0]] > times[rows[-1]] and (np.diff(times[rows]) <= 0).all():
            rows = rows[::-1]
        times = times - times[rows[0]]
    label_names, label_codes = table.categories("label")
    subjects, subject_codes = table.categories("subject", subject_id)
    return [
        Recording(
            name=name,
            subject=(*subjects, "")[subject_codes[own[0]]],
            channels=channels,
            values=values[own],
            times=None if times is None else times[own],
            label_names=label_names,
            label_codes=label_codes[own],
        )
        for own in _rows_by_subject(rows, subject_codes, interleaved=times is not None)
    ]


def _find_table(source: Source, options: ReadOptions) -> Table:
    def is_header(names: Collection[str]) -> bool:
        if options.feature_table:
            return any(names)
        return any(sensor_axis(name) or name in (options.channels or ()) for name in names)

    expected = ", ".join(options.channels or ["a sensor column such as acc_x or wrist_gyro_z"])
    return parse_table(source, read_text(source, options.encoding), is_header, expected)


def _channel_columns(table: Table, options: ReadOptions) -> list[int]:
    names = [heading.name for heading in table.headings]
    if options.feature_table:
        return [column for column, name in enumerate(names) if name and name not in ROLES]
    axes = sorted(filter(None, map(sensor_axis, names)))
    known = [f"{axis.group}_{axis.axis}" for axis in axes]
    if set(READER_CHANNELS) <= set(names):
        known += [name for name in (*READER_CHANNELS, "sex") if name in names]
    wanted = options.channels or known
    columns = {name: table.find(name) for name in wanted}
    if missing := [name for name, column in columns.items() if column is None]:
        raise InputError(
            f"{table.source} has no column {', '.join(missing)} "
            f"(it has {', '.join(filter(None, names))}); add or rename it"
        )
    found = [column for column in columns.values() if column is not None]
    if options.channels:
        return found
    # A logger writes the columns of a sensor that is switched off, and leaves them empty.
    return [column for column in found if table.cells[column].notna().any()] or found


def _channel(table: Table, column: int) -> NDArray[np.float64]:
    cells = table.cells[column]
    if table.headings[column].name != "sex" or cells.dtype.kind in "iuf":
        return table.numbers(column)
    values = cells.astype(str).str.strip().str.lower().map(SEXES).to_numpy(np.float64)
    if (wrong := np.isnan(values) & cells.notna().to_numpy()).any():
        row = int(wrong.argmax())
        raise table.error(row, f"sex is {str(cells.iloc[row])[:40]!r}; write M or F, or 0 or 1")
    return values


def _times(table: Table, options: ReadOptions) -> NDArray[np.float64] | None:
    column = table.find("time")
    if options.rate_hz:
        return np.arange(len(table.cells)).astype(np.float64) / options.rate_hz
    if column is None or table.cells[column].isna().all():
        return None
    if re.search(r"\d:\d\d", str(table.cells[column].dropna().iloc[0])):
        return _clock_times(table, column)
    return table.numbers(column) * _factor(table, column, "time", table.headings[column].unit)


def _clock_times(table: Table, column: int) -> NDArray[np.float64]:
    text = plain_numerals(table.cells[column])
    dated = text.str.replace(r"^(?=\d\d?:\d\d:)", "2000-01-01 ", regex=True)
    moments = pd.to_datetime(dated, format="ISO8601", utc=True, errors="coerce")
    wrong = (moments.isna() & (text != "")).to_numpy()
    if wrong.any():
        row = int(wrong.argmax())
        raise table.error(
            row,
            f"time is {text.iloc[row][:40]!r}, which is neither a number nor like "
            "2024-01-31 12:00:00.020; correct it, or give --rate to ignore the column",
        )
    return np.asarray((moments - moments.min()).dt.total_seconds(), np.float64)


def _complete_rows(
    table: Table, values: NDArray[np.float64], times: NDArray[np.float64] | None
) -> NDArray[np.intp]:
    empty = np.isnan(values if times is None else np.column_stack([values, times]))
    incomplete = empty.any(axis=1)
    if incomplete.all():
        raise InputError(
            f"{table.source} has no row with a value in every column that is read; "
            "add samples, or pick the filled columns with --channels"
        )
    partial = np.flatnonzero(incomplete & ~empty.all(axis=1))
    if partial.size:
        log.warning(
            "%s: left out %d rows with an empty cell, the first on line %d",
            table.source,
            partial.size,
            table.cells.index[partial[0]],
        )
    return np.flatnonzero(~incomplete)


def _rows_by_subject(
    rows: NDArray[np.intp], codes: NDArray[np.int32], interleaved: bool
) -> list[NDArray[np.intp]]:
    """Without times to show the gap, a subject who comes back starts a new recording."""
    if interleaved:
        rows = rows[np.argsort(codes[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1)


def _unit_factors(
    table: Table, columns: list[int], values: NDArray[np.float64], options: ReadOptions
) -> NDArray[np.float64]:
    factors = np.ones(len(columns))
    if options.feature_table:
        return factors
    unstated: dict[str, list[int]] = defaultdict(list)
    for index, column in enumerate(columns):
        name, unit = table.headings[column]
        if axis := sensor_axis(name):
            unit = options.units.get(axis.sensor) or unit
            factors[index] = _factor(table, column, axis.sensor, unit)
            if axis.sensor == "acc" and not unit:
                unstated[axis.group].append(index)
    for group, indices in unstated.items():
        factors[indices] = _factor_from_gravity(table, group, values[:, indices])
    return factors


def _factor(table: Table, column: int, quantity: str, unit: str | None) -> float:
    known = UNITS[quantity]
    if unit and unit_name(unit) not in known:
        raise InputError(
            f"{table.source}: {table.headings[column].name} is in {unit!r}; "
            f"the known units are {', '.join(known)}"
        )
    return known[unit_name(unit)] if unit else 1.0


def _factor_from_gravity(table: Table, group: str, values: NDArray[np.float64]) -> float:
    """Worn sensors read about 1 g most of the time, which gives away another unit."""
    size = float(np.median(np.linalg.norm(values, axis=1)))
    if size < 5:
        return 1.0
    if 0.85 < size * UNITS["acc"]["m/s2"] < 1.3:
        log.warning(
            "%s: %s is about %.1f in size, so read as m/s2; --acc-unit overrides this",
            table.source,
            group,
            size,
        )
        return UNITS["acc"]["m/s2"]
    raise InputError(
        f"{table.source}: {group} is usually {size:.4g} in size, where gravity would give 1 g; "
        f"say which unit it is in with --acc-unit ({', '.join(UNITS['acc'])})"
    )
