"""Working out, from the names of features, which signals must be kept for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hartool.errors import InputError
from hartool.features.imu.reference import KINDS

PARTS = ("gravity", "body")


class SignalName(NamedTuple):
    channel: int
    part: str  # one of PARTS, or empty for the whole channel


class WindowFeature(NamedTuple):
    kind: str
    rows: tuple[int, ...]  # indices into `Plan.signals`


@dataclass(frozen=True)
class Plan:
    signals: list[SignalName]
    features: list[WindowFeature]

    @property
    def filtered(self) -> list[int]:
        """The channels that are split into gravity and body."""
        return sorted({signal.channel for signal in self.signals if signal.part})

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(feature.kind for feature in self.features))

    @property
    def spectral(self) -> bool:
        return any(KINDS[kind].spectral for kind in self.kinds)

    def sources(self, channels: int) -> list[int]:
        """Locate each signal among a sample's values, which are the channels and then the parts."""
        filtered = self.filtered
        return [
            channels + 2 * filtered.index(channel) + PARTS.index(part) if part else channel
            for channel, part in self.signals
        ]


def make_plan(names: Sequence[str], channels: Sequence[str]) -> Plan:
    """Parse names such as `std:acc_x.body` and `correlation:gyro_x:gyro_y`."""
    rows: dict[SignalName, int] = {}
    features = []
    for name in names:
        kind, *signals = name.split(":")
        if kind not in KINDS:
            raise InputError(f"unknown feature {name!r}; the kinds are {', '.join(KINDS)}")
        if len(signals) != KINDS[kind].signals:
            example = ":".join([kind, *["SIGNAL"] * KINDS[kind].signals])
            raise InputError(f"feature {name!r} must have the form {example}")
        parsed = [_signal(signal, channels) for signal in signals]
        features.append(WindowFeature(kind, tuple(rows.setdefault(s, len(rows)) for s in parsed)))
    return Plan(list(rows), features)


def _signal(name: str, channels: Sequence[str]) -> SignalName:
    channel, _, part = name.partition(".")
    if channel not in channels or part not in ("", *PARTS):
        raise InputError(
            f"unknown signal {name!r}; name one of {', '.join(channels)}, "
            "alone or followed by .gravity or .body"
        )
    return SignalName(channels.index(channel), part)
