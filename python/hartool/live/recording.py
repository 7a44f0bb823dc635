"""`record`: writing live samples to the plain CSV."""

import heapq
import logging
import math
import os
import re
import time
from bisect import bisect_right
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from hartool.errors import InputError
from hartool.link.session import Mode
from hartool.live.blocks import Block, Gap
from hartool.live.links import Addresses, Arrival, listening, make_links
from hartool.live.raw import RawSamples
from hartool.live.row_file import RowFile
from hartool.live.timeline import pause_before
from hartool.options import SAMPLES, keywords
from hartool.reading.offset import Offset
from hartool.reading.options import make_options
from hartool.reading.text.channels import ROLES

log = logging.getLogger(__name__)

# The rows of several devices wait this long, to be written in order.
SORTING_S = 0.4
PREFIXES = ("head_", "wrist_")


def check_text(text: str) -> str:
    """Refuse text that a spreadsheet would run as a formula, or that has several lines."""
    if re.search(r"^\s*(?:[=+@]|-(?![\d.]*$))|[\x00-\x1f\x7f]", text):
        raise InputError(f"{text!r} would not stay text in a spreadsheet; start it with a letter")
    return text


class _Stamp(NamedTuple):
    """One row's time on each of three clocks."""

    in_file: float
    on_device: float
    arrived: float


class _Track:
    """One device's part of the file, which gives its samples their labels and times."""

    def __init__(self, name: str, raw: RawSamples, alone: bool) -> None:
        self.name, self.raw = name, raw
        self._alone, self._offset = alone, Offset()
        self._origin = 0.0
        self._labels: list[tuple[float, str]] = []
        self._last: _Stamp | None = None

    def note_label(self, label: str, arrived: float) -> None:
        if not self._labels or self._labels[-1][1] != label:
            self._labels.append((arrived, label))

    def label_at(self, arrived: float) -> str:
        """Return the label in force at that arrival, which a line keeps if it is held back."""
        return self._labels[bisect_right(self._labels, arrived, key=itemgetter(0)) - 1][1]

    def times(self, block: Block) -> tuple[list[float], float]:
        """Return each row's time, and the seconds that are missing before the first."""
        own, arrivals = block.seconds.tolist(), block.arrivals.tolist()
        if not self._alone:
            self._offset.update(arrivals[-1], own[-1])
            self._origin = self._offset.seconds
        elif self._last is None:
            self._origin = -own[0]
        elif block.gap is Gap.UNTIMED:
            self._origin = self._last.in_file + pause_before(block, self._last.arrived) - own[0]
        before = self._last
        moment, made = (before.in_file, before.on_device) if before else (-math.inf, own[0])
        times = []
        for seconds in own:
            # When the estimate of a clock's offset falls, the rows close up but keep their order.
            step = seconds - made if seconds >= made else block.period_s
            moment, made = max(self._origin + seconds, moment + step / 2), seconds
            times.append(moment)
        self._last = _Stamp(moment, made, arrivals[-1])
        gap = max(times[0] - before.in_file - block.period_s, 1e-6) if before and block.gap else 0.0
        return times, gap


@keywords(*SAMPLES)
def record(
    path: str | os.PathLike[str],
    *,
    serial: Addresses = (),
    ble: Addresses = (),
    label: str | Callable[[], str] = "",
    subject: str | int = "",
    count: int | None = None,
    duration_s: float | None = None,
    baud: int | None = None,
    stop: Callable[[], bool] = lambda: False,
    **line_options: Any,
) -> int:
    """Write devices' samples to a new CSV as they come, and return their number.

    `label` may be a function that gives the label of the moment. The recording ends after
    `count` rows or `duration_s`, when `stop` says so, or on Ctrl-C.
    """
    if count is not None and count < 1:
        raise InputError(f"--count must be at least 1, not {count}")
    check_text(str(subject))
    label_now = label if callable(label) else partial(str, check_text(label))
    options = make_options(**line_options)
    links = make_links(serial, ble, baud, Mode.RAW)
    alone = len(links) == 1
    tracks = {link: _Track(link.name, RawSamples(link.name, options), alone) for link in links}
    with closing(RowFile(Path(path))) as file:
        writer = _Writer(file, list(tracks.values()), str(subject), count or math.inf)
        try:
            with suppress(KeyboardInterrupt), listening(links, duration_s) as arrivals:
                for arrival in arrivals:
                    if arrival:
                        writer.take(tracks[arrival.link], arrival, label_now())
                    writer.write(math.inf if alone else time.monotonic() - SORTING_S)
                    if file.rows == count or stop():
                        break
            writer.finish()
        finally:
            writer.write(math.inf)
    for link in links:
        log.info("%s: %s", link.name, link.summary())
    if writer.gaps:
        log.warning("the recording has %d gaps, which its column `gap` marks", writer.gaps)
    return file.rows


