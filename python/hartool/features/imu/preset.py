"""The `imu` and `mean` presets."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from hartool.features.imu.plan import make_plan
from hartool.features.imu.reference import KINDS
from hartool.features.imu.windows import Windows
from hartool.features.sampled import HOP_S, STEPS_PER_UNIT, WINDOW_S, steps_per_unit
from hartool.features.sampling import usual_rate
from hartool.features.settings import Settings
from hartool.reading.recording import Dataset
from hartool.reading.text.channels import sensor_axis

GRAVITY_CUTOFF_HZ = 0.25


def imu_features(channels: Sequence[str]) -> list[str]:
    """The features of Scheurer and others' section 4.1, with minimum, maximum and trend."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for channel in channels:
        axis = sensor_axis(channel)
        for part in (".gravity", ".body") if axis and axis.sensor == "acc" else ("",):
            groups[axis.group if axis else f":{channel}", part].append(channel + part)
    single = [name for name, kind in KINDS.items() if kind.signals == 1 and name != "variance"]
    features = []
    for (_, part), signals in groups.items():
        pairs = [] if part == ".gravity" else list(combinations(signals, 2))
        for signal in signals:
            features += [f"{kind}:{signal}" for kind in single]
            features += [f"correlation:{a}:{b}" for a, b in pairs if a == signal]
        if part == ".body" and len(signals) == 3:
            features.append(":".join(["magnitude_area", *signals]))
    return features


def imu_front_end(dataset: Dataset, settings: Settings) -> Windows:
    return _windows(dataset, settings, imu_features(dataset.channels), (WINDOW_S, HOP_S), True)


def mean_front_end(dataset: Dataset, settings: Settings, variance: bool = False) -> Windows:
    """The features of Sagha and others."""
    kinds = ("mean", "variance") if variance else ("mean",)
    features = [f"{kind}:{channel}" for channel in dataset.channels for kind in kinds]
    return _windows(dataset, settings, features, (0.5, 0.25), False)


def _windows(
    dataset: Dataset,
    settings: Settings,
    usual: list[str],
    seconds: tuple[float, float],
    median: bool,
) -> Windows:
    rate_hz = settings.rate_hz or usual_rate(dataset, settings.window_s, seconds[0])
    features = settings.choose(usual, KINDS)
    used = {signal.channel for signal in make_plan(features, dataset.channels).signals}
    channels = tuple(dataset.channels[index] for index in sorted(used))
    window_s = settings.window_s or seconds[0]
    hop_s = settings.hop_s or window_s * seconds[1] / seconds[0]
    gain, shift = gravity_filter(rate_hz)
    return Windows(
        channels=channels,
        steps_per_unit=tuple(steps_per_unit(dataset, channel) for channel in channels),
        rate_hz=float(rate_hz),
        window=round(window_s * rate_hz),
        hop=round(hop_s * rate_hz),
        median=median,
        gravity_gain=gain,
        gravity_shift=shift,
        features=features,
    )


def bare_sampling(with_gyro: bool, rate_hz: float) -> Windows:
    """Every axis of an IMU in the usual steps, for firmware that only records."""
    sensors = [sensor for sensor in ("acc", "gyro")[: 1 + with_gyro] for _ in "xyz"]
    channels = tuple(f"{sensor}_{axis}" for sensor, axis in zip(sensors, "xyzxyz", strict=False))
    steps = tuple(STEPS_PER_UNIT[sensor] for sensor in sensors)
    return Windows(channels, steps, float(rate_hz), 4, 4, False, 1, 1, ("mean:acc_x",))


def gravity_filter(rate_hz: float) -> tuple[int, int]:
    """The low-pass's gain and shift. A small gain is cheap where there is no multiplier."""
    weight = min(1 - math.exp(-2 * math.pi * GRAVITY_CUTOFF_HZ / rate_hz), 0.5)
    shift = min(4 - math.frexp(weight)[1], 14)
    gain = max(round(weight * 2**shift), 1)
    twos = math.gcd(gain, 2**shift).bit_length() - 1
    return gain >> twos, shift - twos
