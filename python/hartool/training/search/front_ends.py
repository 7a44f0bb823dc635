"""The ways to make a front end cheaper: fewer features, and fewer samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hartool import limits
from hartool.features.front_end import FrontEnd
from hartool.features.imu.plan import make_plan
from hartool.features.imu.preset import gravity_filter
from hartool.features.imu.windows import Windows
from hartool.features.rfid.segment import Segment
from hartool.features.running.preset import at_rate, used_channels
from hartool.features.running.running import Running
from hartool.training.search.work import INSTANT, LEAST_CAPACITY

SLOWEST_HZ = 10


def narrowed(front_end: FrontEnd, places: Sequence[int]) -> FrontEnd:
    """Keep only these features, with their values, and nothing that they do not need."""
    if not isinstance(front_end, Windows | Running | Segment):
        return front_end
    names = tuple(front_end.features[place] for place in places)
    if isinstance(front_end, Segment):
        instant = all(front_end.plan[place].kind in INSTANT for place in places)
        capacity = LEAST_CAPACITY if instant else front_end.capacity
        return replace(front_end, features=names, capacity=capacity)
    if isinstance(front_end, Running):
        channels = used_channels(names, front_end.channels, front_end.rate_hz)
        used = [front_end.channels.index(channel) for channel in channels]
    else:
        used = sorted({signal.channel for signal in make_plan(names, front_end.channels).signals})
    return replace(
        front_end,
        features=names,
        channels=tuple(front_end.channels[channel] for channel in used),
        steps_per_unit=tuple(front_end.steps_per_unit[channel] for channel in used),
    )


def with_fewer_samples(front_end: FrontEnd, keep_rate: bool) -> Iterator[FrontEnd]:
    """Give the front end, then again and again one with half the samples in the same time."""
    yield front_end
    while isinstance(front_end, Segment) and front_end.capacity >= 4 * LEAST_CAPACITY:
        front_end = replace(front_end, capacity=front_end.capacity // 2)
        yield front_end
    while isinstance(front_end, Running) and not keep_rate:
        block = front_end.block // 2
        rate_hz = front_end.rate_hz * block / front_end.block
        if rate_hz < SLOWEST_HZ or block * front_end.blocks < limits.MIN_WINDOW:
            return
        front_end = at_rate(front_end, rate_hz)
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
