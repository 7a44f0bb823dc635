"""The `rfid` preset."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from hartool import limits
from hartool.errors import InputError
from hartool.features.rfid.reference import ANTENNA, KINDS, RSSI, TIME
from hartool.features.rfid.segment import CHANGE, STEPS_PER_DB, Segment, observations
from hartool.features.settings import Settings
from hartool.reading.recording import Dataset

SEGMENT_S = 4.0
# A segment has room for the most observations that one had in training, within these limits.
CAPACITIES = (16, 128)
SILENCE_DB = 5
AXES = ("acc_x", "acc_y", "acc_z")


def rfid_features(antennas: Sequence[int], with_sex: bool, extras: bool = True) -> list[str]:
    """Name the features in tables 1 to 3 of Shinmoto Torres and others, and any extras of ours."""
    instantaneous = [
        *(f"latest:{channel}" for channel in (*AXES, "rssi")),
        *("sine:acc_x:acc_y", "angle:acc_z:acc_x", "angle:acc_z:acc_y", "gap"),
        *(f"antenna:{antenna}" for antenna in antennas),
        *(["sex"] if with_sex else []),
    ]
    contextual = [
        *(f"{kind}:{a}" for kind in ("events", "strongest", "weakest") for a in antennas),
        "displacement:acc_y",
        *(f"switches:{a}:{b}" for a, b in combinations(antennas, 2)),
        *(f"correlation:{a}:{b}" for a, b in combinations(AXES, 2)),
    ]
    between_segments = [
        f"{prefix}{kind}:{signal}"
        for signal in (*AXES, *(f"rssi:{antenna}" for antenna in antennas))
        for kind in ("max", "min", "median")
        for prefix in (("", f"{CHANGE}:") if extras else (f"{CHANGE}:",))
    ]
    further = [
        *(f"{kind}:{antenna}" for kind in ("heard", "share") for antenna in antennas),
        *(f"{kind}:{axis}" for kind in ("square", "path") for axis in AXES),
        "magnitude",
    ]
    return instantaneous + contextual + between_segments + (further if extras else [])


def rfid_front_end(dataset: Dataset, settings: Settings, extras: bool = True) -> Segment:
    if settings.rate_hz or settings.hop_s:
        raise InputError(
            "rfid features decide at every observation; leave out --hop and --resample"
        )
    with_sex = "sex" in dataset.channels
    streams = [observations(recording, with_sex) for recording in dataset.recordings]
    everything = np.vstack(streams)
    antennas = np.unique(everything[:, ANTENNA]).tolist()
    limits.check_size("the antennas", len(antennas), limits.MAX_ANTENNAS, "use fewer")
    span_ms = round(1000 * (settings.window_s or SEGMENT_S))
    clocks = [np.sort(stream[:, TIME].astype(np.int64)) for stream in streams]
    busiest = max(
        (np.arange(len(c)) - np.searchsorted(c, c - span_ms, "right")).max() for c in clocks
    )
    silence = int(everything[:, RSSI].min()) - SILENCE_DB * STEPS_PER_DB
    return Segment(
        antennas=tuple(antennas),
        span_ms=span_ms,
        capacity=int(np.clip(busiest + 1, *CAPACITIES)),
        absent=int(np.clip(silence, -32767, 32767)),
        features=settings.choose(rfid_features(antennas, with_sex, extras), [*KINDS, CHANGE]),
    )
