"""Made-up recordings for the demo and the tests. No accuracy figure may rest on them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

RATE_HZ = 50


class Activity(NamedTuple):
    tilt_degrees: float
    cadence_hz: float
    bounce_g: float
    sway_dps: float
    share: float


ACTIVITIES = {
    "standing": Activity(0, 0.3, 0.005, 2, 0.3),
    "walking": Activity(5, 1.8, 0.25, 40, 0.3),
    "sitting": Activity(35, 0.2, 0.004, 1, 0.2),
    "running": Activity(12, 2.8, 0.8, 110, 0.08),
    "lying": Activity(85, 0.2, 0.003, 0.5, 0.12),
}


def synthetic_recording(subject: int, seconds: float = 150) -> pd.DataFrame:
    """Make up one subject doing each activity in turn, with the plain CSV's columns."""
    random = np.random.default_rng(subject)
    mounting = Rotation.from_rotvec(random.normal(0, 5, 3), degrees=True)
    bouts = []
    for label, activity in ACTIVITIES.items():
        time = np.arange(round(seconds * activity.share * RATE_HZ))[:, None] / RATE_HZ
        phase = 2 * np.pi * activity.cadence_hz * random.uniform(0.9, 1.1) * time
        vigour = random.uniform(0.8, 1.2)
        tilt = np.radians(activity.tilt_degrees + random.normal(0, 3))
        bounce = np.sin(phase * [1, 0.5, 1] + [1, 0, 0]) * [0.4, 0.3, 1] + 0.2 * np.sin(2 * phase)
        acc = [np.sin(tilt), 0, np.cos(tilt)] + vigour * activity.bounce_g * bounce
        gyro = vigour * activity.sway_dps * np.cos(phase * [0.5, 1, 0.5]) * [0.6, 1, 0.4]
        values = np.hstack([mounting.apply(acc), mounting.apply(gyro)])
        values += random.normal(0, [0.01] * 3 + [0.5] * 3, values.shape)
        columns = [f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"]
        bout = pd.DataFrame(values.round(4), columns=columns)
        bout.insert(0, "label", label)
        bouts.append(bout)
    table = pd.concat(bouts, ignore_index=True)
    table.insert(0, "subject", subject)
    table.insert(0, "time", np.arange(len(table)) / RATE_HZ)
    return table
