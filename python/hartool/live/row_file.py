"""Writing a recording's file so that it holds only whole rows, whatever happens."""

import csv
import io
import os
import time
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO

from hartool.errors import InputError

SYNC_S = 0.5


class RowFile:
    """A new CSV that exists only once it has a row, so no failure leaves it empty."""

    def __init__(self, path: Path) -> None:
        self.rows, self.has_failed = 0, False
        self._path = path
        self._file: BinaryIO | None = None
        self._size, self._synced = 0, 0.0
        # A path that cannot be written is refused now, and not after the wearer has begun.
        self._create().close()
        path.unlink()

    def write(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Add the rows in one write, so that a kill cuts none of them."""
        if not rows or self.has_failed:
            return
        lines = list(map(_encoded, rows))
        if self._file is None:
            self._file, lines[0] = self._create(), _encoded(header) + lines[0]
        data = b"".join(lines)
        try:
            try:
                while data:
                    data = data[self._file.write(data) :]
            finally:
                self._keep_whole_rows(self._file, lines)
            if time.monotonic() > self._synced + SYNC_S:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise self._failure(error) from error

    def close(self) -> None:
        file, self._file = self._file, None
        if file is None:
            return
        try:
            with file:
                os.fsync(file.fileno())
        except OSError as error:
            if not self.has_failed:
                raise self._failure(error) from error
        finally:
            if not self.rows:
                with suppress(OSError):
                    self._path.unlink()

    def _create(self) -> BinaryIO:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            return self._path.open("xb", buffering=0)
        except OSError as error:
            if isinstance(error, FileExistsError) and os.path.lexists(self._path):
                raise InputError(
                    f"{self._path} exists, and is never overwritten; name another file"
                ) from None
            raise self._failure(error) from error

    def _keep_whole_rows(self, file: BinaryIO, lines: list[bytes]) -> None:
        """Count the lines that reached the file, and cut off one that did so in part."""
        ends = list(accumulate(map(len, lines), initial=self._size))
        whole = bisect_right(ends, file.tell()) - 1
        self.rows, self._size = self.rows + whole, ends[whole]
        if file.tell() > self._size:
            file.truncate(file.seek(self._size))

    def _failure(self, error: OSError) -> InputError:
        self.has_failed = True
        kept = "nothing was recorded, and no file is left"
        if self.rows:
            kept = f"it keeps the first {self.rows:,} rows, so record the rest to another file"
        return InputError(f"cannot write {self._path}: {error.strerror}; {kept}")


def _encoded(cells: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode(errors="replace")
