"""A device's samples in g and deg/s, whether it sends frames or prints lines."""

from collections.abc import Sequence

import numpy as np

from hartool.errors import InputError
from hartool.link.about import About
from hartool.link.session import Event, Happening, Hello, Lines, Samples
from hartool.live.blocks import Block, Gap
from hartool.live.line_samples import LineSamples
from hartool.live.links import Arrival, Down
from hartool.reading.options import ReadOptions


class RawSamples:
    """A reader that turns one device's messages into blocks of samples.

    `usual` and `assumed_hz` are the channels and the rate of lines that do not say their own.
    """

    def __init__(
        self,
        name: str,
        options: ReadOptions,
        usual: Sequence[str] = (),
        assumed_hz: float | None = None,
    ) -> None:
        self._name, self._lines = name, LineSamples(name, options, usual, assumed_hz)
        self._about: About | None = None
        self._next: int | None = None
        self._has_booted = False

    @property
    def channels(self) -> tuple[str, ...]:
        known = self._about or self._lines.format
        return known.channels if known else ()

    @property
    def rate_hz(self) -> float | None:
        """The sampling rate, or None unless the device or the user has told it."""
        known = self._about or self._lines.format
        return known.rate_hz if known else None

    def take(self, arrival: Arrival) -> list[Block]:
        message = arrival.message
        if isinstance(message, Hello):
            self._about = about = message.about
            if not about.channels or 2 * len(about.channels) != message.description.sample_bytes:
                raise InputError(f"{self._name} samples no IMU, so it has no raw samples to give")
        elif isinstance(message, Samples) and self._about:
            return [self._from_frame(message, self._about, arrival.time)]
        elif isinstance(message, Event):
            self._has_booted |= message.kind == Happening.BOOTED
        elif isinstance(message, Lines):
            return self._lines.take(message.lines, arrival.time)
        elif isinstance(message, Down):
            self._lines.note_reconnect()
        return []

    def finish(self) -> list[Block]:
        """Return the samples that were still held back when the listening ended."""
        return [] if self._about else self._lines.finish()

    def report(self) -> None:
        """Warn of the lines that gave no samples, unless they were firmware's boot text."""
        if self._about is None:
            self._lines.report()

    def _from_frame(self, samples: Samples, about: About, arrived: float) -> Block:
        steps = np.frombuffer(samples.values, "<i2").reshape(-1, len(about.channels))
        gap = None
        if self._next is not None and (self._has_booted or samples.first < self._next):
            gap = Gap.UNTIMED
        elif self._next is not None and samples.first > self._next:
            gap = Gap.TIMED
        self._next, self._has_booted = samples.first + len(steps), False
        seconds = (samples.first + np.arange(len(steps), dtype=np.float64)) / about.rate_hz
        values = steps / np.array(about.steps_per_unit)
        return Block(seconds, values, np.full(len(steps), arrived), 1 / about.rate_hz, gap)
