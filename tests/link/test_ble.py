"""These tests put two simulated Bluetooth devices behind one adapter."""

import asyncio
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

import hartool
from hartool.link import ble
from hartool.link.ble_loop import shared_loop
from hartool.link.transport import LinkError
from tests.support.adapter import Adapter


@pytest.fixture
def adapter(monkeypatch):
    adapter = Adapter("Eyeglass", "Watch")
    monkeypatch.setattr(ble, "BACKENDS", adapter.backends)
    return adapter


def test_two_devices_take_turns_to_scan_and_connect(adapter):
    rows = hartool.stream(ble=["Eyeglass", "Watch"])
    assert sorted(row["recording"] for row in rows) == ["Eyeglass", "Watch"]
    assert (adapter.most_at_once, len(adapter.loops), adapter.connected) == (1, 1, set())


def test_every_retry_and_scan_runs_on_one_loop(adapter):
    port = ble.BlePort("Watch")
    for _ in range(5):
        with closing(port):
            port.open()
        assert len(ble.ble_devices(0.05)) == 2
    (loop,) = adapter.loops
    assert not loop.is_closed()


def test_a_search_that_is_abandoned_ends_and_frees_the_adapter(adapter, monkeypatch):
    monkeypatch.setattr(ble, "SCAN_S", 60)
    port = ble.BlePort("Hat")

    def abandon():
        adapter.scanning.wait(20)
        port.abandon()

    threading.Thread(target=abandon).start()
    for _ in range(2):
        with pytest.raises(LinkError, match="was stopped"):
            port.open()
    assert (adapter.at_once, shared_loop().adapter.locked()) == (0, False)


def test_waiting_for_the_adapter_does_not_use_up_a_devices_time(adapter, monkeypatch):
    monkeypatch.setattr(ble, "SCAN_S", 0.5)
    monkeypatch.setattr(ble, "CONNECT_S", 0.5)

    async def keep_busy():
        await shared_loop().adapter.acquire()
        asyncio.get_running_loop().call_later(1.2, shared_loop().adapter.release)

    shared_loop().run(keep_busy())
    with closing(ble.BlePort("Watch")) as port:
        port.open()
        assert adapter.connected == {"Watch"}


def test_the_process_ends_with_no_task_destroyed():
    program = (
        "import hartool; from hartool.link import ble; from tests.support.adapter import Adapter;"
        "ble.BACKENDS = Adapter('A', 'B').backends;"
        "print(len(list(hartool.stream(ble=['A', 'B']))))"
    )
    result = subprocess.run(
        [sys.executable, "-X", "dev", "-c", program],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert result.stdout == "2\nthe bus watcher has ended\n"
    assert not any(word in result.stderr for word in ("destroyed", "unclosed", "Traceback"))
