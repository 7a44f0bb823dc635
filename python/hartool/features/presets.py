"""Ready-made front ends, fitted to the channels and rate of a data set."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hartool.errors import InputError
from hartool.features.plan import make_plan
from hartool.features.reference import KINDS
from hartool.features.sampling import TIME_UNIT_HINT
from hartool.features.windows import Windows
from hartool.reading.channels import sensor_axis
from hartool.reading.recording import Dataset

GRAVITY_CUTOFF_HZ = 0.25
# These give +-16 g and +-2048 deg/s, the widest ranges of common sensors.
STEPS_PER_UNIT = {"acc": 2048.0, "gyro": 16.0}
SLOWEST_LIKELY_RATE_HZ = 0.5


def imu_features(channels: Sequence[str]) -> list[str]:
    """The features of Scheurer and others' section 4.1, with minimum, maximum and trend."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for channel in channels:
        axis = sensor_axis(channel)
        for part in (".gravity", ".body") if axis and axis.sensor == "acc" else ("",):
            groups[axis.group if axis else f":{channel}", part].append(channel + part)
    single = [name for name, kind in KINDS.items() if kind.signals == 1]
    features = []
    for (_, part), signals in groups.items():
        pairs = [] if part == ".gravity" else list(combinations(signals, 2))
        for signal in signals:
            features += [f"{kind}:{signal}" for kind in single]
            features += [f"correlation:{a}:{b}" for a, b in pairs if a == signal]
        if part == ".body" and len(signals) == 3:
            features.append(":".join(["magnitude_area", *signals]))
    return features


class Preset(NamedTuple):
    window_s: float
    hop_s: float
    median: bool
    features: Callable[[Sequence[str]], list[str]]


PRESETS = {"imu": Preset(3.0, 2.0, True, imu_features)}


def make_front_end(
    dataset: Dataset,
    preset_name: str | None = None,
    *,
    rate_hz: float | None = None,
    window_s: float | None = None,
    hop_s: float | None = None,
    only: Sequence[str] | None = None,
) -> Windows:
    preset = PRESETS.get(preset_name or "imu")
    if preset is None:
        raise InputError(f"unknown features {preset_name!r}; choose from {', '.join(PRESETS)}")
    for flag, value in (("--resample", rate_hz), ("--window", window_s), ("--hop", hop_s)):
        if value is not None and not 0 < value < 1e6:
            raise InputError(f"{flag} must be a positive number below a million, not {value}")
    rate_hz = rate_hz or _own_rate(dataset, window_s)
    features = _chosen(preset.features(dataset.channels), only)
    used = {signal.channel for signal in make_plan(features, dataset.channels).signals}
    channels = tuple(dataset.channels[index] for index in sorted(used))
    window_s = window_s or preset.window_s
    hop_s = hop_s or window_s * preset.hop_s / preset.window_s
    return Windows(
        channels,
        tuple(_steps_per_unit(dataset, channel) for channel in channels),
        float(rate_hz),
        round(window_s * rate_hz),
        round(hop_s * rate_hz),
        preset.median,
        *gravity_filter(rate_hz),
        tuple(features),
    )


def gravity_filter(rate_hz: float) -> tuple[int, int]:
    """The low-pass's gain and shift. A small gain is cheap where there is no multiplier."""
    weight = min(1 - math.exp(-2 * math.pi * GRAVITY_CUTOFF_HZ / rate_hz), 0.5)
    shift = min(4 - math.frexp(weight)[1], 14)
    gain = max(round(weight * 2**shift), 1)
    twos = math.gcd(gain, 2**shift).bit_length() - 1
    return gain >> twos, shift - twos


def _own_rate(dataset: Dataset, window_s: float | None) -> float:
    rate_hz = dataset.rate_hz
    if rate_hz is None:
        raise InputError("the recordings have no times to tell their rate by; give --rate")
    if rate_hz < SLOWEST_LIKELY_RATE_HZ and window_s is None:
        raise InputError(f"the recordings seem to be at {rate_hz:g} Hz; {TIME_UNIT_HINT}")
    return rate_hz


def _chosen(features: list[str], only: Sequence[str] | None) -> list[str]:
    """The preset's features of the named kinds, then those that are named in full."""
    if only is None:
        return features
    kinds = [name for name in only if name in KINDS]
    for kind in kinds:
        if not any(feature.startswith(f"{kind}:") for feature in features):
            raise InputError(f"these channels have no {kind} feature; leave it out of --only")
    of_kinds = [feature for feature in features if feature.partition(":")[0] in kinds]
    chosen = list(dict.fromkeys(of_kinds + [name for name in only if name not in KINDS]))
    if not chosen:
        raise InputError(f"--only names no feature; the kinds are {', '.join(KINDS)}")
    return chosen


def _steps_per_unit(dataset: Dataset, channel: str) -> float:
    if axis := sensor_axis(channel):
        return STEPS_PER_UNIT[axis.sensor]
    # The power of two that leaves room for twice the largest value seen.
    largest = max(np.abs(recording.columns([channel])).max() for recording in dataset.recordings)
    return math.ldexp(1.0, int(np.clip(14 - math.frexp(largest)[1], -1000, 1000)))
