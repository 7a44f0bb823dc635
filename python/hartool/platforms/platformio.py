"""Running PlatformIO on a project, with or without its downloads."""

import json
import os
import subprocess
import sys
from pathlib import Path

from hartool.errors import TargetError
from hartool.files import write_scratch
from hartool.platforms.programs import Library

PLATFORMIO = Library("platformio", "flash", "platformio")
LIBRARIES = (PLATFORMIO, Library("scons", "flash --offline", "SCons"))
OFFLINE_ENVIRONMENT = "offline"
QUIET = {"PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no", "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true"}


def run(project: Path, environment: str, words: list[str], failure: str, hint: str) -> None:
    variables = {**QUIET, **os.environ}
    if environment == OFFLINE_ENVIRONMENT:
        variables |= {**QUIET, "PLATFORMIO_CORE_DIR": str(_offline_core(project))}
    result = subprocess.run(
        [sys.executable, "-m", "platformio", "run", "--environment", environment, *words],
        cwd=project,
        env=variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    if result.returncode:
        raise TargetError(f"{failure}:\n{result.stdout.strip()[-2000:]}{hint}")


def _offline_core(project: Path) -> Path:
    """Make a core folder whose SCons is PyPI's, since PlatformIO would download its own."""
    from platformio.dependencies import get_core_dependencies

    package = {"name": "tool-scons", "version": get_core_dependencies()["tool-scons"].lstrip("~^")}
    record = {**package, "type": "tool", "spec": {"owner": "platformio", "name": "tool-scons"}}
    core = project.absolute() / ".pio" / "core"
    # PlatformIO remembers where the platform was, which is wrong once the project has moved.
    for link in (core / "platforms").glob("*.pio-link"):
        link.unlink()
    files = {
        "package.json": json.dumps(package),
        ".piopm": json.dumps(record),
        "scons.py": "import SCons.Script\n\nSCons.Script.main()\n",
    }
    write_scratch(core / "packages" / "tool-scons", files)
    return core
