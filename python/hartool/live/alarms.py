"""Running a user's command on an alarm."""

import json
import logging
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from typing import IO, Any

from hartool.errors import InputError

log = logging.getLogger(__name__)

MOST_RUNNING = 8
PARTING_S = 10.0
STDERR = 2
MOST_RELAYED_BYTES = 1 << 16


def split_command(command: str, on_windows: bool) -> list[str]:
    """Split a command into words, by the rules of a POSIX shell or of Windows programs.

    On Windows only double quotes group words, and a backslash is special only before one of them.
    """
    if not on_windows:
        return shlex.split(command)
    words: list[str] = []
    is_quoted = is_in_word = False
    for piece in re.findall(r'\\*"|[ \t]|\\+|[^\\" \t]+', command):
        if piece in " \t" and not is_quoted:
            is_in_word = False
            continue
        if piece.endswith('"'):
            pairs, is_escaped = divmod(len(piece) - 1, 2)
            piece, is_quoted = "\\" * pairs + '"' * is_escaped, is_quoted ^ (not is_escaped)
        words += [words.pop() + piece if is_in_word else piece]
        is_in_word = True
    if is_quoted:
        raise ValueError("No closing quotation")
    return words


class AlarmCommand:
    """A command that runs with no shell, and gets the decision as JSON and in variables.

    With `relay`, what it prints goes to the log when it ends, since the terminal view would wipe
    anything that was written straight to the screen.
    """

    def __init__(self, command: str, label: str, relay: bool = False) -> None:
        try:
            words = split_command(command, os.name == "nt")
        except ValueError as error:
            raise InputError(f"cannot read --on-alarm: {error}") from error
        program = shutil.which(words[0]) if words else None
        if program is None:
            raise InputError(f"--on-alarm names no program that can be run: {command!r}")
        # Windows starts a script such as notify.bat only by its whole name.
        self._words, self._label, self._relay = [program, *words[1:]], label, relay
        self._raised: set[str] = set()
        self._running: dict[subprocess.Popen[bytes], IO[bytes] | None] = {}

    def take(self, row: dict[str, Any]) -> None:
        """Start the command, once for each run of decisions that have the alarm's label."""
        self._reap()
        was_raised = row["recording"] in self._raised
        self._raised.discard(row["recording"])
        if row["label"] != self._label:
            return
        self._raised.add(row["recording"])
        if was_raised:
            return
        if len(self._running) >= MOST_RUNNING:
            log.warning("%d alarm commands have not ended, so no more is started", MOST_RUNNING)
            return
        try:
            self._start(row)
        except (OSError, ValueError) as error:
            log.warning("the alarm command did not start: %s", error)

    def close(self) -> None:
        """Wait a while for the commands to end, and leave the slower ones running."""
        for process in self._running:
            with suppress(subprocess.TimeoutExpired):
                process.wait(PARTING_S)
        self._reap()
        for printed in self._running.values():
            _relay(printed)

    def _start(self, row: dict[str, Any]) -> None:
        variables = {f"HARTOOL_{name.upper()}": str(value) for name, value in row.items()}
        with tempfile.TemporaryFile() as fields, ExitStack() as on_failure:
            fields.write(json.dumps(row).encode() + b"\n")
            fields.seek(0)
            printed = on_failure.enter_context(tempfile.TemporaryFile()) if self._relay else None
            process = subprocess.Popen(
                self._words,
                stdin=fields,
                stdout=printed or STDERR,
                stderr=printed,
                env=os.environ | variables,
            )
            self._running[process] = printed
            on_failure.pop_all()

    def _reap(self) -> None:
        for process in [process for process in self._running if process.poll() is not None]:
            _relay(self._running.pop(process))
            if process.returncode:
                log.warning("the alarm command ended with %d", process.returncode)


def _relay(printed: IO[bytes] | None) -> None:
    if printed is not None:
        with printed:
            printed.seek(0)
            for line in printed.read(MOST_RELAYED_BYTES).decode(errors="replace").splitlines():
                log.info("%s", line)
