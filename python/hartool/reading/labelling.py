"""Labels for files that have no column of them: from intervals, or from names."""

import logging
import re
from collections import Counter
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.reading.channels import Heading
from hartool.reading.headers import NoHeaderError, read_tables
from hartool.reading.options import ReadOptions
from hartool.reading.recording import UNLABELLED, Dataset, in_natural_order
from hartool.reading.sheet import Sheet, label_name
from hartool.reading.table import Table
from hartool.reading.text import Source
from hartool.reading.times import clock_seconds

log = logging.getLogger(__name__)

NAMED = ("file", "folder")
# With this many classes for each file or more, names are unlikely to be those of activities.
A_CLASS_A_FILE = 0.7
INTERVAL_COLUMNS = {
    "start": r"(start|begin|from|onset)(_?time)?(_m?s)?",
    "end": r"(end|stop|to|offset)(_?time)?(_m?s)?",
    "label": r"labels?|activity|class",
    "recording": r"recording|file(_?name)?",
}
# Names are taken for labels unasked only if one of them starts like this.
ACTIVITY = re.compile(
    r"(?i)\b(walk|run|jog|sit|stand|lying|lie|lay|idle|still|rest|sleep|fall|jump|cycl|bik|"
    r"(up|down)?stair|wave|shake|squat)"
)


class Item(NamedTuple):
    sheet: Sheet
    name: str
    place: PurePosixPath  # its path with no suffix, and no sensor's name


class Intervals(NamedTuple):
    source: Source
    rows: pd.DataFrame  # start, end, label and recording
    tick: float | None  # the seconds in its unit, if it names one


def read_intervals(source: Source, options: ReadOptions, asked: bool) -> Intervals | None:
    try:
        plain = ReadOptions(encoding=options.encoding)
        first, *others = read_tables(source, plain, lambda line, _: _recognised(line, asked), "")[1]
    except NoHeaderError:
        return None
    table = Table(
        source, first.headings, pd.concat([t.cells for t in (first, *others)]), first.delimiter
    )
    rows, tick = pd.DataFrame(index=table.cells.index), None
    for name in ("start", "end"):
        column = [heading.name for heading in table.headings].index(name)
        if table.cells[column].astype(str).str.contains(r"\d:\d\d").any():
            rows[name], tick = clock_seconds(table, column)[0][0], 1.0
        else:
            rows[name], unit = table.numbers(column), table.headings[column].unit
            tick = table.factor(column, "time", unit) if unit else tick
    if not (sound := (rows["start"] <= rows["end"]).to_numpy()).all():
        raise table.error(int(sound.argmin()), "an interval needs a start, and an end after it")
    for name, spell in (("label", label_name), ("recording", str)):
        names, codes = table.categories(name, spell)
        rows[name] = np.array([*names, ""])[codes]
    return Intervals(source, rows, tick)


def label(
    items: list[Item], found: dict[PurePosixPath, Intervals], options: ReadOptions
) -> str | None:
    """Set the sheets' labels as the options say, or else where they have none and it is clear.

    Returns "file" or "folder" if those names gave the labels.
    """
    with_labels = {item.name for item in items if item.sheet.labels[0]}
    if options.labels in NAMED:
        _by_name(items, _names(items, options.labels), "")
        return options.labels
    if options.labels:
        if not (stated := read_intervals(Path(options.labels), options, asked=True)):
            raise InputError(f"{options.labels} has no header start,end,label; add it")
        _by_intervals(items, stated)
    elif found:
        for path, intervals in found.items():
            stem = re.sub(r"(?i)[-_ .]*(labels?|intervals?|annotations?)", "", path.stem)
            below = [item for item in items if path.parent in (item.place, *item.place.parents)]
            own = [item for item in below if item.place.name == stem] or below
            if labelled := [item.name for item in own if item.name in with_labels]:
                raise InputError(
                    f"{labelled[0]} has labels, and {intervals.source} has others; "
                    "move that file out, or name it with --labels"
                )
            _by_intervals(own, intervals)
    elif not with_labels:
        is_edge_impulse = all(
            "." in place.name and sheet.clock and sheet.clock.tick == 1e-3
            for sheet, _, place in items
        )
        for kind in ("folder", "file"):
            names = _names(items, kind)
            likely = any(ACTIVITY.search(name.replace("_", " ")) for name in names)
            if (likely and len(set(names)) > 1) or (is_edge_impulse and kind == "file"):
                guess = f"the labels are taken from the {kind} names; --labels overrides this"
                _by_name(items, names, guess)
                return kind
    return None