class _Row(NamedTuple):
    """A row that waits to be written. Rows sort by time, and then by the order they came in."""

    moment: float
    number: int
    track: _Track
    label: str
    values: list[float]
    gap_s: float


class _Writer:
    """A writer that merges the devices' samples into the rows of one file."""

    def __init__(self, file: RowFile, tracks: list[_Track], subject: str, most: float) -> None:
        self.gaps = 0
        self._file, self._tracks, self._subject, self._most = file, tracks, subject, most
        self._channels: dict[_Track, tuple[str, ...]] = {}
        self._headings: list[list[str]] = []
        self._waiting: list[_Row] = []
        self._taken = 0
        self._origin: float | None = None

    def take(self, track: _Track, arrival: Arrival, label: str) -> None:
        track.note_label(label, arrival.time)
        for block in track.raw.take(arrival):
            self._add(track, block)

    def finish(self) -> None:
        for track in self._tracks:
            for block in track.raw.finish():
                self._add(track, block)
            track.raw.report()
        silent = [track.name for track in self._tracks if track not in self._channels]
        if silent and self._channels:
            log.warning("%s sent no sample, and rows begin only when all have", ", ".join(silent))

    def write(self, until: float) -> None:
        rows: list[list[str]] = []
        room = self._most - self._file.rows
        while self._waiting and self._waiting[0].moment <= until and len(rows) < room:
            rows.append(self._cells(heapq.heappop(self._waiting)))
        names = (name for own in self._headings for name in own)
        self._file.write(["time", "subject", "label", *names, "gap"], rows)

    def _add(self, track: _Track, block: Block) -> None:
        if self._channels.setdefault(track, track.raw.channels) != track.raw.channels:
            raise InputError(f"{track.name} now sends other channels; record a new file")
        times, gap_s = track.times(block)
        # The header needs every device's channels, so the rows begin once all have sent some.
        if len(self._channels) < len(self._tracks):
            return
        self._headings = self._headings or self._name_columns()
        kept = block.values[:, [name not in ROLES for name in track.raw.channels]].tolist()
        for moment, values, arrived in zip(times, kept, block.arrivals.tolist(), strict=True):
            row = _Row(moment, self._taken, track, track.label_at(arrived), values, gap_s)
            heapq.heappush(self._waiting, row)
            self._taken, gap_s = self._taken + 1, 0.0

    def _cells(self, row: _Row) -> list[str]:
        self._origin = row.moment if self._origin is None else self._origin
        self.gaps += row.gap_s > 0
        seconds = f"{row.moment - self._origin:.6f}".rstrip("0").rstrip(".")
        cells = [seconds, self._subject, row.label]
        for track, own in zip(self._tracks, self._headings, strict=True):
            cells += [f"{v:.7g}" for v in row.values] if track is row.track else [""] * len(own)
        return [*cells, f"{row.gap_s:.6g}" if row.gap_s else ""]

    def _name_columns(self) -> list[list[str]]:
        found = [[check_text(n) for n in self._channels[t] if n not in ROLES] for t in self._tracks]
        if len({name for own in found for name in own}) == sum(map(len, found)):
            return found
        prefixes = PREFIXES if len(found) == 2 else [f"device{n + 1}_" for n in range(len(found))]
        return [
            [prefix + name for name in own] for prefix, own in zip(prefixes, found, strict=True)
        ]
