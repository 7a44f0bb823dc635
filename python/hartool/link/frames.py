"""Encoding and decoding the frames of docs/reference/protocol.md, as htk_wire.c does."""

import struct
import zlib
from typing import NamedTuple

from cobs import cobs

VERSION = 1
MAX_PAYLOAD = 240
HEADER = struct.Struct("<BBH")
CHECKSUM = struct.Struct("<I")
# A frame takes this much more than its payload, with the stuffing and both delimiters.
OVERHEAD = 3 + HEADER.size + CHECKSUM.size
MAX_STUFFED = 1 + HEADER.size + MAX_PAYLOAD + CHECKSUM.size


class Frame(NamedTuple):
    type: int
    sequence: int
    payload: bytes = b""
    version: int = VERSION


def encode(frame: Frame) -> bytes:
    if len(frame.payload) > MAX_PAYLOAD:
        raise ValueError(f"a payload has at most {MAX_PAYLOAD} bytes, not {len(frame.payload)}")
    body = HEADER.pack(frame.version, frame.type, frame.sequence) + frame.payload
    return b"\0%s\0" % cobs.encode(body + CHECKSUM.pack(zlib.crc32(body)))


class Decoder:
    """A decoder that finds the sound frames in a byte stream, in bounded memory."""

    def __init__(self) -> None:
        self.damaged = 0  # stretches between delimiters that were no frame
        self._pending = b""

    def feed(self, data: bytes) -> list[Frame]:
        *whole, rest = (self._pending + data).split(b"\0")
        # One byte over the limit is enough to refuse an endless frame when it does end.
        self._pending = rest[: MAX_STUFFED + 1]
        frames = [frame for stuffed in whole if stuffed and (frame := _decode(stuffed))]
        self.damaged += len(whole) - whole.count(b"") - len(frames)
        return frames


def _decode(stuffed: bytes) -> Frame | None:
    if not HEADER.size + CHECKSUM.size < len(stuffed) <= MAX_STUFFED:
        return None
    try:
        raw = cobs.decode(stuffed)
    except cobs.DecodeError:
        return None
    body, checksum = raw[: -CHECKSUM.size], raw[-CHECKSUM.size :]
    if CHECKSUM.pack(zlib.crc32(body)) != checksum:
        return None
    version, type_, sequence = HEADER.unpack_from(body)
    return Frame(type_, sequence, body[HEADER.size :], version)
