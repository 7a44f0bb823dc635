"""Finding the files of csrc/ that some C code needs."""

import re
from functools import cache

from hartool.files import shipped_sources

INCLUDE = re.compile(r'^#include "(.+)"\n', re.MULTILINE)


@cache
def _sources() -> dict[str, str]:
    # Sorted by name alone, so that moving a kernel to another folder changes no export.
    files = sorted(shipped_sources("csrc").glob("*/htk_*"), key=lambda file: file.name)
    return {file.name: file.read_text(encoding="utf-8") for file in files}


def kernel_files(code: str) -> dict[str, str]:
    """Return the kernels that the code names and all they include, each after what it needs."""
    sources = _sources()
    used = set(re.findall(r"\bhtk_\w+", code))
    needed: dict[str, str] = {}

    def add(name: str) -> None:
        if name in needed or name not in sources:
            return
        for included in INCLUDE.findall(sources[name]):
            add(included)
        needed[name] = sources[name]
        if name.endswith(".h"):
            add(name.replace(".h", ".c"))

    for name, text in sources.items():
        if used & set(re.findall(r"^HTK_KERNEL [^(]*?(\w+)\(", text, re.MULTILINE)):
            add(name)
    return needed


def amalgamate(code: str) -> str:
    """Return the kernels that the code needs as one text, with internal linkage."""
    parts = [
        f"/* ---- {name} ---- */\n\n{INCLUDE.sub('', text)}"
        for name, text in kernel_files(code).items()
    ]
    return "\n".join(["#define HTK_KERNEL HTK_PRIVATE\n", *parts])
