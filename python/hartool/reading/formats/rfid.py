"""The RFID trials (UCI 427) of Shinmoto Torres, Visvanathan and Ranasinghe, as published."""

import logging
import re

import numpy as np

from hartool.errors import InputError
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Recording
from hartool.reading.text.channels import SEXES
from hartool.reading.text.decoding import Source, read_text
from hartool.reading.text.table import parse_headless

log = logging.getLogger(__name__)

TRIAL_FILE = re.compile(r"(?P<name>d(?P<room>\d)p\d+(?P<sex>[MF]))(?:\.txt)?")
# The axes are frontal, vertical and lateral.
COLUMNS = ("time", "acc_x", "acc_y", "acc_z", "antenna", "rssi", "phase", "frequency", "activity")
CHANNELS = ("acc_x", "acc_y", "acc_z", "antenna", "rssi")
ACTIVITIES = ("sit_on_bed", "sit_on_chair", "lying", "ambulating")


def is_trial_file(source: Source) -> bool:
    return TRIAL_FILE.fullmatch(source.name) is not None


def read_rfid(files: list[Source], options: ReadOptions) -> list[Recording]:
    trials: dict[str, tuple[re.Match[str], Source]] = {}
    for file in files:
        if match := TRIAL_FILE.fullmatch(file.name):
            if match["name"] in trials:
                _, twin = trials[match["name"]]
                raise InputError(f"{file} and {twin} are the same trial; keep one")
            trials[match["name"]] = match, file
    if len({match["room"] for match, _ in trials.values()}) > 1:
        log.warning("these trials are from rooms with different antennas; read one room's folder")
    return [
        _read_trial(file, match["name"], match["sex"], options) for match, file in trials.values()
    ]


def _read_trial(source: Source, name: str, sex: str, options: ReadOptions) -> Recording:
    table = parse_headless(source, read_text(source, options.encoding), COLUMNS)
    columns = {name: table.numbers(place) for place, name in enumerate(COLUMNS)}
    for column in ("time", *CHANNELS, "activity"):
        if (empty := np.isnan(columns[column])).any():
            raise table.error(
                int(empty.argmax()), f"{column} is missing; restore the published file"
            )
    activities = columns["activity"]
    if (unknown := ~np.isin(activities, range(1, len(ACTIVITIES) + 1))).any():
        row = int(unknown.argmax())
        raise table.error(row, f"the activity is {activities[row]:g}; it must be from 1 to 4")
    sexes = np.full(len(activities), SEXES[sex.lower()])
    return Recording(
        name=name,
        subject="",
        channels=(*CHANNELS, "sex"),
        values=np.column_stack([*(columns[channel] for channel in CHANNELS), sexes]),
        times=columns["time"] - columns["time"][0],
        label_names=ACTIVITIES,
        label_codes=activities.astype(np.int32) - 1,
    )
