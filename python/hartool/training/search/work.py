"""The pieces of work that a front end's features need, many of which they share."""

from collections.abc import Iterator
from typing import NamedTuple

from hartool.features.front_end import FrontEnd
from hartool.features.imu.reference import KINDS as WINDOW_KINDS
from hartool.features.imu.windows import Windows
from hartool.features.rfid import reference as rfid
from hartool.features.rfid.segment import Segment
from hartool.features.running.names import KINDS as RUNNING_KINDS
from hartool.features.running.names import RunningFeature, axes_of, channels_of
from hartool.features.running.running import Running

FEATURE = "feature"
LEAST_CAPACITY = 2
UNCENTRED = ("mean", "min", "max", "iqr", "magnitude_area")
INSTANT = ("latest", "gap", "sex", "antenna", "heard", "square", "magnitude", "sine", "angle")
# The code for these octaves is repeated for each signal, and the rest share a loop.
UNROLLED_OCTAVES = 2


class Work(NamedTuple):
    """A piece of work, which is done once however many features need it."""

    kind: str  # pieces of one kind share their code, and cost the same each time they run
    subject: object  # what it is done on
    runs: float = 1.0  # how often a decision, in any unit that holds for the kind
    ram_bytes: int = 0
    has_own_flash: bool = False  # each piece adds code or tables


def work_of(front_end: FrontEnd) -> list[frozenset[Work]]:
    """List what each feature needs. Those of other front ends come all together or not at all."""
    if isinstance(front_end, Windows):
        own = [set(_window_work(front_end, *feature)) for feature in front_end.plan.features]
    elif isinstance(front_end, Running):
        own = [set(_running_work(front_end, feature)) for feature in front_end.plan]
    elif isinstance(front_end, Segment):
        kept = 2 * (rfid.SEX + 2) * (front_end.capacity - LEAST_CAPACITY)
        segment = Work("segment", None, ram_bytes=kept)
        own = [
            {Work(kind, (a, b)), *[segment] * (kind not in INSTANT)}
            for kind, a, b, _ in front_end.plan
        ]
    else:
        return [frozenset({Work(FEATURE, None)})] * front_end.outputs
    # A feature is kept, and then once more as a z-score. Windows lend their scratch for that.
    ram = 2 if isinstance(front_end, Windows) else 4
    return [frozenset({*work, Work(FEATURE, at, 1, ram, True)}) for at, work in enumerate(own)]


def _window_work(front_end: Windows, kind: str, rows: tuple[int, ...]) -> Iterator[Work]:
    window = front_end.window
    yield Work(kind, rows, window)
    for row in rows:
        channel, part = front_end.plan.signals[row]
        yield Work("signal", row, window, 2 * window)
        yield Work("channel", channel, window, 4)
        yield from [Work("gravity", channel, window, 4)] * bool(part)
    shared = {
        "range": kind != "magnitude_area",
        "centring": kind not in UNCENTRED,
        "moments": kind in ("skew", "kurtosis"),
        "spectrum": WINDOW_KINDS[kind].spectral,
    }
    yield from (Work(name, rows[0], window) for name, needed in shared.items() if needed)


def _running_work(front_end: Running, feature: RunningFeature) -> Iterator[Work]:
    kind, hop, sums = RUNNING_KINDS[feature.kind], front_end.hop, 4 * front_end.blocks

    def each_sample(name: str, subject: object, ram_bytes: int = 0) -> Work:
        return Work(name, subject, hop, ram_bytes, has_own_flash=True)

    def octaves(signal: str, deepest: int) -> Iterator[Work]:
        for octave in range(deepest + 1):
            is_unrolled = octave < UNROLLED_OCTAVES
            name = "band" if is_unrolled else "deep band"
            yield Work(name, (signal, octave), hop / 2**octave, sums + 2, is_unrolled)

    yield Work("sample", None, hop)
    words = -(-front_end.window // 32) if "signs" in kind.keeps[0] else 1
    yield Work(kind.function, feature, words)
    if feature.is_earlier:
        yield Work("earlier", (kind.keeps, feature.signals), front_end.blocks, sums, True)
    for signal in feature.signals:
        yield from (each_sample("channel", c, 2) for c in channels_of(signal, front_end.channels))
        if signal not in front_end.channels:
            sensor, _, part = signal.rpartition(".")
            gravity = front_end.tables.gravity_of[sensor]
            yield each_sample("direction", gravity, 6)
            yield from (each_sample("low-pass", axis, 6) for axis in axes_of(gravity))
            yield from (each_sample(own, sensor, 2) for own in {"along", part})
        for kept in kind.keeps:
            if kept.startswith("body"):
                yield each_sample("low-pass", signal, 6)
            if kept in ("bands", "step signs"):
                yield from octaves(signal, feature.amount)
            if kept != "bands":
                ram = 4 * front_end.sign_words if "signs" in kept else sums
                yield each_sample(kept, signal, ram)
