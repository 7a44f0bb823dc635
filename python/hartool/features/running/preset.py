"""The `running` preset."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from hartool.errors import InputError
from hartool.features.running.names import (
    EARLIER,
    KINDS,
    MOST_OCTAVES,
    PARTS,
    channels_of,
    parse,
    vectors_in,
)
from hartool.features.running.running import MOST_BLOCKS, Running
from hartool.features.sampled import HOP_S, WINDOW_S, steps_per_unit
from hartool.features.sampling import usual_rate
from hartool.features.settings import Settings
from hartool.reading.recording import Dataset
from hartool.reading.text.channels import sensor_axis

LOW_PASS_S, STEERING_S = 0.64, 0.16
# These span half a step of running to a whole step of slow walking.
ECHOES_MS = (150, 250, 350, 500, 700)
TURNING_MS = 80
# The posture and the effort just before tell brief movements apart, such as two ways to lie down.
EARLIER_OF_CHANNELS = ("mean", "trend")
EARLIER_KINDS = {"along": ("deviation",), "across": ("size",)}
# The slowest octave's steps are about this share of a window apart.
SLOWEST_STEP = 1 / 8
# A hop may be moved by this share, so that whole blocks make both it and the window.
HOP_TOLERANCE = 0.05


def running_features(channels: Sequence[str], window: int, rate_hz: float) -> list[str]:
    groups: dict[str, list[str]] = defaultdict(list)
    for channel in channels:
        axis = sensor_axis(channel)
        groups[axis.group if axis else f":{channel}"].append(channel)
    groups |= {f"{v}.": [f"{v}.{part}" for part in PARTS] for v in vectors_in(channels)}
    octaves = min(max(int(math.log2(max(window * SLOWEST_STEP, 1))) + 1, 1), MOST_OCTAVES)
    # At a low rate, two lags may be the same number of samples.
    lags = {round(ms * rate_hz / 1000): ms for ms in ECHOES_MS if ms * rate_hz / 1000 >= 1.5}
    single = [kind for kind, own in KINDS.items() if own.signals == 1 and not own.is_lagged]
    single = [kind for kind in single if not kind.startswith(EARLIER)]

    features = []
    for signals in groups.values():
        for signal in signals:
            # What lies across gravity is a length, which spans decades as a deviation does.
            left_out = ("band", "mean" if signal.endswith(".across") else "size")
            features += [f"{kind}:{signal}" for kind in single if kind not in left_out]
            earlier = EARLIER_KINDS.get(signal.rpartition(".")[2], EARLIER_OF_CHANNELS)
            features += [f"{EARLIER}{kind}:{signal}" for kind in earlier]
            features += [f"band:{signal}:{octave + 1}" for octave in range(octaves)]
            features += [f"echo:{signal}:{ms}ms" for lag, ms in lags.items() if lag < window]
        for a, b in combinations(signals, 2):
            features += [f"opposed:{a}:{b}", f"turning:{a}:{b}:{TURNING_MS}ms"]
    return features


def running_front_end(dataset: Dataset, settings: Settings) -> Running:
    rate_hz = settings.rate_hz or usual_rate(dataset, settings.window_s, WINDOW_S)
    window_s = settings.window_s or WINDOW_S
    blocks, hop_blocks = _in_blocks(window_s, settings.hop_s or window_s * HOP_S / WINDOW_S)
    block = round(window_s * rate_hz / blocks)
    usual = running_features(dataset.channels, block * blocks, rate_hz)
    features = settings.choose(usual, KINDS)
    channels = used_channels(features, dataset.channels, rate_hz)
    return Running(
        channels=channels,
        steps_per_unit=tuple(steps_per_unit(dataset, channel) for channel in channels),
        rate_hz=float(rate_hz),
        window=block * blocks,
        hop=block * hop_blocks,
        block=block,
        features=features,
        **_filters(rate_hz),
    )


def at_rate(front_end: Running, rate_hz: float) -> Running:
    """Give the same front end at a lower rate, less the preset's features that it cannot have."""
    block = round(front_end.block * rate_hz / front_end.rate_hz)
    window, hop = block * front_end.blocks, block * front_end.hop // front_end.block
    lost = set(running_features(front_end.channels, front_end.window, front_end.rate_hz))
    lost -= set(running_features(front_end.channels, window, rate_hz))
    features = tuple(name for name in front_end.features if name not in lost) or front_end.features
    sizes = {"window": window, "hop": hop, "block": block, **_filters(rate_hz)}
    return replace(front_end, rate_hz=rate_hz, features=features, **sizes)


def used_channels(
    features: Sequence[str], channels: Sequence[str], rate_hz: float
) -> tuple[str, ...]:
    signals = {signal for name in features for signal in parse(name, channels, rate_hz).signals}
    used = {channel for signal in signals for channel in channels_of(signal, channels)}
    return tuple(channel for channel in channels if channel in used)


def _in_blocks(window_s: float, hop_s: float) -> tuple[int, int]:
    """Find the fewest blocks that make a window, and of which a whole number make the hop."""
    for blocks in range(3, MOST_BLOCKS + 1):
        hop = hop_s / window_s * blocks
        if abs(round(hop) - hop) <= HOP_TOLERANCE * hop:
            return blocks, round(hop)
    raise InputError(
        f"the running features need a hop of at least 1/{MOST_BLOCKS} of the window; "
        f"give --hop {window_s / MOST_BLOCKS * 1.01:.3g} or more, or --features imu"
    )


def _filters(rate_hz: float) -> dict[str, Any]:
    def power_of_two(seconds: float, most: int) -> int:
        return min(max(round(math.log2(seconds * rate_hz)), 0), most)

    return {"smoothing": power_of_two(LOW_PASS_S, 14), "steering": power_of_two(STEERING_S, 8)}
