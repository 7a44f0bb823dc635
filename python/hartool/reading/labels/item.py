"""A file that is waiting for its labels."""

from pathlib import PurePosixPath
from typing import NamedTuple

from hartool.reading.text.sheet import Sheet


class Item(NamedTuple):
    sheet: Sheet
    name: str
    place: PurePosixPath  # its path with no suffix, and no sensor's name
