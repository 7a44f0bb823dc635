"""HAPT (UCI 341), by Reyes-Ortiz, Oneto, Samà, Parra and Anguita, as they publish it."""

import io
import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hartool.errors import InputError
from hartool.reading.options import ReadOptions
from hartool.reading.recording import UNLABELLED, Recording, subject_id
from hartool.reading.text.channels import UNITS
from hartool.reading.text.decoding import Source, read_text

log = logging.getLogger(__name__)

RATE_HZ = 50.0
SIGNAL_FILE = re.compile(
    r"(?P<sensor>acc|gyro)_(?P<name>exp(?P<experiment>\d+)_user(?P<subject>\d+))\.txt",
    re.IGNORECASE,
)
FACTORS = {"acc": UNITS["acc"]["g"], "gyro": UNITS["gyro"]["rad/s"]}
# Used when activity_labels.txt was not copied along.
ACTIVITIES = (
    *("WALKING", "WALKING_UPSTAIRS", "WALKING_DOWNSTAIRS", "SITTING", "STANDING", "LAYING"),
    *("STAND_TO_SIT", "SIT_TO_STAND", "SIT_TO_LIE", "LIE_TO_SIT", "STAND_TO_LIE", "LIE_TO_STAND"),
)


def is_signal_file(source: Source) -> bool:
    return SIGNAL_FILE.fullmatch(source.name) is not None


def subjects_in(files: Iterable[Source]) -> set[str]:
    return {subject_id(m["subject"]) for file in files if (m := SIGNAL_FILE.fullmatch(file.name))}


def read_hapt(files: list[Source], options: ReadOptions) -> list[Recording]:
    """Read the wanted subjects' recordings from whichever of the files are there."""
    by_name = {file.name.lower(): file for file in files}
    activities = _activities(by_name.get("activity_labels.txt"), options)
    label_file = by_name.get("labels.txt")
    if label_file is None:
        log.warning("labels.txt is missing, so the HAPT recordings are unlabelled")
    intervals = _intervals(label_file, activities, options) if label_file else {}

    experiments: dict[tuple[int, str, str], dict[str, Source]] = defaultdict(dict)
    for file in files:
        match = SIGNAL_FILE.fullmatch(file.name)
        if match and options.wants(subject := subject_id(match["subject"])):
            sensors = experiments[int(match["experiment"]), match["name"], subject]
            if (twin := sensors.setdefault(match["sensor"].lower(), file)) is not file:
                raise InputError(f"{file} and {twin} are the same recording; keep one")

    recordings = []
    for (experiment, name, subject), sensors in sorted(experiments.items()):
        values = _signals(sensors, options)
        codes = np.full(len(values), UNLABELLED, np.int32)
        for code, first, last in intervals.get(experiment, ()):
            codes[first - 1 : last] = code
        if any(last > len(values) for _, _, last in intervals.get(experiment, ())):
            log.warning("%s ends before its labels do; is the file cut short?", name)
        recordings.append(
            Recording(
                name=name,
                subject=subject,
                channels=tuple(f"{sensor}_{axis}" for sensor in sorted(sensors) for axis in "xyz"),
                values=values,
                times=np.arange(len(values), dtype=np.float64) / (options.rate_hz or RATE_HZ),
                label_names=tuple(activities.values()),
                label_codes=codes,
            )
        )
    return recordings


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if cells := line.split():
            yield number, cells


def _activities(source: Source | None, options: ReadOptions) -> dict[int, str]:
    if source is None:
        return dict(enumerate(ACTIVITIES, start=1))
    activities = {}
    for line, (number, *words) in _rows(read_text(source, options.encoding)):
        if not (number.isdecimal() and words):
            raise InputError(f"{source}, line {line}: expected a number and an activity's name")
        activities[int(number)] = " ".join(words)
    return activities


def _intervals(
    source: Source, activities: dict[int, str], options: ReadOptions
) -> dict[int, list[tuple[int, int, int]]]:
    """Read each experiment's label codes, with their first and last samples counted from 1."""
    intervals = defaultdict(list)
    for line, cells in _rows(read_text(source, options.encoding)):
        if len(cells) != 5 or not all(cell.isdecimal() for cell in cells):
            raise InputError(
                f"{source}, line {line}: expected five whole numbers "
                "(experiment, subject, activity, first and last sample)"
            )
        experiment, _, activity, first, last = map(int, cells)
        if activity not in activities:
            raise InputError(
                f"{source}, line {line}: activity {activity} is not in activity_labels.txt; add it"
            )
        if not 1 <= first <= last:
            raise InputError(f"{source}, line {line}: samples {first} to {last} are no interval")
        intervals[experiment].append((list(activities).index(activity), first, last))
    return intervals


def _signals(sensors: dict[str, Source], options: ReadOptions) -> NDArray[np.float64]:
    parts = {
        sensors[name]: _axes(sensors[name], options) * FACTORS[name] for name in sorted(sensors)
    }
    if len({len(part) for part in parts.values()}) > 1:
        sizes = " but ".join(f"{file} has {len(part)} rows" for file, part in parts.items())
        raise InputError(f"{sizes}; restore the one that is cut short")
    return np.hstack(list(parts.values()))


def _axes(source: Source, options: ReadOptions) -> NDArray[np.float64]:
    text = read_text(source, options.encoding)
    if not text.strip():
        raise InputError(f"{source} is empty; restore or remove it")
    if (values := _three_numbers_a_line(text)) is not None:
        return values
    line, cells = next(r for r in _rows(text) if _three_numbers_a_line(" ".join(r[1])) is None)
    raise InputError(
        f"{source}, line {line}: expected three numbers, found {' '.join(cells)[:60]!r}; "
        "restore the published file"
    )


def _three_numbers_a_line(text: str) -> NDArray[np.float64] | None:
    try:
        table = pd.read_csv(io.BytesIO(text.encode()), sep=r"\s+", header=None, dtype=np.float64)
    except ValueError:
        return None
    values = table.to_numpy()
    return values if values.shape[1] == 3 and np.isfinite(values).all() else None
