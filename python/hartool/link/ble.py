"""The transport for a Bluetooth Low Energy UART: Nordic's service, or an HM-10's."""

import asyncio
import queue
from collections.abc import Coroutine
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, TypeVar

from hartool.errors import InputError
from hartool.link.ble_loop import shared_loop
from hartool.link.transport import READ_S, LinkError

try:
    import bleak
    from bleak.exc import BleakBluetoothNotAvailableError, BleakError
except ImportError as error:
    raise InputError("Bluetooth needs bleak; install it with: pip install bleak") from error

T = TypeVar("T")
NORDIC, SHORT = "6e40000{}-b5a3-f393-e0a9-e50e24dcca9e", "0000{}-0000-1000-8000-00805f9b34fb"
# By service: its name, the characteristic to write to, and the one that notifies.
SERVICES = {
    NORDIC.format(1): ("Nordic UART", NORDIC.format(2), NORDIC.format(3)),
    SHORT.format("ffe0"): ("HM-10", SHORT.format("ffe1"), SHORT.format("ffe1")),
}
PAYLOAD_BYTES = 20
SCAN_S, CONNECT_S, WRITE_S, DISCONNECT_S = 10.0, 20.0, 5.0, 3.0
MOST_WAITING = 1 << 14
# None is bleak's own backend for the platform. Another stack can be put in its place.
BACKENDS: dict[str, Any] = {"scanner": None, "client": None}
# D-Bus raises OSError or EOFError where BlueZ is missing or goes away.
FAILURES = (BleakError, OSError, EOFError, asyncio.TimeoutError)


class Undoubler:
    """A detector of copies, for a stack that delivers every notification twice.

    Some stacks do that after a reconnect. A piece that holds a frame's delimiter never rightly
    comes twice in a row, so such pieces show whether the others are being doubled too.
    """

    def __init__(self) -> None:
        self._previous, self._doubling = b"", False

    def is_copy(self, piece: bytes) -> bool:
        if 0 in self._previous and len(self._previous) > 1:
            self._doubling = piece == self._previous
        copy = self._doubling and piece == self._previous
        self._previous = b"" if copy else piece
        return copy


class BlePort:
    """A transport that scans for a module by its name or address, and connects to its UART."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._client: bleak.BleakClient | None = None
        self._opening: asyncio.Task[Any] | None = None
        self._is_abandoned = False

    def open(self) -> None:
        # None stands for a lost connection.
        self._pieces: queue.Queue[bytes | None] = queue.Queue()
        self._undoubler = Undoubler()
        _wait(self._open(), self.name)

    def read(self) -> bytes:
        try:
            piece = self._pieces.get(timeout=READ_S)
        except queue.Empty:
            return b""
        if piece is None:
            raise LinkError(f"the connection to {self.name} was lost")
        return b"" if self._undoubler.is_copy(piece) else piece

    def write(self, data: bytes) -> None:
        assert self._client is not None
        response = "write-without-response" not in self._target.properties
        for at in range(0, len(data), PAYLOAD_BYTES):
            piece = data[at : at + PAYLOAD_BYTES]
            writing = self._client.write_gatt_char(self._target, piece, response=response)
            _wait(asyncio.wait_for(writing, WRITE_S), self.name)

    def try_another_way(self) -> None:
        """Do nothing, since the module's baud rate cannot be set over the air."""

    def abandon(self) -> None:
        self._is_abandoned = True
        if opening := self._opening:
            opening.get_loop().call_soon_threadsafe(opening.cancel)

    def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with suppress(LinkError):
                _wait(asyncio.wait_for(client.disconnect(), DISCONNECT_S), self.name)

    async def _open(self) -> None:
        self._opening = asyncio.current_task()
        try:
            if self._is_abandoned:
                raise asyncio.CancelledError
            # The time limit starts with this device's turn, however long the others have taken.
            async with shared_loop().adapter:
                client = await asyncio.wait_for(self._connect(), SCAN_S + CONNECT_S)
            await asyncio.wait_for(self._subscribe(client), CONNECT_S)
        finally:
            self._opening = None

    async def _connect(self) -> bleak.BleakClient:
        def is_wanted(device: Any, advertised: Any) -> bool:
            names = (device.address, device.name, advertised.local_name)
            return self.name.casefold() in (name.casefold() for name in names if name)

        device = await bleak.BleakScanner.find_device_by_filter(
            is_wanted, SCAN_S, backend=BACKENDS["scanner"]
        )
        if device is None:
            raise LinkError(
                f"no Bluetooth device {self.name} was heard in {SCAN_S:g} s; switch it on, "
                "disconnect it from any phone, and see `hartool devices`"
            )
        pieces = self._pieces
        self._client = client = bleak.BleakClient(
            device, lambda _: pieces.put(None), timeout=CONNECT_S, backend=BACKENDS["client"]
        )
        await client.connect()
        return client

    async def _subscribe(self, client: bleak.BleakClient) -> None:
        pieces = self._pieces

        def take(_: object, piece: bytearray) -> None:
            # What is dropped here shows as lost frames.
            if pieces.qsize() < MOST_WAITING:
                pieces.put(bytes(piece))

        for _, written, notifying in SERVICES.values():
            target = client.services.get_characteristic(written)
            if target and client.services.get_characteristic(notifying):
                self._target = target
                await client.start_notify(notifying, take)
                return
        raise LinkError(f"{self.name} has neither the Nordic UART service nor an HM-10's")


def _wait(work: Coroutine[Any, Any, T], name: str) -> T:
    try:
        return shared_loop().run(work)
    except CancelledError as error:
        raise LinkError(f"Bluetooth was stopped while it worked on {name}") from error
    except FAILURES as error:
        raise LinkError(_explained(error, name)) from error


def ble_devices(seconds: float) -> list[dict[str, str]]:
    """List the devices that have a name or a UART service, the nearest first."""

    async def scan() -> dict[str, tuple[Any, Any]]:
        async with shared_loop().adapter:
            backend = BACKENDS["scanner"]
            return await bleak.BleakScanner.discover(seconds, return_adv=True, backend=backend)

    heard = sorted(_wait(scan(), "the scan").values(), key=lambda found: -found[1].rssi)
    devices = []
    for device, advertised in heard:
        modules = [SERVICES[uuid][0] for uuid in advertised.service_uuids if uuid in SERVICES]
        if (name := advertised.local_name or device.name or "") or modules:
            found = {"kind": "ble", "address": device.address, "name": name}
            devices.append({**found, "module": modules[0]} if modules else found)
    return devices


def _explained(error: BaseException, name: str) -> str:
    reason = error.reason.name if isinstance(error, BleakBluetoothNotAvailableError) else ""
    if (
        reason.startswith("DENIED")
        or isinstance(error, PermissionError)
        or "AccessDenied" in str(error)
    ):
        return "you have no permission to use Bluetooth; on Linux, join the group bluetooth"
    if reason == "POWERED_OFF":
        return "Bluetooth is switched off; switch it on"
    no_service = isinstance(error, FileNotFoundError | ConnectionRefusedError)
    if reason or no_service or "ServiceUnknown" in str(error):
        return "there is no Bluetooth adapter, or no service for it; plug one in, or use --serial"
    return f"Bluetooth failed with {name}: {str(error) or 'it timed out'}"
