"""The form in which a device's samples are handed on, whether they came in frames or lines."""

from enum import Enum, auto
from typing import NamedTuple

from hartool.fixed.arithmetic import Array


class Gap(Enum):
    """The kind of break between a block and the one before it."""

    TIMED = auto()  # the device's clock ran on, so it shows how much is missing
    UNTIMED = auto()  # the clock started again, or it only counts the samples that arrive


class Block(NamedTuple):
    """Samples in g and deg/s, in their order, with none missing between them."""

    seconds: Array  # on the device's clock
    values: Array
    arrivals: Array  # when each sample reached the host, on the host's clock
    period_s: float  # the usual time between two samples
    gap: Gap | None = None
