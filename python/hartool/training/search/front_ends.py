"""The ways to make a front end cheaper, and the work that its features share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hartool import limits
from hartool.features.front_end import FrontEnd
from hartool.features.imu.plan import make_plan
from hartool.features.imu.preset import gravity_filter
from hartool.features.imu.reference import KINDS
from hartool.features.imu.windows import Windows
from hartool.features.rfid import reference as rfid
from hartool.features.rfid.segment import Segment

# A kind of work, and what it is done on. It is done once, however many features need it.
Work = tuple[str, object]

SLOWEST_HZ, LEAST_CAPACITY = 10, 2
UNCENTRED = ("mean", "min", "max", "iqr", "magnitude_area")
INSTANT = ("latest", "gap", "sex", "antenna", "heard", "square", "magnitude", "sine", "angle")


def work_of(front_end: FrontEnd) -> list[frozenset[Work]]:
    """What each feature needs. Those of other front ends come all together or not at all."""
    if isinstance(front_end, Windows):
        own = [_window_work(front_end, *feature) for feature in front_end.plan.features]
    elif isinstance(front_end, Segment):
        own = [
            {(f.kind, f[:3]), *([] if f.kind in INSTANT else [("segment", None)])}
            for f in front_end.plan
        ]
    else:
        return [frozenset({("feature", None)})] * front_end.outputs
    return [frozenset({*work, ("feature", place)}) for place, work in enumerate(own)]


def _window_work(front_end: Windows, kind: str, rows: tuple[int, ...]) -> set[Work]:
    first = rows[0]
    work: set[Work] = {(kind, rows)}
    for row in rows:
        channel, part = front_end.plan.signals[row]
        work |= {("signal", row), ("channel", channel), *([("gravity", channel)] if part else [])}
    shared = {
        "range": kind != "magnitude_area",
        "centring": kind not in UNCENTRED,
        "moments": kind in ("skew", "kurtosis"),
        "spectrum": KINDS[kind].spectral,
    }
    return work | {(name, first) for name, needed in shared.items() if needed}


def ram_of(front_end: FrontEnd) -> dict[str, int]:
    """The bytes that each piece of a kind of work keeps."""
    if isinstance(front_end, Windows):
        return {"signal": 2 * front_end.window, "channel": 4, "gravity": 4, "feature": 2}
    if isinstance(front_end, Segment):
        return {"segment": 2 * (rfid.SEX + 2) * (front_end.capacity - LEAST_CAPACITY), "feature": 4}
    return {}


def narrowed(front_end: FrontEnd, places: Sequence[int]) -> FrontEnd:
    """With only these features, which keep their values, and nothing that they do not need."""
    if not isinstance(front_end, Windows | Segment):
        return front_end
    names = tuple(front_end.features[place] for place in places)
    if isinstance(front_end, Segment):
        instant = all(front_end.plan[place].kind in INSTANT for place in places)
        capacity = LEAST_CAPACITY if instant else front_end.capacity
        return replace(front_end, features=names, capacity=capacity)
    used = sorted({signal.channel for signal in make_plan(names, front_end.channels).signals})
    return replace(
        front_end,
        features=names,
        channels=tuple(front_end.channels[channel] for channel in used),
        steps_per_unit=tuple(front_end.steps_per_unit[channel] for channel in used),
    )


def with_less_memory(front_end: FrontEnd, keep_rate: bool) -> Iterator[FrontEnd]:
    """Itself, then again and again with half the samples in the same length of time."""
    yield front_end
    while isinstance(front_end, Segment) and front_end.capacity >= 4 * LEAST_CAPACITY:
        front_end = replace(front_end, capacity=front_end.capacity // 2)
        yield front_end
    while isinstance(front_end, Windows) and not keep_rate:
        rate_hz, window = front_end.rate_hz / 2, round(front_end.window / 2)
        if rate_hz < SLOWEST_HZ or window < limits.MIN_WINDOW:
            return
        gain, shift = gravity_filter(rate_hz)
        front_end = replace(
            front_end,
            rate_hz=rate_hz,
            window=window,
            hop=max(round(front_end.hop / 2), 1),
            gravity_gain=gain,
            gravity_shift=shift,
        )
        yield front_end
