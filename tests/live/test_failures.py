"""These tests cover checks that compare nothing, stale samples, full disks and alarm commands."""

import resource
import struct
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hartool
from hartool.link.device import Type
from hartool.live.alarms import split_command
from tests.support.fake_device import ABOUT, FakeDevice, plugged

ENDED = 2


@pytest.mark.parametrize(
    ("frame", "reason"),
    [
        (lambda device: b"", "sent no decision"),
        (lambda device: device.decision(150), "sent 1 decisions, but none with all of its samples"),
        (
            lambda device: device.frame(Type.HEALTH, struct.pack("<HHBB", 0, 1, 1, 1)),
            "gets no answer from its sensor",
        ),
    ],
)
def test_a_check_that_compared_nothing_fails_and_says_why(run, model, model_file, frame, reason):
    def script(wire):
        device = FakeDevice(ABOUT, model.id)
        wire.serve(device)
        wire.write(frame(device) + device.event(ENDED))

    with plugged("tty", script):
        result = run("stream", "--serial", "tty", "--model", model_file, "--check", code=1)
    assert f"error: --check compared nothing: tty {reason}" in result.stderr


def test_samples_from_before_the_handshake_are_not_recorded(run):
    def script(wire):
        device = FakeDevice()
        wire.opened()
        wire.write(device.samples(0, np.full((20, 3), -2048)))
        wire.serve(device)
        wire.write(device.samples(900, np.full((5, 3), 2048)) + device.event(ENDED))

    with plugged("tty", script):
        run("record", "new.csv", "--serial", "tty", "--label", "walk")
    found = pd.read_csv("new.csv")
    assert (found["acc_x"].tolist(), found["gap"].count()) == ([1] * 5, 0)


def sampling(wire):
    device = FakeDevice()
    wire.serve(device)
    for first in range(0, 200, 20):
        wire.write(device.samples(first, np.full((20, 3), 1024)))
    wire.write(device.event(ENDED))


@pytest.mark.parametrize("room", [0, 50, 1000])
def test_a_full_disk_leaves_whole_rows_or_no_file(tmp_path, room):
    path = tmp_path / "new.csv"
    with plugged(tmp_path / "tty", sampling) as name:
        result = subprocess.run(
            [sys.executable, "-B", "-m", "hartool", "record", path, "--serial", name],
            preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room)),
            capture_output=True,
            text=True,
            timeout=60,
        )
    assert result.returncode == 2
    if room < 1000:
        assert "no file is left" in result.stderr
        assert not path.exists()
    else:
        rows = path.read_text().splitlines(keepends=True)[1:]
        assert rows == [f"{n / 50:g},,,0.5,0.5,0.5,\n" for n in range(len(rows))]
        assert room - path.stat().st_size < len(rows[-1])
        assert f"keeps the first {len(rows)} rows" in result.stderr


def test_no_file_exists_before_the_first_row_so_a_kill_leaves_none(tmp_path):
    path, existed = tmp_path / "new.csv", []

    def script(wire):
        wire.opened()
        existed.append(path.exists())
        sampling(wire)

    with plugged(tmp_path / "tty", script) as name:
        assert hartool.record(path, serial=name) == 200
    assert existed == [False]


def test_a_windows_command_loses_its_quotes_and_keeps_its_backslashes():
    command = r'"C:\Program Files\app.exe"  --to="Ann Lee" C:\logs\ it' + "'s" + r' "say \"hi\"" ""'
    words = [r"C:\Program Files\app.exe", "--to=Ann Lee", "C:\\logs\\", "it's", 'say "hi"', ""]
    assert split_command(command, on_windows=True) == words
    with pytest.raises(ValueError, match="closing quotation"):
        split_command('app "open', on_windows=True)


@given(st.lists(st.text("a\\\"' \t", max_size=6), max_size=4))
def test_splitting_undoes_the_quoting_that_windows_programs_expect(words):
    assert split_command(subprocess.list2cmdline(words), on_windows=True) == words
