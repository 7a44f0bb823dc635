"""The names of running features, such as `band:acc_x:2` or `echo:acc.along:350ms`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hartool.errors import InputError
from hartool.reading.text.channels import sensor_axis

MOST_OCTAVES, LONGEST_LAG = 8, 255
PARTS = ("along", "across")
# A kind whose name starts so is the same feature of the window before this one.
EARLIER = "earlier_"


class RunningKind(NamedTuple):
    function: str  # in htk_summary.h
    keeps: tuple[str, ...]  # what is kept of each of its signals; see `Tables`
    signals: int = 1
    is_lagged: bool = False  # its name ends in a time


KINDS = {
    "mean": RunningKind("htk_sum_mean", ("sum",)),
    "size": RunningKind("htk_sum_size", ("sum",)),
    "trend": RunningKind("htk_sum_trend", ("sum",)),
    "high": RunningKind("htk_sum_reach", ("sum", "extremes")),
    "low": RunningKind("htk_sum_reach", ("sum", "extremes")),
    "deviation": RunningKind("htk_sum_size", ("body sum",)),
    "change": RunningKind("htk_sum_change", ("body sum",)),
    "calm": RunningKind("htk_sum_calm", ("body sum",)),
    "band": RunningKind("htk_sum_size", ("bands",)),
    "falling": RunningKind("htk_sign_negative", ("step signs",)),
    "below": RunningKind("htk_sign_negative", ("body signs",)),
    "crossings": RunningKind("htk_sign_differences", ("body signs",)),
    "echo": RunningKind("htk_sign_differences", ("body signs",), is_lagged=True),
    "opposed": RunningKind("htk_sign_differences", ("body signs",), signals=2),
    "turning": RunningKind("htk_sign_turning", ("body signs",), signals=2, is_lagged=True),
}
KINDS |= {EARLIER + kind: KINDS[kind] for kind in ("mean", "trend", "size", "deviation")}


class RunningFeature(NamedTuple):
    kind: str
    signals: tuple[str, ...]
    amount: int  # a band's octave from 0, a lag in samples, or 1 for `high`

    @property
    def is_earlier(self) -> bool:
        return self.kind.startswith(EARLIER)


def parse(name: str, channels: Sequence[str], rate_hz: float) -> RunningFeature:
    kind, *signals = name.split(":")
    if kind not in KINDS:
        raise InputError(f"unknown feature {name!r}; the kinds are {', '.join(KINDS)}")
    own, amount = KINDS[kind], int(kind in ("high", "crossings"))
    ending = r"(\d{1,6})ms" if own.is_lagged else f"([1-{MOST_OCTAVES}])" if kind == "band" else ""
    number = re.fullmatch(ending, signals.pop()) if ending and signals else None
    if len(signals) != own.signals or (ending and not number):
        end = ["350ms" if own.is_lagged else "2"] * bool(ending)
        octaves = f", with an octave from 1 to {MOST_OCTAVES}" * (kind == "band")
        example = ":".join([kind, *["SIGNAL"] * own.signals, *end])
        raise InputError(f"feature {name!r} must have the form {example}{octaves}")
    if number and own.is_lagged:
        amount = min(max(round(int(number[1]) * rate_hz / 1000), 1), LONGEST_LAG)
    elif number:
        amount = int(number[1]) - 1
    for signal in signals:
        channels_of(signal, channels)
    return RunningFeature(kind, tuple(signals), amount)


def vectors_in(channels: Sequence[str]) -> dict[str, str]:
    """Find each sensor that has all three axes, and the accelerometer that gives it gravity."""
    found = {}
    for axis in filter(None, map(sensor_axis, channels)):
        gravity = f"{axis.prefix}acc"
        if {*axes_of(axis.group), *axes_of(gravity)} <= set(channels):
            found[axis.group] = gravity
    return found


def axes_of(sensor: str) -> list[str]:
    return [f"{sensor}_{axis}" for axis in "xyz"]


def channels_of(signal: str, channels: Sequence[str]) -> list[str]:
    """List the channels that a signal is made from."""
    if signal in channels:
        return [signal]
    (sensor, _, part), vectors = signal.rpartition("."), vectors_in(channels)
    if sensor not in vectors or part not in PARTS:
        known = [*channels, *(f"{name}.{own}" for name in vectors for own in PARTS)]
        raise InputError(f"unknown signal {signal!r}; name one of {', '.join(known)}")
    return [*axes_of(sensor), *axes_of(vectors[sensor])]
