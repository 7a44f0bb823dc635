"""UMAFall, by Casilari, Santoyo-Ramón and others, as they publish it."""

import logging
import re

import numpy as np
from numpy.typing import NDArray

from hartool.errors import InputError
from hartool.logs import MANY_FILES, progress
from hartool.reading.join import on_clock
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Recording, subject_id
from hartool.reading.text.decoding import Source, read_text
from hartool.reading.text.table import parse_headless

log = logging.getLogger(__name__)

TRIAL_FILE = re.compile(
    r"(?P<name>UMAFall_Subject_(?P<subject>\d+)_(?P<kind>ADL|Fall)_(?P<activity>.+?)"
    r"_\d+_\d{4}-.*)\.csv",
    re.I,
)
COLUMNS = ("time", "sample", "x", "y", "z", "type", "sensor")
TIME, AXES, TYPE, SENSOR = 0, slice(2, 5), 5, 6  # places in COLUMNS
SENSOR_LINE = re.compile(r'^"?%[0-9a-f:]{17}"?[;,\t] *(\d+)[;,\t]"? *(\w+)', re.I | re.M)
RATE_HZ = 20
# By the file's sensor type: its name, and the most that it can measure, in g and deg/s.
SENSORS = {0: ("acc", 16.1), 1: ("gyro", 2001.0)}
TAGS = ("chest", "wrist", "waist", "ankle")
PHONE, PHONE_RATE_HZ = "rightpocket", 200
GROUPS = (*(f"{tag}_{sensor}" for tag in TAGS for sensor in ("acc", "gyro")), f"{PHONE}_acc")
CHANNELS = tuple(f"{group}_{axis}" for group in GROUPS for axis in "xyz")
LONGEST_TRIAL_S = 600
# A tag's samples are at least this share of a period apart, however they arrive.
LEAST_SPACING = 0.96


def is_trial_file(source: Source) -> bool:
    return TRIAL_FILE.fullmatch(source.name) is not None


def subjects_in(files: list[Source]) -> set[str]:
    return {subject_id(m["subject"]) for file in files if (m := TRIAL_FILE.fullmatch(file.name))}


def read_umafall(files: list[Source], options: ReadOptions) -> list[Recording]:
    """Read the wanted subjects' trials, leaving out any that is damaged."""
    trials: dict[str, tuple[re.Match[str], Source]] = {}
    for file in files:
        match = TRIAL_FILE.fullmatch(file.name)
        if match and options.wants(subject_id(match["subject"])):
            if match["name"] in trials:
                _, twin = trials[match["name"]]
                raise InputError(f"{file} and {twin} are the same trial; keep one")
            trials[match["name"]] = match, file

    recordings = []
    for name, (match, file) in progress(trials.items(), len(trials), "reading files", MANY_FILES):
        try:
            values = _read_trial(file, options)
        except InputError as error:
            # The message's remedy is meant for a user's own file, so it is cut off.
            log.warning("left out as damaged: %s", re.split(r", which |; ", str(error))[0])
            continue
        is_fall = match["kind"].lower() == "fall"
        recordings.append(
            Recording(
                name=name,
                subject=subject_id(match["subject"]),
                channels=CHANNELS,
                values=values,
                times=np.arange(len(values), dtype=np.float64) / (options.rate_hz or RATE_HZ),
                label_names=("fall" if is_fall else match["activity"],),
                label_codes=np.zeros(len(values), np.int32),
            )
        )
    if trials and not recordings:
        raise InputError(f"all {len(trials)} UMAFall trials are damaged; read others")
    return recordings


def _read_trial(source: Source, options: ReadOptions) -> NDArray[np.float64]:
    """Read every channel at 20 Hz, with NaN where its sensor was silent."""
    text = read_text(source, options.encoding)
    heading = re.search(r'^"?% *TimeStamp.*$', text, re.M | re.I)
    positions = {
        int(number): position.lower()
        for number, position in SENSOR_LINE.findall(text, 0, heading.start() if heading else 0)
    }
    if heading is None or not positions:
        raise InputError(f"{source} has no list of sensors")
    skipped = "\n" * text.count("\n", 0, heading.end())
    table = parse_headless(source, skipped + text[heading.end() :], COLUMNS)
    rows = np.column_stack([table.numbers(column) for column in range(len(COLUMNS))])
    if (cut := np.isnan(rows).any(axis=1)).any():
        raise table.error(int(cut.argmax()), "a value is missing")
    seconds = (rows[:, TIME] - rows[:, TIME].min()) / 1000
    if seconds.max() > LONGEST_TRIAL_S:
        raise table.error(int(seconds.argmax()), f"the trial lasts over {LONGEST_TRIAL_S} s")

    grid = np.arange(int(seconds.max() * RATE_HZ) + 1, dtype=np.float64) / RATE_HZ
    values = np.full((len(grid), len(CHANNELS)), np.nan)
    for kind, (sensor, reach) in SENSORS.items():
        if (beyond := (rows[:, TYPE] == kind) & (np.abs(rows[:, AXES]).max(axis=1) > reach)).any():
            raise table.error(int(beyond.argmax()), "a value is beyond the sensor's range")
        for number, position in positions.items():
            own = (rows[:, TYPE] == kind) & (rows[:, SENSOR] == number)
            if own.any() and f"{position}_{sensor}" in GROUPS:
                rate_hz = PHONE_RATE_HZ if position == PHONE else RATE_HZ
                first = 3 * GROUPS.index(f"{position}_{sensor}")
                values[:, first : first + 3] = on_clock(
                    _when_taken(seconds[own], rate_hz), rows[own, AXES], grid, rate_hz // RATE_HZ
                )
    return values


def _when_taken(arrivals: NDArray[np.float64], rate_hz: int) -> NDArray[np.float64]:
    """Estimate when the samples were taken, from when they arrived.

    The radio stalls and then delivers a burst, whose samples were taken during the stall.
    """
    spacing = np.arange(len(arrivals)) * LEAST_SPACING / rate_hz
    return np.minimum.accumulate((arrivals - spacing)[::-1])[::-1] + spacing
