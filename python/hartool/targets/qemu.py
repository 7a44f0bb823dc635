"""Booting firmware in QEMU."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import serial

from hartool.errors import TargetError
from hartool.targets.toolchain import EMULATOR, find_program

# An STM32F405: it has the memory and the USART2 of every supported board.
MACHINE = "netduinoplus2"


@contextmanager
def boot(elf: Path) -> Iterator[serial.Serial]:
    """Run the firmware for the length of the block, and give the port of its USART2."""
    command = [find_program(EMULATOR), "-M", MACHINE, "-display", "none", "-monitor", "none"]
    command += ["-serial", "null", "-serial", "pty", "-kernel", elf.name]
    with subprocess.Popen(
        command,
        cwd=elf.parent,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as emulator:
        try:
            with serial.Serial(_announced_port(emulator), timeout=0.1, write_timeout=30) as port:
                yield port
        except serial.SerialException as error:
            raise TargetError(f"the emulator's serial port failed: {error}") from error
        finally:
            emulator.kill()


def _announced_port(emulator: "subprocess.Popen[str]") -> str:
    said = ""
    for line in emulator.stdout or ():
        if redirected := re.search(r"redirected to (\S+)", line):
            return redirected[1]
        said += line
    raise TargetError(f"{EMULATOR} did not start: {said.strip()}")
