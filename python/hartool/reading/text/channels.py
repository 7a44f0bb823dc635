"""Names and units of columns."""

import math
import re
import unicodedata
from typing import NamedTuple

STANDARD_GRAVITY = 9.80665

# Factors to seconds, g and deg/s.
UNITS = {
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9},
    "acc": {"g": 1.0, "mg": 1e-3, "m/s2": 1 / STANDARD_GRAVITY},
    "gyro": {"deg/s": 1.0, "mdps": 1e-3, "rad/s": 180 / math.pi, "mrad/s": 0.18 / math.pi},
}
COUNT_EXAMPLES = {"acc": "g/4096", "gyro": "dps/131"}
UNIT_SPELLINGS = {
    "sec": "s",
    "seconds": "s",
    "milliseconds": "ms",
    "μs": "us",
    "m/s/s": "m/s2",
    "ms-2": "m/s2",
    "dps": "deg/s",
    "°/s": "deg/s",
    "deg/sec": "deg/s",
    "degrees/s": "deg/s",
    "rad/sec": "rad/s",
    "radians/s": "rad/s",
    "degree/s": "deg/s",
    "o/s": "deg/s",
    "°/sec": "deg/s",
    "m/sec2": "m/s2",
    "m/s**2": "m/s2",
    "m·s\u22122": "m/s2",
    "ms\u22122": "m/s2",
    "g's": "g",
}
# What an RFID reader adds to each observation.
READER_CHANNELS = ("antenna", "rssi")
SEXES = {"m": 0, "male": 0, "0": 0, "f": 1, "female": 1, "1": 1}
ROLES = ("time", "timestamp", "subject", "label")


class SensorAxis(NamedTuple):
    prefix: str  # empty, or a device's name and an underscore
    sensor: str
    axis: str

    @property
    def group(self) -> str:
        return self.prefix + self.sensor

    @property
    def name(self) -> str:
        return f"{self.group}_{self.axis}"


class Heading(NamedTuple):
    name: str
    unit: str | None
    written: str


def sensor_axis(channel: str) -> SensorAxis | None:
    """Take `wrist_acc_x` apart; None for a channel that is no accelerometer or gyroscope axis."""
    match = re.fullmatch(r"(.+_|)(acc|gyro)_?([xyz])", channel)
    return SensorAxis(*match.groups()) if match else None


def parse_heading(written: str) -> Heading:
    """Turn ` Acc X (mg)` or `acc_x_mg` into `acc_x` and `mg`."""
    text = unicodedata.normalize("NFKC", written).lower().strip()
    bracketed = re.fullmatch(r"(.+?)[(\[]([^()\[\]]*)[)\]]", text)
    words, unit = (bracketed[1], unit_name(bracketed[2])) if bracketed else (text, None)
    name = re.sub(r"[\W_]+", "_", words).strip("_")
    stem, _, suffix = name.rpartition("_")
    quantity = axis.sensor if (axis := sensor_axis(stem)) else stem.removesuffix("stamp")
    if not unit and unit_name(suffix) in UNITS.get(quantity, ()):
        name, unit = stem, unit_name(suffix)
    if axis := sensor_axis(name):
        name = axis.name
    return Heading(name, unit or None, written.strip())


def unit_factor(quantity: str, unit: str) -> float | None:
    """Return the factor to seconds, g or deg/s, or None if the unit is unknown.

    A unit may be a fraction, such as `g/4096`.
    """
    whole, divisor = unit_name(unit), 1.0
    if fraction := re.fullmatch(r"(.+)/([1-9][0-9]*\.?[0-9]*)", whole):
        whole, divisor = unit_name(fraction[1]), float(fraction[2])
    return UNITS[quantity][whole] / divisor if whole in UNITS[quantity] else None


def unit_choices(sensor: str) -> str:
    return f"{', '.join(UNITS[sensor])}, or counts such as {COUNT_EXAMPLES[sensor]}"


def unit_name(text: str) -> str:
    unit = re.sub(r"[\s^()\[\]]", "", unicodedata.normalize("NFKC", text).lower())
    return UNIT_SPELLINGS.get(unit, unit)
