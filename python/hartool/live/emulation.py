"""`emulate`: running exported firmware, and playing recordings to whoever opens its port."""

import logging
import math
import os
import select
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np

from hartool.codegen.project import project_board, worn_projects_in
from hartool.errors import InputError, TargetError
from hartool.link.about import About
from hartool.link.device import STATUS, Type
from hartool.link.frames import Decoder
from hartool.link.session import Mode, Session
from hartool.live.replay import Replay, replays
from hartool.live.sockets import Pty, TcpPort, open_port
from hartool.platforms.interface import LiveMachine
from hartool.platforms.registry import platform_of, platforms
from hartool.reading.discover import Readable
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Dataset

log = logging.getLogger(__name__)

POLL_S, BOOTING_S = 0.005, 30.0
# How long a client may take to set the mode, and a second client to come.
PATIENCE_S = 2.0
RECORDS_AT_ONCE = 64
# Calling this starts one device afresh, for the length of a block.
Boot = Callable[[], AbstractContextManager[LiveMachine]]


class _Player:
    """A relay between one port and an emulated device, which it boots anew for each client."""

    def __init__(self, boot: Boot, replay: Replay | None, port: Pty | TcpPort) -> None:
        self.port, self._boot, self._replay = port, boot, replay
        self.machine: LiveMachine | None = None
        self._stack = ExitStack()

    def stop(self) -> None:
        self._stack.close()
        self.machine = None

    def is_ready(self, now: float) -> bool:
        return self.machine is not None and now >= self._ready_at

    def relay(self, now: float) -> None:
        sent = self.port.read()
        if sent is None:
            self.stop()
            return
        if self.machine is None:
            self.machine = self._stack.enter_context(self._boot())
            self.machine.link.wait(BOOTING_S)
            for uart in self.machine:
                uart.socket.setblocking(False)
            self._requests, self._replies, self._asked = Decoder(), Decoder(), -1
            self._for_client = self._for_feed = b""
            self._played, self._ready_at = 0, time.monotonic() + PATIENCE_S
        for request in self._requests.feed(sent):
            self._asked = request.sequence if request.type == Type.LIVE else self._asked
            if now < self._ready_at:
                self._ready_at = now + PATIENCE_S
        with suppress(BlockingIOError):
            self.machine.link.socket.send(sent)
        with suppress(BlockingIOError):
            # What a slow client has not taken holds the firmware back, and is not lost.
            if not self._for_client:
                self._for_client = self.machine.link.read(4096)
                for reply in self._replies.feed(self._for_client):
                    if (
                        reply.type == Type.STATUS
                        and STATUS.unpack_from(reply.payload)[0] == self._asked
                    ):
                        self._ready_at = min(self._ready_at, now)
        self._for_client = self._for_client[self.port.write(self._for_client) :]

    def play(self, until_s: float) -> None:
        if self.machine is None or self._replay is None:
            return
        if not self._for_feed:
            due = int(np.searchsorted(self._replay.seconds, until_s, side="right"))
            due = min(due, self._played + RECORDS_AT_ONCE)
            self._for_feed = self._replay.records[self._played : due].tobytes()
            self._played = max(due, self._played)
        with suppress(BlockingIOError):
            self._for_feed = self._for_feed[self.machine.feed.socket.send(self._for_feed) :]


@contextmanager
def emulate(
    directory: str | os.PathLike[str],
    replay: Dataset | Readable | None = None,
    *,
    speed: float = 1.0,
) -> Iterator[list[str]]:
    """Run an exported project for the length of a block, and yield each device's port.

    Each client that connects gets the recordings from their start, `speed` times as fast as they
    were made; 0 is as fast as the emulator goes.
    """
    with emulating(Path(directory), replay, ReadOptions(), speed) as (ports, _):
        yield ports


@contextmanager
def emulating(
    directory: Path, data: Dataset | Readable | None, options: ReadOptions, speed: float
) -> Iterator[tuple[list[str], threading.Event]]:
    """Yield the ports, and an event that is set on a failure.

    Leaving the block then raises that failure.
    """
    if not 0 <= speed < math.inf:
        raise InputError(f"--speed must be 0 or a positive number, not {speed}")
    boards = {project: project_board(project) for project in worn_projects_in(directory)}
    for platform in map(platform_of, boards.values()):
        if not platform.runs_live:
            able = " or ".join(name for name, own in platforms().items() if own.runs_live)
            raise InputError(
                f"{platform.name}'s emulator has no UART; export with --target {able} to emulate"
            )
        if platform.emulator:
            platform.emulator.find()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hartool-")))
        boots: list[Boot] = []
        for number, (project, board) in enumerate(boards.items()):
            elf = platform_of(board).build_live(board, project, folder / f"{number}.elf")
            boots.append(partial(platform_of(board).boot_live, elf))
        found = (
            [None] * len(boots)
            if data is None
            else replays(list(map(_about, boots)), data, options)
        )
        players = [
            _Player(boot, replay, stack.enter_context(closing(open_port())))
            for boot, replay in zip(boots, found, strict=True)
        ]
        ended, failures = threading.Event(), list[Exception]()
        thread = threading.Thread(
            target=_serve, args=(players, speed, ended, failures), daemon=True
        )
        thread.start()
        try:
            yield [player.port.name for player in players], ended
        finally:
            ended.set()
            thread.join()
        if failures:
            raise TargetError(f"the emulator failed: {failures[0]}") from failures[0]


def _serve(
    players: list[_Player], speed: float, ended: threading.Event, failures: list[Exception]
) -> None:
    began = first_ready = math.inf
    try:
        while not ended.is_set():
            now = time.monotonic()
            for player in players:
                player.relay(now)
            ready = [player for player in players if player.is_ready(now)]
            first_ready = min(first_ready, now) if ready else math.inf
            if not ready:
                began = math.inf
            elif began == math.inf and (
                len(ready) == len(players) or now > first_ready + PATIENCE_S
            ):
                log.info("a client is there, so the replay begins")
                began = now
            for player in ready if began < math.inf else ():
                player.play((now - began) * speed if speed else math.inf)
            if links := [player.machine.link.socket for player in players if player.machine]:
                time.sleep(0.0005)
                select.select(links, [], [], POLL_S)
            else:
                ended.wait(4 * POLL_S)
    except Exception as error:
        failures.append(error)
    finally:
        ended.set()
        for player in players:
            player.stop()


def _about(boot: Boot) -> About:
    session, deadline = Session(Mode.DECISIONS), time.monotonic() + BOOTING_S
    with boot() as machine:
        while session.hello is None:
            if time.monotonic() > deadline:
                raise TargetError("the firmware does not answer in the emulator")
            session.feed(machine.link.read(4096))
            machine.link.write(session.due(time.monotonic()))
    return session.hello.about
