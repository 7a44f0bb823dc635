"""The Opportunity data set of Roggen and others: `.dat` files of 250 columns."""

import io
import logging
import re

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Recording, subject_id
from hartool.reading.text.channels import UNITS, sensor_axis
from hartool.reading.text.decoding import Source, read_text

log = logging.getLogger(__name__)

RUN_FILE = re.compile(r"(?P<name>S(?P<subject>\d+)-(?:ADL\d+|Drill))\.dat", re.IGNORECASE)
COLUMNS, NULL = 250, "null"
IMUS = ("back", "rua", "rla", "lua", "lla")
# The data set's ^ and _ are `upper` and `lower` here, and its second BACK sensor is `spine`.
ACCELEROMETERS = (
    "rkn_upper hip lua_upper rua_lower lh spine rkn_lower rwr rua_upper lua_lower lwr rh"
)
OBJECTS = "cup salami water cheese bread knife1 milk spoon sugar knife2 plate glass"
FURNITURE = "door1 lazychair door2 dishwasher upperdrawer lowerdrawer middledrawer fridge"
SHOE_PARTS = ("euler", "nav", "body", "body_turn", "nav_turn")


def _axes(*groups: str, axes: str = "xyz") -> list[str]:
    return [f"{group}_{axis}" for group in groups for axis in axes]


def _imu(name: str) -> list[str]:
    return _axes(f"{name}_acc", f"{name}_gyro", f"{name}_mag") + _axes(f"{name}_quat", axes="1234")


def _shoe(name: str) -> list[str]:
    return [*_axes(*(f"{name}_{part}" for part in SHOE_PARTS)), f"{name}_compass"]


ON_BODY = [
    *_axes(*(f"{name}_acc" for name in ACCELEROMETERS.split())),
    *(channel for name in IMUS for channel in _imu(name)),
    *_shoe("lshoe"),
    *_shoe("rshoe"),
]
# Columns 2 to 243. The objects' gyroscopes have no known unit, so they are not named as such.
CHANNELS = (
    *ON_BODY,
    *(
        c
        for name in OBJECTS.split()
        for c in _axes(f"{name}_acc") + _axes(f"{name}_turn", axes="xy")
    ),
    *(f"reed_{number}" for number in range(1, 14)),
    *_axes(*(f"{name}_acc" for name in FURNITURE.split())),
    *_axes(*(f"tag{number}" for number in range(1, 5))),
)
USUAL_CHANNELS = tuple(c for name in IMUS for c in _axes(f"{name}_acc", f"{name}_gyro"))
FACTORS = {"acc": UNITS["acc"]["mg"], "gyro": UNITS["gyro"]["mrad/s"]}

_THINGS = {516: "door_1", 517: "door_2", 520: "fridge", 505: "dishwasher"}
_THINGS |= {519: "drawer_1", 511: "drawer_2", 508: "drawer_3"}
# By name: the column, counted from 1, and its labels by their codes.
TRACKS = {
    "locomotion": (244, {1: "stand", 2: "walk", 4: "sit", 5: "lie"}),
    "gestures": (
        250,
        {
            **{406000 + code: f"open_{thing}" for code, thing in _THINGS.items()},
            **{404000 + code: f"close_{thing}" for code, thing in _THINGS.items()},
            408512: "clean_table",
            407521: "drink_from_cup",
            405506: "toggle_switch",
        },
    ),
}


def is_run_file(source: Source) -> bool:
    return RUN_FILE.fullmatch(source.name) is not None


def subjects_in(files: list[Source]) -> set[str]:
    return {subject_id(m["subject"]) for file in files if (m := RUN_FILE.fullmatch(file.name))}


def read_opportunity(files: list[Source], options: ReadOptions) -> list[Recording]:
    track = options.track or "locomotion"
    if track not in TRACKS:
        raise InputError(f"--track must be {' or '.join(TRACKS)}, not {track!r}")
    channels = options.needed_of(CHANNELS) or USUAL_CHANNELS
    if unknown := [name for name in channels if name not in CHANNELS]:
        sensors = ", ".join([*IMUS, "lshoe", "rshoe", *ACCELEROMETERS.split()])
        raise InputError(f"Opportunity has no {unknown[0]}; on the body it has {sensors}")
    runs: dict[str, Recording] = {}
    for file in files:
        match = RUN_FILE.fullmatch(file.name)
        if match and options.wants(subject := subject_id(match["subject"])):
            if match["name"] in runs:
                raise InputError(f"{file} is there twice; keep one")
            runs[match["name"]] = _read_run(file, match["name"], subject, channels, track, options)
    return list(runs.values())


def _read_run(
    source: Source,
    name: str,
    subject: str,
    channels: tuple[str, ...],
    track: str,
    options: ReadOptions,
) -> Recording:
    table = _table(source, read_text(source, options.encoding))
    column, labels = TRACKS[track]
    codes = pd.Index([*labels, 0]).get_indexer(pd.Index(table[column - 1]))
    if (codes < 0).any():
        line = table.index[int((codes < 0).argmax())]
        raise InputError(
            f"{source}, line {line}: {table[column - 1][line]:g} is no label of {track}"
        )

    # A missing value repeats the one before it. Those at the start take the first that is known.
    cells = table[[1 + CHANNELS.index(channel) for channel in channels]].ffill().bfill()
    if silent := [c for c, empty in zip(channels, cells.isna().all(), strict=True) if empty]:
        log.warning("%s has no value of %s, which is read as 0", name, ", ".join(silent))
    factors = [FACTORS[axis.sensor] if (axis := sensor_axis(c)) else 1.0 for c in channels]
    times = (table[0].to_numpy() - table[0].iloc[0]) / 1000
    return Recording(
        name=name,
        subject=subject,
        channels=channels,
        values=cells.fillna(0).to_numpy() * factors,
        times=np.arange(len(table)) / options.rate_hz if options.rate_hz else times,
        label_names=(*labels.values(), NULL),
        label_codes=codes.astype(np.int32),
    )


def _table(source: Source, text: str) -> pd.DataFrame:
    """Parse a run's file into a table that is indexed by line number."""
    try:
        table = pd.read_csv(io.BytesIO(text.encode()), sep=r"\s+", header=None, dtype=np.float64)
        if table.shape[1] == COLUMNS and np.isfinite(table[[0, COLUMNS - 1]]).all(axis=None):
            lines = [n for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
            if not np.isinf(table).any(axis=None):
                return table.set_axis(lines)
    except ValueError:
        pass
    row = re.compile(rf"\s*\d+(?:\s+(?:[-+]?[\d.]+|NaN)){{{COLUMNS - 2}}}\s+\d+\s*")
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not row.fullmatch(line):
            raise InputError(
                f"{source}, line {number}: expected {COLUMNS} numbers; restore the published file"
            )
    raise InputError(f"{source} holds no table of {COLUMNS} numbers; restore or remove it")
