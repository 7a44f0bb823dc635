"""Finding platforms and boards by name. Each platform's folder declares it in `platform.py`."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from hartool.errors import InputError
from hartool.platforms.boards import Board
from hartool.platforms.interface import Platform


@cache
def platforms() -> dict[str, Platform[Any]]:
    """Give every platform by its name, the default first."""
    folders = sorted(file.parent.name for file in Path(__file__).parent.glob("*/platform.py"))
    found = [import_module(f"{__package__}.{folder}.platform").PLATFORM for folder in folders]
    return {own.name: own for own in sorted(found, key=lambda own: not own.is_default)}


DEFAULT_TARGET = next(iter(platforms()))


def register(platform: Platform[Any]) -> None:
    """Add a platform that lives outside this package."""
    platforms()[platform.name] = platform


def find_platform(target: str, *others: str) -> Platform[Any]:
    """Find a platform. `others` are the caller's own targets, which a refusal lists too."""
    if target not in platforms():
        choices = ", ".join([*others, *platforms()])
        raise InputError(f"unknown target {target!r}; choose from {choices}")
    return platforms()[target]


def platform_of(board: Board) -> Platform[Any]:
    return platforms()[board.target]


def all_boards() -> list[Board]:
    return [board for platform in platforms().values() for board in platform.boards]


def find_board(target: str | None, name: str | None) -> Board:
    """Find a board of that platform, or of any. With no name, it is the platform's default."""
    choices = all_boards() if target is None else list(find_platform(target).boards)
    for board in choices:
        if name in (None, board.name):
            return board
    if others := [board.target for board in all_boards() if board.name == name]:
        raise InputError(f"{name} is no {target} board; give --target {others[0]}")
    raise InputError(f"unknown board {name!r}; choose from {', '.join(b.name for b in choices)}")
