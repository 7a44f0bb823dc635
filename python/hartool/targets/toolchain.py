"""Cross-compiling with the flags that PlatformIO uses on an exported project."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from hartool.codegen.project import BUILD_FLAGS
from hartool.errors import InputError, TargetError

COMPILER = "arm-none-eabi-gcc"
EMULATOR = "qemu-system-arm"
PACKAGES = {COMPILER: "gcc-arm-none-eabi libnewlib-arm-none-eabi", EMULATOR: "qemu-system-arm"}
CORE_FLAGS = ("-mcpu=cortex-m4", "-mthumb", "-Os", "-ffunction-sections", "-fdata-sections")


def find_program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise InputError(
            f"{name} is not on the PATH; install it (on Debian: apt install {PACKAGES[name]})"
        )
    return path


def can_emulate() -> bool:
    return all(map(shutil.which, PACKAGES))


def build_firmware(project: Path, elf: Path) -> Path:
    if not (project / "link.ld").is_file():
        raise InputError(f"{project} is no exported project; make one with export --target stm32")
    return build(sorted((project / "src").rglob("*.c")), project / "link.ld", elf)


def build(sources: Sequence[Path], script: Path, elf: Path, roots: Sequence[str] = ()) -> Path:
    """Compile and link. With `roots`, keep those functions and what they need, and no more."""
    command = [find_program(COMPILER), *CORE_FLAGS, *BUILD_FLAGS, "-Wall", "-nostartfiles"]
    command += ["-Wl,--gc-sections", "-T", str(script.absolute()), "-o", str(elf.absolute())]
    command += [f"-Wl,--undefined={root}" for root in roots]
    command += [f"-Wl,--entry={root}" for root in roots[:1]]
    command += [str(source.absolute()) for source in sources]
    result = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if result.returncode:
        raise TargetError(f"the firmware did not build:\n{result.stderr.strip()[-2000:]}")
    return elf
