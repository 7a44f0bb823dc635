"""Bytes on disk or in a zip to text: the one place that decodes input."""

import codecs
import logging
import re
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple, TypeAlias

from hartool.errors import InputError
from hartool.limits import MAX_DATA_FILE_BYTES


class InMemory(NamedTuple):
    """Stands in for a file."""

    name: str
    content: bytes

    def __str__(self) -> str:
        return self.name


Source: TypeAlias = Path | zipfile.Path | InMemory

log = logging.getLogger(__name__)

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def read_text(source: Source, encoding: str | None = None) -> str:
    """Read a whole file, with every kind of line end turned into a newline."""
    text = _decode(source, _read_bytes(source), encoding)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source}, line {line}: a zero byte, so not a text file; save it as text")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _read_bytes(source: Source) -> bytes:
    if isinstance(source, InMemory):
        return source.content
    try:
        if isinstance(source, Path):
            size = source.stat().st_size
        else:
            size = source.root.getinfo(source.at).file_size
        if size > MAX_DATA_FILE_BYTES:
            raise InputError(
                f"{source} has {size:,} bytes, over the limit of {MAX_DATA_FILE_BYTES:,}; "
                "split it into a folder of files"
            )
        return source.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"cannot read {source}: {error}; unpack the zip first") from error


def _decode(source: Source, raw: bytes, encoding: str | None) -> str:
    chosen = _evident_encoding(raw) or encoding
    try:
        return raw.decode(chosen or "utf-8")
    except LookupError as error:
        raise InputError(f"unknown encoding {encoding!r}; try cp1252 or utf-8") from error
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        if chosen:
            raise InputError(f"{source}, line {line}: not valid {chosen}; save as UTF-8") from error
        if b"\0" not in raw:
            log.warning(
                "%s, line %d: not UTF-8, so read as Windows-1252; "
                "if names look wrong, save it as UTF-8",
                source,
                line,
            )
        # Only the stray bytes: the rest of a file that was edited twice may be sound UTF-8.
        escaped = raw.decode("utf-8", errors="surrogateescape")
        return escaped.translate(WINDOWS_1252)


def _evident_encoding(raw: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in nearly every other byte.
    even, odd = raw[0:200:2], raw[1:200:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None
