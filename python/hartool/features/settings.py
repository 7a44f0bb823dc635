"""What a user can change in a preset."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from hartool.errors import InputError
from hartool.options import FEATURES, take
from hartool.reading.options import listed


@dataclass(frozen=True)
class Settings:
    rate_hz: float | None = None
    window_s: float | None = None
    hop_s: float | None = None
    only: Sequence[str] | None = None

    @classmethod
    def take(cls, given: dict[str, Any]) -> tuple[str | None, "Settings"]:
        """Take the feature options out of `given`, and return the preset's name and settings."""
        own = take(FEATURES, given)
        only = None if own["only"] is None else listed(own["only"])
        return own["features"], cls(own["resample_hz"], own["window_s"], own["hop_s"], only)

    def __post_init__(self) -> None:
        flags = {"--resample": self.rate_hz, "--window": self.window_s, "--hop": self.hop_s}
        for flag, value in flags.items():
            if value is not None and not 0 < value < 1e6:
                raise InputError(f"{flag} must be a positive number below a million, not {value}")

    def choose(self, features: list[str], all_kinds: Collection[str]) -> tuple[str, ...]:
        """Pick the preset's features of the kinds in `only`, then add those it names in full."""
        if self.only is None:
            return tuple(features)
        kinds = [name for name in self.only if name in all_kinds]
        for kind in kinds:
            if not any(feature.partition(":")[0] == kind for feature in features):
                raise InputError(f"these channels have no {kind} feature; leave it out of --only")
        chosen = [feature for feature in features if feature.partition(":")[0] in kinds]
        chosen += [name for name in self.only if name not in all_kinds]
        if not chosen:
            raise InputError(f"--only names no feature; the kinds are {', '.join(all_kinds)}")
        return tuple(dict.fromkeys(chosen))
