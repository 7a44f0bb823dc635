"""Telling a model file from any other by its name and first bytes, without loading any model."""

import bz2
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hartool.errors import InputError
from hartool.files import first_bytes

MODEL_SUFFIXES = (".pkl", ".pickle", ".joblib")
# What joblib.dump can write.
DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    b"\x78\x01": zlib.decompressobj,
    b"\x78\x5e": zlib.decompressobj,
    b"\x78\x9c": zlib.decompressobj,
    b"\x78\xda": zlib.decompressobj,
    b"\x1f\x8b": lambda: zlib.decompressobj(wbits=31),
    b"BZh": bz2.BZ2Decompressor,
    b"\xfd7zXZ": lzma.LZMADecompressor,
    b"\x5d\x00": lzma.LZMADecompressor,
}
PICKLE_STARTS = (b"\x80", b"ccopy_reg\n")


def looks_like_pickle(start: bytes) -> bool:
    return start.startswith((*PICKLE_STARTS, *DECOMPRESSORS))


def is_model_file(path: Path) -> bool:
    return _has_model_suffix(path) or first_bytes(path, 64).startswith(PICKLE_STARTS)


def check_replaceable(path: Path) -> None:
    """Refuse a path that holds a recording or another pickle, which a slip would overwrite."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file, such as model.pkl")
    start = first_bytes(path, 64)
    ours = b"hartool" in start if looks_like_pickle(start) else _has_model_suffix(path)
    if start and not ours:
        raise InputError(f"{path} exists and is not a model; name another file")


def _has_model_suffix(path: Path) -> bool:
    return any(suffix.lower() in MODEL_SUFFIXES for suffix in path.suffixes[-2:])
