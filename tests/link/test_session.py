import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hartool
from hartool.files import shipped_sources
from hartool.link.about import About
from hartool.link.ble import Undoubler
from hartool.link.device import STATUS, Type
from hartool.link.frames import Decoder, Frame, encode
from hartool.link.session import Decision, Event, Hello, Lost, Mode, Session
from tests.link.test_frames import c_decode
from tests.support import c
from tests.support.fake_device import ABOUT, FakeDevice


@pytest.fixture
def pair():
    device, session = FakeDevice(), Session(Mode.DECISIONS)
    assert device.greet(session) == [Hello(device.description, ABOUT)]
    return device, session


def ends(messages):
    return [message.end for message in messages if isinstance(message, Decision)]


def damage(data, draw):
    at, more = draw.randrange(1, len(data) - 1), draw.randrange(1, 12)
    flipped = bytes([data[at] ^ draw.randrange(1, 256)])
    return draw.choice(
        [
            data[:at] + flipped + data[at + 1 :],
            data[:at] + data[min(at + more, len(data) - 1) :],
            data[:at] + flipped + draw.randbytes(more) + data[at + 1 :],
            data[:at],
            data[at + 1 :],
            b"\0" + flipped * 300,
        ]
    )


def test_damaged_frames_give_nothing_and_hide_nothing(pair):
    (device, session), draw = pair, random.Random(0)
    for number in range(100_001):
        data = damage(device.decision(0, 1, features=draw.randbytes(number % 3 * 22)), draw)
        data += (whole := device.decision(number, 2, number % 10001))
        cut = draw.randrange(len(data))
        found = session.feed(data[:cut]) + session.feed(data[cut:])
        assert found == [Lost(1), Decision(number, 2, number % 10001, b"")]
        if not number % 20:
            assert c_decode(data) == Decoder().feed(whole)
    assert (session.counts.lost, session.counts.restarts) == (100_001, 0)


@given(st.lists(st.tuples(st.integers(0x7E, 0x8B), st.integers(0, 5), st.binary(max_size=30))))
def test_sound_frames_of_any_content_cause_no_crash(frames):
    session = Session(Mode.RAW)
    FakeDevice().greet(session)
    for message in session.feed(b"".join(encode(Frame(*frame)) for frame in frames)):
        assert not isinstance(message, Decision) or message.winner < 3


def test_memory_is_flat_over_a_day(pair):
    device, session = pair

    def play(hours):
        for first in range(0, hours * 1800, 100):
            assert (
                len(session.feed(b"".join(map(device.decision, range(first, first + 100))))) == 100
            )
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early = play(2)
        assert play(22) < early + 20_000
    finally:
        tracemalloc.stop()


def test_pieces_packets_and_a_lost_piece(pair):
    device, session = pair
    long = device.decision(1, features=bytes(range(1, 27)))
    assert len(long) == 45
    assert [ends(session.feed(long[at : at + 20])) for at in (0, 20, 40)] == [[], [], [1]]
    assert ends(session.feed(device.decision(2) + device.decision(3))) == [2, 3]
    long = device.decision(4, features=bytes(26))
    assert session.feed(long[:20] + long[40:] + device.decision(5)) == [
        Lost(1),
        Decision(5, 0, 9000, b""),
    ]
    assert len(device.decision(2**32 - 1, 2, 10000)) <= 20


def test_a_reconnect_repeats_nothing(pair):
    device, session = pair
    old = [device.decision(end) for end in range(5)]
    assert ends(session.feed(b"".join(old[:4]) + old[4][:9])) == [0, 1, 2, 3]
    session.connect()
    again = session.feed(b"".join(frame * 2 for frame in old[2:])) + device.greet(session)
    assert (ends(again), session.counts.repeated, session.counts.lost) == ([4], 5, 0)


