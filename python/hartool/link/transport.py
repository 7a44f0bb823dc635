"""What a live link needs from a serial port or a radio."""

from typing import Protocol

from hartool.errors import HartoolError

READ_S = 0.05


class LinkError(HartoolError):
    """The link broke, or could not be made. Its message is complete."""


class Transport(Protocol):
    name: str

    def open(self) -> None: ...

    def read(self) -> bytes:
        """Return the bytes that arrive within READ_S."""

    def write(self, data: bytes) -> None: ...

    def try_another_way(self) -> None:
        """Change a setting such as the baud rate, after a while of nothing but noise."""

    def abandon(self) -> None:
        """Make a slow `open` fail, and any later one. Call it from another thread."""

    def close(self) -> None: ...
