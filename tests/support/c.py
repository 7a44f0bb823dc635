"""Compiling and running C on the host."""

import subprocess
from pathlib import Path

SUPPORT = Path(__file__).parent
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Wundef", "-Werror"]
SANITIZE = ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
# The leak checker needs ptrace, which containers often forbid; nothing here allocates.
SANITIZER_ENVIRONMENT = {"ASAN_OPTIONS": "detect_leaks=0"}


def call(*command, stdin=b"", **options):
    result = subprocess.run(
        list(map(str, command)), input=stdin, capture_output=True, timeout=120, **options
    )
    assert result.returncode == 0, (result.stdout[-1000:] + result.stderr).decode(errors="replace")
    return result.stdout