def test_doubled_pieces_are_dropped_and_equal_ones_are_kept():
    pieces = [b"\0first", b"same", b"same", b"last\0"]
    for copies in (1, 2):
        undoubler = Undoubler()
        given = [piece for piece in pieces * 2 for _ in range(copies)]
        assert [piece for piece in given if not undoubler.is_copy(piece)] == pieces * 2


@pytest.mark.parametrize("heard", [True, False], ids=["its boot is heard", "out of reach"])
def test_a_restart_with_other_labels_is_not_taken_for_repeats(pair, heard):
    device, session = pair
    session.feed(b"".join(map(device.decision, range(9))))
    other = FakeDevice(ABOUT._replace(labels=("a", "b", "c")))
    boot = other.event(0)
    if heard:
        assert session.feed(boot) == [Event(0, 0)]
    else:
        session.connect()
    assert other.greet(session)[0].about.labels == ("a", "b", "c")
    assert ends(session.feed(other.decision(0))) == [0]
    assert (session.counts.restarts, session.counts.lost, other.modes) == (1, 0, [1])


def test_lines_are_told_from_frames_in_bounded_memory():
    session = Session(Mode.DECISIONS)
    assert session.feed(b"ets Jun  8 2016\r\n115200\r\n" + b"\xfe\x81x\xe0\n" * 9) == []
    for _ in range(100):
        assert session.feed(b"7" * 9999) == []
    assert len(session._lines._pending) < 3000
    (found,) = session.feed(b"\n1,2\t-3.5\r\nx:4 y:5e0 z:6\nnan,1,2\n7,8")
    numbers = [line.values for line in found.lines if line.is_numeric]
    assert numbers == [(115200,), (1, 2, -3.5), (4, 5, 6)]
    assert [line.text for line in found.lines if not line.is_whole] == ["ets Jun  8 2016"]
    assert session.due(8e9) != b""
    session.feed(b",9\n" + b"1,2,3\n" * 9)
    assert session.due(9e9) == b""


def test_of_what_comes_before_the_handshake_only_decisions_are_kept():
    device, session = FakeDevice(), Session(Mode.RAW)
    early = device.event(1) + device.samples(0, np.ones((2, 3))) + device.decision(2)
    assert session.feed(early) == []
    assert device.greet(session)[1:] == [Decision(2, 0, 9000, b"")]


def test_firmware_that_cannot_go_live_is_named():
    session = Session(Mode.DECISIONS)
    (request,) = Decoder().feed(session.due(0))
    with pytest.raises(hartool.TargetError, match="no live mode"):
        session.feed(encode(Frame(Type.STATUS, 0, STATUS.pack(request.sequence, 2))))
    with pytest.raises(hartool.TargetError, match="version 2"):
        session.feed(encode(Frame(Type.STATUS, 0, version=2)))
    with pytest.raises(hartool.TargetError, match="not valid"):
        About.unpack(b"r0\0")


@pytest.mark.needs("clang")
def test_the_c_decoder_under_libfuzzer(tmp_path):
    (tmp_path / "corpus").mkdir()
    for size in (0, 6, 100, 240):
        (tmp_path / "corpus" / str(size)).write_bytes(
            b"\xf0" + encode(Frame(1, size, bytes(range(size))))
        )
    csrc = shipped_sources("csrc")
    sources = [c.SUPPORT / "fuzz_wire.c", csrc / "wire" / "htk_wire.c"]
    flags = ["-O1", "-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"]
    c.call("clang", *flags, "-I", csrc / "core", "-I", csrc / "wire", *sources, cwd=tmp_path)
    # Without address randomisation, which older sanitizers cannot start under on newer kernels.
    words = ["setarch", "-R", "./a.out", "corpus", "-seed=1", "-runs=30000", "-max_len=600"]
    c.call(*words, cwd=tmp_path, env={**c.SANITIZER_ENVIRONMENT, "PATH": "/usr/bin:/bin"})
    assert len(list((tmp_path / "corpus").iterdir())) > 4
