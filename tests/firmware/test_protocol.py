"""The firmware's loop, built for the host under sanitizers, against the host's side of the link."""

import os
import select
import subprocess

import numpy as np
import pytest

import hartool
from hartool.deployment.verification import device_trace
from hartool.link.device import STATUS, Device, Type
from hartool.link.frames import Decoder, Frame, encode
from tests.support import c, zoo

pytestmark = pytest.mark.needs("gcc")
SAMPLES = np.random.default_rng(0).integers(-9999, 9999, (200, 3), np.int16)


@pytest.fixture(scope="module")
def firmware(tmp_path_factory):
    folder = hartool.export(zoo.get("odd-sizes"), tmp_path_factory.mktemp("app"), target="stm32")
    sources = [f"htk_{stem}.c" for stem in ("app", "link", "sampler", "wire")]
    sources += ["model/model.c", c.SUPPORT / "host_port.c"]
    c.call("gcc", "-std=c99", *c.STRICT, *c.SANITIZE, "-I.", *sources, cwd=folder / "src")
    return folder / "src" / "a.out"


class FaultyPort:
    """Pipes to the firmware. `keep` sees each frame, in either direction, and may lose it."""

    in_waiting = 0

    def __init__(self, process, keep):
        self.process, self.keep, self.decoder = process, keep, Decoder()

    def write(self, data):
        if self.keep(Decoder().feed(data)[0]):
            os.write(self.process.stdin.fileno(), data)

    def read(self, _size):
        if not select.select([self.process.stdout], [], [], 0.02)[0]:
            return b""
        frames = self.decoder.feed(os.read(self.process.stdout.fileno(), 4096))
        return b"".join(encode(frame) for frame in frames if self.keep(frame))


@pytest.fixture
def connect(firmware):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([firmware], env=c.SANITIZER_ENVIRONMENT, **pipes) as process:
        yield lambda keep, patience_s=0.3: Device(FaultyPort(process, keep), patience_s)
        process.kill()


def losing(type_, occurrence):
    seen = []

    def keep(frame):
        seen.append(frame.type)
        return frame.type != type_ or seen.count(type_) != occurrence

    return keep


def exchange(firmware, *requests):
    data = b"".join(r if isinstance(r, bytes) else encode(r) for r in requests)
    return Decoder().feed(c.call(firmware, stdin=data, env=c.SANITIZER_ENVIRONMENT))


def statuses(replies):
    return [STATUS.unpack(reply.payload) for reply in replies if reply.type == Type.STATUS]


@pytest.mark.parametrize(
    "lost",
    [
        (Type.DESCRIBE, 1),
        (Type.DESCRIPTION, 1),
        (Type.START, 1),
        (Type.SAMPLES, 2),
        (Type.STATUS, 2),
        (Type.STATUS, 4),
    ],
)
def test_a_lost_request_or_status_changes_no_decision(connect, lost):
    model = zoo.get("odd-sizes")
    found, moments = device_trace(connect(losing(*lost)), model, SAMPLES)
    zoo.assert_traces_equal(found, model.trace(SAMPLES, "reference"))
    assert moments.tolist() == list(range(13, 201, 5))


@pytest.mark.parametrize("lost", [Type.DECISION, Type.FEATURE_BYTES])
def test_a_lost_result_is_an_error(connect, lost):
    with pytest.raises(hartool.TargetError, match="was lost"):
        list(connect(losing(lost, 3)).run(SAMPLES.tobytes()))


def test_silence_is_an_error(connect):
    with pytest.raises(hartool.TargetError, match="did not answer"):
        connect(lambda frame: False, patience_s=0.01)


def test_requests_that_cannot_be_served_get_their_status(firmware):
    replies = exchange(
        firmware,
        b"boot text" * 100,
        Frame(Type.SAMPLES, 1, bytes(6)),
        Frame(Type.START, 2, version=2),
        Frame(0x7F, 3),
        Frame(Type.DECISION, 4),
        Frame(Type.START, 65535),
        Frame(Type.SAMPLES, 0),
        Frame(Type.SAMPLES, 2),
    )
    assert statuses(replies) == [(1, 3), (2, 1), (3, 2), (65535, 0), (0, 0), (2, 4)]


def test_without_the_trace_a_decision_is_one_short_frame(firmware):
    replies = exchange(
        firmware, Frame(Type.START, 0), Frame(Type.SAMPLES, 1, SAMPLES[:13].tobytes())
    )
    assert [reply.type for reply in replies] == [
        Type.EVENT,
        Type.STATUS,
        Type.DECISION,
        Type.STATUS,
    ]
    assert len(encode(replies[2])) <= 20
