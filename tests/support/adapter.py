"""This module is a backend for bleak that notes which loops use it, and how many at a time."""

import asyncio
import threading

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection

from tests.support.fake_device import FakeDevice

SERVICE, UART = (f"0000{uuid}-0000-1000-8000-00805f9b34fb" for uuid in ("ffe0", "ffe1"))
ENDED = 2
BUSY_S = 0.02


class Adapter:
    """An adapter hears an HM-10 of each name, which gives one decision and then ends."""

    def __init__(self, *names):
        self.names, self.connected, self.loops = names, set(), {}
        self.at_once = self.most_at_once = 0
        self.scanning = threading.Event()
        self.backends = {"scanner": scanner_on(self), "client": client_on(self)}

    def begin(self):
        """Like bleak on BlueZ, this starts a task for each new loop that never ends by itself."""
        loop = asyncio.get_running_loop()
        if loop not in self.loops:
            self.loops[loop] = loop.create_task(watch_bus())
        self.at_once += 1
        self.most_at_once = max(self.most_at_once, self.at_once)


async def watch_bus():
    try:
        await asyncio.Event().wait()
    except asyncio.CancelledError:
        print("the bus watcher has ended")
        raise


def scanner_on(adapter):
    class Scanner(BaseBleakScanner):
        def __init__(self, callback, service_uuids, *_, **__):
            super().__init__(callback, service_uuids)

        async def start(self):
            adapter.begin()
            adapter.scanning.set()
            asyncio.get_running_loop().call_later(BUSY_S, self.hear)

        async def stop(self):
            adapter.at_once -= 1

        def hear(self):
            for name in adapter.names:
                data = AdvertisementData(name, {}, {}, [SERVICE], None, -50, ())
                device = self.create_or_update_device(name, name, name, None, data)
                self.call_detection_callbacks(device, data)

    return Scanner


def client_on(adapter):
    class Client(BaseBleakClient):
        mtu_size, is_connected = 23, True

        async def connect(self, pair, **_):
            adapter.begin()
            await asyncio.sleep(BUSY_S)
            adapter.at_once -= 1
            adapter.connected.add(self.address)
            self.device, self.services = FakeDevice(), BleakGATTServiceCollection()
            self.services.add_service(service := BleakGATTService(None, 1, SERVICE))
            self.services.add_characteristic(
                BleakGATTCharacteristic(None, 2, UART, ["write", "notify"], lambda: 20, service)
            )

        async def disconnect(self):
            adapter.connected.discard(self.address)

        async def start_notify(self, characteristic, callback, **_):
            self.notify = callback

        async def write_gatt_char(self, characteristic, data, response):
            reply = self.device.answer(bytes(data))
            if self.device.modes:
                reply += self.device.decision(150) + self.device.event(ENDED)
            self.notify(bytearray(reply))

        pair = unpair = read_gatt_char = read_gatt_descriptor = None
        write_gatt_descriptor = stop_notify = None

    return Client
