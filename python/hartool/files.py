"""Writing files whole or not at all, and finding the C sources that ship with the package."""

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path

from hartool.errors import InputError


def write_atomically(contents: Mapping[Path, bytes]) -> None:
    """Replace files only once all of their new contents are on disk."""
    drafts: dict[Path, Path] = {}
    path = None
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"{path} is a folder; name a file")
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is not a regular file; name another")
            # A link keeps pointing at the file that it names.
            target = path.resolve()
            draft = target.with_name(f".hartool-{secrets.token_hex(8)}")
            with draft.open("xb") as stream:
                drafts[draft] = target
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        for draft, path in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)


def first_bytes(path: Path, count: int) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError:
        return b""


def write_scratch(folder: Path, files: Mapping[str, str]) -> Path:
    """Write temporary files, with none of the care that a user's files need."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def shipped_sources(folder: str) -> Path:
    """Find `csrc` or `firmware`: inside an installed package, else in the checkout."""
    package = Path(__file__).parent
    installed = package / "_sources" / folder
    return installed if installed.is_dir() else package.parents[1] / folder