def warn_of_a_class_a_file(dataset: Dataset) -> None:
    """Warn where names seem to tell takes apart, not activities. Only their author can be sure."""
    named = {r.name: r for r in dataset.recordings if r.labelled_by}
    classes = in_natural_order({recording.label_names[0] for recording in named.values()})
    if len(classes) > 1 and len(classes) >= A_CLASS_A_FILE * len(named):
        kind = next(iter(named.values())).labelled_by
        log.warning(
            "the %s names give %d classes for %d files (%s), about a class a file; if those are "
            "not the activities, put each activity's files in a folder and give --labels folder",
            *(
                kind,
                len(classes),
                len(named),
                ", ".join(classes[:5] + ["..."] * (len(classes) > 5)),
            ),
        )


def _recognised(headings: list[Heading], asked: bool) -> list[Heading] | None:
    # What `predict` prints has these columns too, and is no truth.
    if not asked and any(heading.name == "confidence" for heading in headings):
        return None
    named = []
    for heading in headings:
        role = next((r for r, p in INTERVAL_COLUMNS.items() if re.fullmatch(p, heading.name)), "")
        unit = heading.unit or ("ms" if heading.name.endswith("_ms") else None)
        named.append(Heading(role, unit, heading.written))
    return named if {"start", "end", "label"} <= {heading.name for heading in named} else None


def _names(items: list[Item], kind: str) -> list[str]:
    """A file's name up to a dot that all have, or else without numbers and shared words."""
    if kind == "folder":
        return [item.place.parent.name or item.place.name for item in items]
    stems = [item.place.name.partition(".")[0] for item in items]
    if all("." in item.place.name for item in items):
        return stems
    words = [
        [w for part in re.split(r"[-_ ]+", stem) if (w := part.rstrip("0123456789")).isalpha()]
        for stem in stems
    ]
    counts = Counter(word for own in words for word in set(own))
    own_words = [[word for word in own if counts[word] < len(items)] for own in words]
    words = own_words if all(own_words) else words
    return ["_".join(own) or stem for own, stem in zip(words, stems, strict=True)]


def _by_name(items: list[Item], names: list[str], guess: str) -> None:
    for (sheet, _, _), name in zip(items, names, strict=True):
        sheet.labels = (name,), np.zeros(len(sheet.values), np.int32)
        sheet.guesses += [guess] * bool(guess)


def _by_intervals(items: list[Item], intervals: Intervals) -> None:
    rows, source = intervals.rows, intervals.source
    if len(items) != 1 and (rows["recording"] == "").any():
        raise InputError(
            f"{source} does not say which of {len(items)} recordings it labels; "
            "add a recording column, or name it like RECORDING.labels.csv"
        )
    used = np.zeros(len(rows), bool)
    for sheet, name, place in items:
        own = rows["recording"].isin(["", name, place.name, sheet.source.name]).to_numpy()
        used |= own
        if own.any():
            _apply(sheet, intervals._replace(rows=rows[own]))
    if not used.all():
        log.warning("%s: there is no recording %s", source, rows["recording"][~used].iloc[0])


def _apply(sheet: Sheet, intervals: Intervals) -> None:
    if sheet.clock is None:
        raise InputError(f"{sheet.source} has no times to find intervals by; give --rate")
    times, origin, tick, _ = sheet.clock
    edges = intervals.rows[["start", "end"]].to_numpy()
    first, last = np.nanmin(times), np.nanmax(times)
    own, plain = edges * (intervals.tick or tick), edges * (intervals.tick or 1)
    ways = [own - origin, plain - first, own - first, plain - origin]

    def fit(way: np.ndarray) -> tuple[int, float]:
        inside = (way[:, 0] >= first - 1) & (way[:, 0] <= last) & (way[:, 1] <= 1.5 * last + 1)
        return int(inside.sum()), float(np.diff(way.clip(first, last)).sum())

    # They may be by the file's own clock, or count from its first sample.
    order = np.argsort(times, kind="stable")
    places = np.searchsorted(times[order], max(ways, key=fit) - 1e-6)
    names = tuple(name for name in dict.fromkeys(intervals.rows["label"]) if name)
    codes, overlaps = np.full(len(times), UNLABELLED, np.int32), 0
    for (start, end), name in zip(places, intervals.rows["label"], strict=True):
        code, rows = names.index(name) if name else UNLABELLED, order[start:end]
        overlaps += not np.isin(codes[rows], (UNLABELLED, code)).all()
        codes[rows] = code
    if names and (codes == UNLABELLED).all():
        raise InputError(
            f"{intervals.source}: no interval lies within {sheet.source}; "
            "give them in seconds from its first sample"
        )
    if overlaps:
        log.warning("%s: %d intervals overlap earlier ones, and win", intervals.source, overlaps)
    sheet.labels = names, codes
    sheet.guesses.append("the labels are taken from a file of intervals")
