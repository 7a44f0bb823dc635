"""The tables of a folder: which are one recording, which hold labels, and which hold neither."""

import logging
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from hartool.errors import InputError
from hartool.logs import MANY_FILES, progress
from hartool.reading.formats.loggers import sensor_file
from hartool.reading.formats.plain_csv import recordings_of
from hartool.reading.join import onto
from hartool.reading.labels import labelling
from hartool.reading.labels.intervals import read_intervals
from hartool.reading.labels.item import Item
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Recording
from hartool.reading.text import units
from hartool.reading.text.decoding import Source
from hartool.reading.text.headers import NoHeaderError
from hartool.reading.text.sheet import Sheet, read_sheet

log = logging.getLogger(__name__)

JOINED = ("total", "acc", "linear", "gravity", "gyro")
Tables = dict[PurePosixPath, Source]


class Found(NamedTuple):
    sheet: Sheet
    place: PurePosixPath  # its path with no suffix, and no sensor's name
    stem: str
    path: PurePosixPath  # its name, if another file has the same stem


def read_tables(tables: Tables, above: str, options: ReadOptions) -> list[Recording]:
    """Read the tables as recordings. `above` names the folder that their paths start in."""
    if options.labels not in (None, *labelling.NAMED):
        stated = Path(str(options.labels)).resolve()
        tables = {
            n: s for n, s in tables.items() if not isinstance(s, Path) or s.resolve() != stated
        }
    sessions = {} if options.feature_table else _sessions(tables)
    found, others = _read_sheets(tables, sessions, above, options)

    intervals, unread = {}, {}
    for path, error in others.items():
        if own := read_intervals(tables[path], options, asked=False):
            intervals[above / path] = own
        else:
            unread[path] = error
    # Beside its sensors' files, a logger leaves notes and other sensors; phyphox, in `meta`.
    homes = {
        path.parent for own in sessions.values() for path in own.values() if path not in others
    }
    for path, problem in unread.items():
        if not found or (homes.isdisjoint(path.parents) and path.parent.name != "meta"):
            raise problem
    if not found:
        raise InputError(f"{above or 'the data'} holds intervals, and no samples; name those too")
    if unread:
        log.warning("%d files hold no acc or gyro, such as %s", len(unread), next(iter(unread)))

    repeats = Counter(own.stem for own in found)
    items = [
        Item(sheet, stem if repeats[stem] == 1 else str(path), above / place)
        for sheet, place, stem, path in found
    ]
    labelled_by = None if options.feature_table else labelling.label(items, intervals, options)
    return [
        replace(recording, labelled_by=labelled_by)
        for sheet, name, _ in items
        for recording in recordings_of(sheet, name, options)
    ]


def _sessions(tables: Tables) -> dict[PurePosixPath, dict[str, PurePosixPath]]:
    """Group the files that are named for a sensor, by the rest of their path and by that sensor."""
    sessions: dict[PurePosixPath, dict[str, PurePosixPath]] = defaultdict(dict)
    for path in tables:
        if (found := sensor_file(path.name)) and found.sensor in JOINED:
            sessions[path.parent / found.session].setdefault(found.sensor, path)
    return sessions


def _read_sheets(
    tables: Tables,
    sessions: dict[PurePosixPath, dict[str, PurePosixPath]],
    above: str,
    options: ReadOptions,
) -> tuple[list[Found], dict[PurePosixPath, NoHeaderError]]:
    places = {path: place for place, own in sessions.items() for path in own.values()}
    found, others, done = [], {}, set()
    for path in progress(tables, len(tables), "reading files", quiet_below=MANY_FILES):
        if path in done:
            continue
        place = places.get(path, path.with_suffix(""))
        if path in places and (joined := _joined(sessions[place], tables, options)):
            found.append(Found(joined, place, place.name or above, place))
            done |= set(sessions[place].values())
            continue
        try:
            found.append(Found(read_sheet(tables[path], options), place, path.stem, path))
        except NoHeaderError as error:
            others[path] = error
    return found, others


def _joined(files: dict[str, PurePosixPath], tables: Tables, options: ReadOptions) -> Sheet | None:
    """Join the files of one recording's sensors, on the accelerometer's clock.

    Return None unless each file has just one sensor.
    """
    if len(files) < 2:
        return None
    sheets = {}
    for sensor in JOINED:
        if sensor in files:
            try:
                sheet = read_sheet(tables[files[sensor]], replace(options, channels=None))
            except NoHeaderError:
                continue
            if set(sheet.groups.values()) != {"gyro" if sensor == "gyro" else "acc"}:
                return None
            if len(sheet.values):
                sheets[sensor] = sheet
    gyro, gravity = sheets.pop("gyro", None), sheets.pop("gravity", None)
    whole = next(iter(sheets.values()), gyro)
    if whole is None:
        return None
    used = [whole]
    if gravity and gravity.channels == whole.channels and _has_no_gravity(whole, gravity):
        whole.values += _on_clock_of(whole, gravity)
        used.append(gravity)
    if gyro and gyro is not whole:
        whole.values = np.hstack([whole.values, _on_clock_of(whole, gyro)])
        whole.channels += gyro.channels
        used.append(gyro)
    sensors = ", ".join(str(getattr(sensor_file(s.source.name), "sensor", "")) for s in used)
    whole.guesses = [guess for sheet in used for guess in sheet.guesses]
    if len(used) > 1:
        whole.guesses.append(f"the files of {sensors} are joined by time as one recording")
    return whole


def _has_no_gravity(acc: Sheet, gravity: Sheet) -> bool:
    def size(sheet: Sheet) -> float:
        return float(np.linalg.norm(np.nanmean(sheet.values[: units.BLOCK_ROWS], axis=0)))

    is_short = len(acc.values) < units.BLOCK_ROWS
    return size(acc) < size(gravity) / 2 if is_short else units.lacks_gravity(acc.values)


def _on_clock_of(first: Sheet, other: Sheet) -> units.Floats:
    if first.clock is None or other.clock is None:
        if len(first.values) == len(other.values):
            return other.values
        raise InputError(
            f"{first.source} and {other.source} have no times, and differ in length; add the times"
        )
    grid, times = (
        first.clock.seconds,
        other.clock.seconds + (other.clock.origin - first.clock.origin),
    )
    if np.array_equal(grid, times):
        return other.values
    whole = ~np.isnan(times) & ~np.isnan(other.values).any(axis=1)
    out = np.full((len(grid), len(other.channels)), np.nan)
    if whole.any():
        out[~np.isnan(grid)] = onto(times[whole], other.values[whole], grid[~np.isnan(grid)])
    if np.isnan(out).all():
        raise InputError(
            f"{first.source} and {other.source} have no time in common; read them apart"
        )
    return out
