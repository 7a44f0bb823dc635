"""The terminal view of live decisions, with the warnings above them."""

import io
import sys
import time
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, redirect_stderr
from typing import Any

from rich.console import Group
from rich.live import Live
from rich.text import Text

from hartool.cli.output import printable
from hartool.live.links import Link

COLOURS = ("cyan", "magenta", "yellow", "green", "blue", "red", "bright_white", "bright_black")
# Marks tell more labels apart than the colours can, and work where there is no colour.
MARKS = "█▓▒░#=+o*x%"
TIMELINE, BAR = 60, 20
REDRAW_S = 0.1
Row = dict[str, Any]


class _HeldText(io.TextIOBase):
    """A stream that holds what any thread writes, until the thread that draws can print it."""

    def __init__(self) -> None:
        self._pieces: deque[str] = deque()

    def write(self, text: str) -> int:
        self._pieces.append(text)
        return len(text)

    def take(self) -> str:
        return "".join(self._pieces.popleft() for _ in range(len(self._pieces)))


def show(rows: Iterable[Row | None], links: Sequence[Link]) -> None:
    history: dict[str, deque[Row]] = defaultdict(lambda: deque(maxlen=TIMELINE))
    marks: dict[str, Text] = {}

    def view() -> Group:
        lines = [line for link in links for line in _device(link, history[link.name], marks)]
        legend = (Text.assemble(mark, f" {printable(label)}") for label, mark in marks.items())
        return Group(*lines, Text("  ").join(legend))

    held = _HeldText()
    with ExitStack() as stack:
        # What is written after the last redraw comes out below the view.
        stack.callback(lambda: sys.stderr.write(held.take()))
        if sys.stderr.isatty():
            # Each redraw erases the last lines of the screen, and would take a warning with them.
            stack.enter_context(redirect_stderr(held))
        live = stack.enter_context(Live(view(), auto_refresh=False, redirect_stderr=False))
        drawn = 0.0
        try:
            for row in rows:
                if row:
                    history[row["recording"]].append(row)
                    mark = Text(MARKS[len(marks) % len(MARKS)], COLOURS[len(marks) % len(COLOURS)])
                    marks.setdefault(row["label"], mark)
                if time.monotonic() > drawn + REDRAW_S:
                    if text := held.take():
                        live.console.print(Text(text.removesuffix("\n")))
                    live.update(view(), refresh=True)
                    drawn = time.monotonic()
        finally:
            live.update(view())


def _device(link: Link, rows: deque[Row], marks: dict[str, Text]) -> list[Text]:
    state = ("connected", "green") if link.connected else ("not connected", "red")
    lines = [Text.assemble((printable(link.name), "bold"), "  ", state, f"  {link.summary()}")]
    if trouble := link.sensor_trouble:
        lines.append(Text(f"  It {trouble}.", "red"))
    if rows:
        row = rows[-1]
        bar = ("━" * round(BAR * row["confidence"])).ljust(BAR, "·")
        watch = f"  watch {row['watch']}" if row.get("watch") else ""
        label = (printable(row["label"]), f"bold {marks[row['label']].style}")
        lines.append(
            Text.assemble(
                f"  {bar} {row['confidence']:4.0%}  ", label, f"  at {row['end']:g} s{watch}"
            )
        )
        lines.append(Text.assemble("  ", *(marks[old["label"]] for old in rows)))
    return [*lines, Text()]
