"""The `fall` presets, and the choice of devices."""

import re
from collections.abc import Sequence

from hartool.errors import InputError
from hartool.features.fall.impact import Impact
from hartool.features.sampling import own_rate
from hartool.features.settings import Settings
from hartool.reading.recording import Dataset
from hartool.reading.text.channels import parse_heading, sensor_axis

# Words in a device's name, the likeliest first.
HEAD_WORDS = ("head", "glass", "neck", "chest")
WRIST_WORDS = ("wrist", "watch", "hand")


def fall_front_end(dataset: Dataset, settings: Settings, context: bool = True) -> Impact:
    return fall_front_ends(dataset, settings, context, None)[0]


def fall_front_ends(
    dataset: Dataset, settings: Settings, context: bool, devices: str | Sequence[str] | None
) -> list[Impact]:
    """Return the eyeglass's front end, and then the watch's if there is one."""
    if settings != Settings():
        raise InputError(
            "the fall features are fixed; leave out --resample, --window, --hop and --only"
        )
    own_rate(dataset, None)
    channels = dict.fromkeys(c for recording in dataset.recordings for c in recording.channels)
    prefixes = dict.fromkeys(axis.prefix for axis in filter(None, map(sensor_axis, channels)))
    present = [prefix for prefix in prefixes if set(_axes(prefix)) <= set(channels)]
    if not present:
        raise InputError("the fall features need all three axes of an accelerometer; add them")
    chosen = _guessed(present) if devices is None else _named(devices, present)
    return [Impact(_axes(prefix), context) for prefix in chosen]


def _axes(prefix: str) -> tuple[str, ...]:
    return tuple(f"{prefix}acc_{axis}" for axis in "xyz")


def _guessed(present: list[str]) -> list[str]:
    def matching(words: Sequence[str]) -> list[str]:
        return [prefix for word in words for prefix in present if word in prefix]

    wrists = matching(WRIST_WORDS)
    head = [*matching(HEAD_WORDS), *(p for p in present if p not in wrists), *present][0]
    others = [prefix for prefix in (present if len(present) == 2 else wrists) if prefix != head]
    return [head, *others[:1]]


def _named(devices: str | Sequence[str], present: list[str]) -> list[str]:
    names = devices.split(",") if isinstance(devices, str) else list(devices)
    chosen = [re.sub(r"(?<=.)$", "_", parse_heading(str(name)).name) for name in names]
    if not 1 <= len(set(chosen)) == len(chosen) <= 2:
        raise InputError("--devices names one device or two, such as chest,wrist")
    for name, prefix in zip(names, chosen, strict=True):
        if prefix not in present:
            known = ", ".join(prefix[:-1] or "one with no name" for prefix in present)
            raise InputError(f"there is no accelerometer on a device {name!r}; there is on {known}")
    return chosen
