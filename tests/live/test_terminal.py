"""These tests read the screen that a terminal shows, after all its erasing and redrawing."""

import os
import select
import struct
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pyte
import pytest

import hartool
from hartool.link.device import Type
from tests.support import zoo
from tests.support.fake_device import ABOUT, FakeDevice, plugged

BEGAN, ENDED = 1, 2
SENSOR_LOST = struct.pack("<HHBB", 0, 1, 1, 1)
WIDTH = 200


class Terminal:
    def __init__(self, process, master):
        self.process, self._master = process, master
        self._screen = pyte.Screen(WIDTH, 40)
        self._stream = pyte.ByteStream(self._screen)

    def shown(self, until=None):
        """This gives the screen once it holds some text, or else once the command has ended."""
        deadline = time.monotonic() + 60
        while True:
            text = "\n".join(line.rstrip() for line in self._screen.display)
            if until and until in text:
                return text
            assert time.monotonic() < deadline, text
            has_ended = self.process.poll() is not None
            if select.select([self._master], [], [], 0.05)[0]:
                self._stream.feed(os.read(self._master, 1 << 16))
            elif has_ended:
                return text


@contextmanager
def streaming(*words, stderr=None):
    master, slave = os.openpty()
    command = [sys.executable, "-m", "hartool", "stream", *map(str, words)]
    variables = {**os.environ, "COLUMNS": str(WIDTH), "LINES": "40", "TERM": "xterm"}
    with subprocess.Popen(command, stdout=slave, stderr=stderr or slave, env=variables) as process:
        try:
            yield Terminal(process, master)
        finally:
            process.kill()
            os.close(master)
            os.close(slave)


def test_labels_are_shown_as_text(tmp_path):
    def script(wire):
        device = FakeDevice(ABOUT._replace(labels=("[red]sit", "\x1b[2Jwalk", "c")))
        wire.serve(device)
        wire.write(device.decision(150) + device.decision(250, 1, 7500) + device.event(ENDED))

    with plugged(tmp_path / "tty", script) as name, streaming("--serial", name) as terminal:
        shown = terminal.shown()
    for text in ("[red]sit", "\ufffd[2Jwalk", "75%", "at 5 s", "frames", "█"):
        assert text in shown


def test_a_lost_sensor_and_an_alarms_words_stay_on_the_screen(tmp_path):
    go_on = threading.Semaphore(0)

    def script(wire):
        device = FakeDevice()
        wire.serve(device)
        for frames in (
            device.decision(150),
            device.frame(Type.HEALTH, SENSOR_LOST) + device.decision(250),
            device.decision(350, 1),
            device.event(ENDED),
        ):
            wire.write(frames)
            while not go_on.acquire(blocking=False):
                wire.read()

    alarm = f"{sys.executable} -c \"import sys; sys.exit('no ' + 'signal')\""
    words = ["--on-alarm", alarm, "--alarm-label", "sit"]
    with plugged(tmp_path / "tty", script) as name, streaming("--serial", name, *words) as terminal:
        for text in ("at 3 s", "at 5 s", "at 7 s"):
            during = terminal.shown(until=text)
            go_on.release()
        after = terminal.shown()
    for shown in (during, after):
        assert f"warning: {name} gets no answer from its sensor" in shown
        assert "It gets no answer from its sensor" in shown
        assert shown.count("connected") == 1
    assert "no signal\nwarning: the alarm command ended with 1" in after


@pytest.mark.parametrize("to_a_file", [False, True])
def test_the_result_of_a_check_can_be_read_afterwards(tmp_path, to_a_file):
    model = zoo.get("odd-sizes")
    hartool.save(model, tmp_path / "model.pkl")
    samples = np.random.default_rng(0).integers(-999, 999, (13, 3), np.int16)
    winner, confidence = (int(column[0]) for column in model.trace(samples)[2:])

    def script(wire):
        device = FakeDevice(ABOUT, model.id)
        wire.serve(device)
        wire.write(device.event(BEGAN) + device.samples(0, samples))
        wire.write(device.decision(13, winner, confidence - 1) + device.event(ENDED))

    words = ["--model", tmp_path / "model.pkl", "--check"]
    with (
        (tmp_path / "log").open("w") as log,
        plugged(tmp_path / "tty", script) as name,
        streaming("--serial", name, *words, stderr=log if to_a_file else None) as terminal,
    ):
        shown = terminal.shown()
    assert terminal.process.returncode == 1
    said = (tmp_path / "log").read_text() if to_a_file else shown
    for text in ("the device says", "0 decisions agree, 1 differ", "error: 1 of the device's"):
        assert text in said
    assert ("warning" in shown) != to_a_file
