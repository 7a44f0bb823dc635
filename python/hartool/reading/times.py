"""A table's time column, in seconds."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hartool.reading.table import Table, plain_numerals

DAY_SECONDS = 86400


def read_times(table: Table) -> NDArray[np.float64] | None:
    """NaN for an empty cell; None where there are no times."""
    column = table.find("time")
    column = table.find("timestamp") if column is None else column
    if column is None or table.cells[column].isna().all():
        return None
    if re.search(r"\d:\d\d", str(table.cells[column].dropna().iloc[0])):
        return _clock_times(table, column)
    return table.numbers(column) * table.factor(column, "time", table.headings[column].unit)


def counted_times(subject_codes: NDArray[np.int32], rate_hz: float) -> NDArray[np.float64]:
    """Times from a stated rate. Subjects whose rows take turns each have their own count."""
    changes = np.count_nonzero(np.diff(subject_codes))
    if 4 * changes > len(subject_codes):
        counts = pd.Series(subject_codes).groupby(subject_codes).cumcount()
        return np.asarray(counts / rate_hz, np.float64)
    return np.asarray(np.arange(len(subject_codes)) / rate_hz, np.float64)


def _clock_times(table: Table, column: int) -> NDArray[np.float64]:
    text = plain_numerals(table.cells[column]).str.replace(",", ".")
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
    seconds = np.array((moments - moments.min()).dt.total_seconds(), np.float64)
    if not dated.equals(text):
        # A clock with no date starts again at midnight.
        known = ~np.isnan(seconds)
        seconds[known] = np.unwrap(seconds[known], period=DAY_SECONDS)
    return seconds
