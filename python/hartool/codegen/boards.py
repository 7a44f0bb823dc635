"""The boards that firmware can be exported for."""

from typing import NamedTuple

from hartool.errors import InputError


class Board(NamedTuple):
    name: str  # PlatformIO's
    flash_bytes: int
    ram_bytes: int
    upload_protocol: str
    flash_start: int = 0x08000000
    ram_start: int = 0x20000000


# The first is the default.
BOARDS = (
    Board("nucleo_f401re", 512 * 1024, 96 * 1024, "stlink"),
    Board("blackpill_f411ce", 512 * 1024, 128 * 1024, "stlink"),
    Board("netduino2plus", 1024 * 1024, 128 * 1024, "stlink"),
)


def find_board(name: str | None) -> Board:
    for board in BOARDS:
        if name in (None, board.name):
            return board
    raise InputError(f"unknown board {name!r}; choose from {', '.join(b.name for b in BOARDS)}")
