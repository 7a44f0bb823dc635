"""Running MSP430 code in mspdebug's simulator."""

import re
import subprocess
import threading
from pathlib import Path
from types import TracebackType

from hartool.errors import TargetError
from hartool.platforms.image import Image
from hartool.platforms.interface import MODEL_FUNCTION
from hartool.platforms.programs import Program

MSPDEBUG = Program(
    "mspdebug",
    "msp430 verify, profile",
    on_debian="mspdebug",
    on_macos="brew install mspdebug",
    site="github.com/dlbeer/mspdebug",
)
PATIENCE_S = 120
# Evaluating this ends each exchange, since the prompt has no line of its own.
MARK, MARK_ANSWER = "= 0xe0f", "0x00e0f ="
BYTES_A_LINE = 32
RETURN_ADDRESS, STACK_TOP, STACK_BYTES, FREE_MEMORY = 0xFF80, 0x4000, 0x400, 0x200
PAINT = b"\xa5"


class Simulator:
    """The simulator with an image loaded, and a multiplier and a counter of cycles attached."""

    def __init__(self, elf: Path) -> None:
        self.image = Image(elf)
        self._process = subprocess.Popen(
            [MSPDEBUG.find(), "-n", "-q", "sim"],
            cwd=elf.parent,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        self._unsent: list[str] = []
        self.send(f"prog {elf.name}", "simio add hwmult m", "simio add tracer t 2", "reset")

    def __enter__(self) -> "Simulator":
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        with self._process:
            self._process.kill()

    def send(self, *commands: str) -> str:
        """Run commands after any writes that are waiting, and return what they print."""
        assert self._process.stdin
        assert self._process.stdout
        lines, self._unsent = [*self._unsent, *commands, MARK], []
        timer = threading.Timer(PATIENCE_S, self._process.kill) if "run" in commands else None
        said: list[str] = []
        try:
            if timer:
                timer.start()
            self._process.stdin.write("".join(f"{line}\n" for line in lines))
            self._process.stdin.flush()
            for line in self._process.stdout:
                if line.startswith(MARK_ANSWER):
                    return "".join(said)
                said.append(line)
        except OSError:
            pass
        finally:
            if timer:
                timer.cancel()
        raise TargetError(f"the MSP430 simulator stopped or hung: {''.join(said[-5:]).strip()}")

    def run(self, *before: str) -> tuple[int, dict[str, int]]:
        """Run to the next breakpoint, and return the cycles that took and the registers."""
        said = self.send(*before, "simio config t clear", "run", "simio info t")
        cycles = re.search(r"MCLK: +(\d+)", said)
        registers = {
            name: int(value, 16) for name, value in re.findall(r"\( *(\w+): (\w+)\)", said)
        }
        if cycles is None or "PC" not in registers:
            raise TargetError(f"the firmware faulted in the simulator: {said.strip()[-300:]}")
        return int(cycles[1]), registers

    def write(self, address: int, content: bytes) -> None:
        for at in range(0, len(content), BYTES_A_LINE):
            self._unsent.append(f"mw {address + at:#x} {content[at : at + BYTES_A_LINE].hex(' ')}")
            # Neither pipe may fill while the other waits.
            if len(self._unsent) > 100:
                self.send()

    def read(self, address: int, size: int) -> bytes:
        rows = re.findall(
            r"^ +[0-9a-f]{5}:([ 0-9a-f]+)\|", self.send(f"md {address:#x} {size}"), re.M
        )
        return bytes.fromhex("".join(rows))


class MemoryPort:
    """The link to firmware that was built with the simulator's port."""

    in_waiting = 0

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._pause, self._inbox, self._outbox = (
            simulator.image.symbols[f"htk_{name}"].address
            for name in ("pause", "to_device", "to_host")
        )
        simulator.run(f"setbreak {self._pause:#x}")

    def write(self, data: bytes) -> None:
        self._simulator.write(self._inbox, bytes([len(data)]) + data)

    def read(self, _size: int) -> bytes:
        if self._simulator.run()[1]["PC"] != self._pause:
            raise TargetError("the firmware faulted in the simulator")
        sent = self._simulator.read(self._outbox, 256)
        return sent[1 : 1 + sent[0]]


class CountingSimulator(Simulator):
    """A simulator that calls functions and counts their cycles, in an image with no static data."""

    def __init__(self, elf: Path, split_at: str = MODEL_FUNCTION) -> None:
        super().__init__(elf)
        self._free, self._counts, self._side = FREE_MEMORY, [0, 0], 0
        self._split = self.image.symbols[split_at].address
        self.write(STACK_TOP - STACK_BYTES, PAINT * STACK_BYTES)
        self.send(f"setbreak {RETURN_ADDRESS:#x}", f"setbreak {self._split:#x}")

    def allocate(self, content: bytes) -> int:
        address = self._free
        self._free += len(content) + len(content) % 2
        self.write(address, content)
        return address

    def call(self, function: str, *arguments: int) -> int:
        self.write(STACK_TOP - 2, RETURN_ADDRESS.to_bytes(2, "little"))
        # R0 is the program counter and R1 the stack pointer. The arguments start at R12.
        values = {0: self.image.symbols[function].address, 1: STACK_TOP - 2}
        values |= dict(enumerate(arguments, start=12))
        settings = [f"set {register} {value:#x}" for register, value in values.items()]
        while True:
            cycles, registers = self.run(*settings)
            self._counts[self._side] += cycles
            if registers["PC"] == RETURN_ADDRESS:
                return registers["R12"] & 0xFF
            if registers["PC"] != self._split:
                raise TargetError(f"{function} faulted in the simulator at {registers['PC']:#x}")
            self._side, settings = 1, []

    def start_counting(self) -> None:
        """Do nothing, since the simulator always counts."""

    def take_counts(self) -> tuple[int, int]:
        """Return the cycles since the last take: before `split_at` was entered, and after."""
        (before, after), self._counts, self._side = self._counts, [0, 0], 0
        return before, after

    def peak_stack_bytes(self) -> int:
        used = self.read(STACK_TOP - STACK_BYTES, STACK_BYTES).lstrip(PAINT)
        return len(used) + len(used) % 2
