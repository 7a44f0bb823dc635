"""The integer definition of every feature of a segment. The C kernels must equal it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hartool.features.imu import reference as window_reference
from hartool.fixed.arithmetic import INT16_MAX, Array, bit_length, saturate, square_root, with_sign

TIME, FRONTAL, VERTICAL, LATERAL, RSSI, ANTENNA, SEX = range(7)
ANY_ANTENNA = 255
ABSENT = -(2**31)
ONE_G = 2048
BATCH = 4096


class Segments(NamedTuple):
    """Segments of one length. `rows` is indexed by observed value, segment and observation."""

    rows: Array
    gaps: Array
    sexes: Array


def segments(
    observations: Array, antennas: Array, span_ms: int, capacity: int
) -> Iterator[tuple[Array, Segments]]:
    """Yield each observation's segment, in groups of one length, with their rows in the stream."""
    gaps = np.minimum(
        np.diff(observations[:, TIME], prepend=observations[0, TIME]) % 2**32, INT16_MAX
    )
    values = saturate(observations).T
    values[TIME] = clock = np.cumsum(gaps)
    matches = observations[:, ANTENNA, None] == antennas
    values[ANTENNA] = np.where(matches.any(axis=1), matches.argmax(axis=1), len(antennas))
    lengths = np.arange(1, len(clock) + 1) - np.searchsorted(clock, clock - span_ms, side="right")
    lengths = np.minimum(lengths, capacity)
    for length in np.unique(lengths):
        alike = np.flatnonzero(lengths == length)
        for last in np.split(alike, range(BATCH, len(alike), BATCH)):
            rows = values[:SEX, last[:, None] + np.arange(1 - length, 1)]
            rows[TIME] = rows[TIME, :, -1:] - rows[TIME]
            yield last, Segments(rows, gaps[last], values[SEX, last])


def change(values: Array) -> Array:
    before = np.concatenate([[ABSENT], values[:-1]])
    return np.where((values == ABSENT) | (before == ABSENT), 0, saturate(values - before))


def _sine(s: Segments, a: int, b: int) -> Array:
    y, x = np.abs(s.rows[[a, b], :, -1])
    up = np.maximum(15 - bit_length(x | y), 0)
    length = square_root((x << up) ** 2 + (y << up) ** 2)
    return with_sign((y << up << 14) // np.maximum(length, 1), s.rows[a, :, -1])


def _angle(s: Segments, a: int, b: int) -> Array:
    opposite, adjacent = s.rows[[a, b], :, -1]
    y, x = np.abs(opposite), np.abs(adjacent)
    ratio = (np.minimum(x, y) << 14) // np.maximum(np.maximum(x, y), 1)
    angle = (ratio * (4096 + ((1424 * (16384 - ratio)) >> 14)) + 8192) >> 14
    return with_sign(
        np.where(y > x, 8192 - angle, angle), np.where(adjacent < 0, -opposite, opposite)
    )


def _ranked(rank: Callable[[Array], Array]) -> Callable[[Segments, int, int], Array]:
    """Make a feature that takes the value at some rank, among one antenna's values or among all."""

    def measure(s: Segments, row: int, place: int) -> Array:
        wanted = (s.rows[ANTENNA] == place) | (place == ANY_ANTENNA)
        ordered = np.sort(np.where(wanted, s.rows[row], 2**15), axis=1)
        counts = wanted.sum(axis=1)
        return np.where(counts > 0, ordered[np.arange(len(counts)), rank(counts)], ABSENT)

    return measure


def _antenna_of_extreme(sign: int) -> Callable[[Segments, int, int], Array]:
    def measure(s: Segments, place: int, _: int) -> Array:
        back = (sign * s.rows[RSSI, :, ::-1]).argmax(axis=1)
        return s.rows[ANTENNA, np.arange(len(back)), -1 - back] == place

    return measure


def _heard(s: Segments, place: int, _: int) -> Array:
    return np.where(s.rows[ANTENNA, :, -1] == place, s.rows[RSSI, :, -1], ABSENT)


def _magnitude(s: Segments, *_: int) -> Array:
    return saturate(square_root((s.rows[FRONTAL:RSSI, :, -1] ** 2).sum(axis=0)))


def _events(s: Segments, place: int, _: int) -> Array:
    return (s.rows[ANTENNA] == place).sum(axis=1)


def _path(s: Segments, row: int, _: int) -> Array:
    return saturate(np.abs(np.diff(s.rows[row], axis=1)).sum(axis=1) // s.rows.shape[2])


def _switches(s: Segments, a: int, b: int) -> Array:
    before, after = s.rows[ANTENNA, :, :-1], s.rows[ANTENNA, :, 1:]
    count = ((before == a) & (after == b) | (before == b) & (after == a)).sum(axis=1)
    return (count << 14) // s.rows.shape[2]


def _displacement(s: Segments, row: int, shift: int) -> Array:
    weights = -np.diff(s.rows[TIME] ** 2 >> shift, axis=1)
    return ((weights * (s.rows[row, :, 1:] - ONE_G)).sum(axis=1) + 16384) >> 15


def _correlation(s: Segments, a: int, b: int) -> Array:
    signals = (window_reference.Signal(s.rows[row]) for row in (a, b))
    return window_reference.KINDS["correlation"].reference(*signals)


class SegmentKind(NamedTuple):
    reference: Callable[[Segments, int, int], Array]
    arguments: tuple[str, ...] = ()  # each a "channel", an "antenna" or an "antenna?"


# The kernel of kind `x` is `htk_segment_x`.
KINDS = {
    "latest": SegmentKind(lambda s, row, _: s.rows[row, :, -1], ("channel",)),
    "gap": SegmentKind(lambda s, *_: s.gaps),
    "sex": SegmentKind(lambda s, *_: s.sexes),
    "antenna": SegmentKind(lambda s, place, _: s.rows[ANTENNA, :, -1] == place, ("antenna",)),
    "heard": SegmentKind(_heard, ("antenna",)),
    "square": SegmentKind(lambda s, row, _: saturate(s.rows[row, :, -1] ** 2 >> 11), ("channel",)),
    "magnitude": SegmentKind(_magnitude),
    "sine": SegmentKind(_sine, ("channel", "channel")),
    "angle": SegmentKind(_angle, ("channel", "channel")),
    "max": SegmentKind(_ranked(lambda counts: counts - 1), ("channel", "antenna?")),
    "min": SegmentKind(_ranked(np.zeros_like), ("channel", "antenna?")),
    "median": SegmentKind(_ranked(lambda counts: (counts - 1) // 2), ("channel", "antenna?")),
    "events": SegmentKind(_events, ("antenna",)),
    "share": SegmentKind(
        lambda s, *place: (_events(s, *place) << 14) // s.rows.shape[2], ("antenna",)
    ),
    "path": SegmentKind(_path, ("channel",)),
    "strongest": SegmentKind(_antenna_of_extreme(1), ("antenna",)),
    "weakest": SegmentKind(_antenna_of_extreme(-1), ("antenna",)),
    "switches": SegmentKind(_switches, ("antenna", "antenna")),
    "displacement": SegmentKind(_displacement, ("channel",)),
    "correlation": SegmentKind(_correlation, ("channel", "channel")),
}
