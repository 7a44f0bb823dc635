"""The transport for a serial port, or for anything else that pyserial has a URL for."""

import errno
from contextlib import suppress
from itertools import cycle
from typing import Any

import serial
from serial.tools import list_ports

from hartool.errors import InputError
from hartool.link.transport import READ_S, LinkError

USUAL_BAUDS = (115200, 9600)
MOST_BYTES = 1 << 16
BUSY = "it is busy; close the serial monitor or other program that has it open"
REASONS = {
    errno.ENOENT: "there is no such port; `hartool devices` lists them",
    errno.EACCES: "you have no permission; on Linux, join the group dialout and log in again",
    errno.EBUSY: BUSY,
    errno.EAGAIN: BUSY,
}


class SerialPort:
    def __init__(self, name: str, baud: int | None = None) -> None:
        if baud is not None and not 50 <= baud <= 20_000_000:
            raise InputError(f"--baud must be from 50 to 20,000,000, not {baud}")
        self.name = name
        self._bauds = cycle([baud] if baud else USUAL_BAUDS)
        self._baud = next(self._bauds)
        self._port: Any = None

    def open(self) -> None:
        try:
            self._port = serial.serial_for_url(
                self.name, self._baud, timeout=READ_S, write_timeout=2, exclusive=True
            )
        except (OSError, ValueError) as error:
            # Windows says this of a port that is open elsewhere.
            code = errno.EBUSY if "Access is denied" in str(error) else getattr(error, "errno", 0)
            raise LinkError(f"cannot open {self.name}: {REASONS.get(code or 0, error)}") from error

    def read(self) -> bytes:
        try:
            data = self._port.read(self._port.in_waiting or 1)
            # A socket only says whether there is anything, not how much.
            while 0 < len(data) < MOST_BYTES and (waiting := self._port.in_waiting):
                with suppress(OSError):
                    data += self._port.read(waiting)
                    continue
                break
        except OSError as error:
            raise LinkError(f"{self.name} was unplugged or closed") from error
        return bytes(data)

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except serial.SerialTimeoutException:
            # A sketch that only prints need not read.
            pass
        except OSError as error:
            raise LinkError(f"{self.name} was unplugged or closed") from error

    def try_another_way(self) -> None:
        self._baud = next(self._bauds)
        with suppress(OSError, ValueError):
            self._port.baudrate = self._baud

    def abandon(self) -> None:
        """Do nothing, since a serial port opens at once."""

    def close(self) -> None:
        if self._port is not None:
            with suppress(OSError):
                self._port.close()


def serial_ports() -> list[dict[str, str]]:
    return [
        {"kind": "serial", "address": port.device, "name": port.description}
        for port in sorted(list_ports.comports())
    ]
