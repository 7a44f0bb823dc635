"""Turning users' text into C identifiers, strings and comments."""

import re
import unicodedata
from collections.abc import Sequence

from hartool.errors import InputError

MAX_NAME_LENGTH = 48
MAX_LABEL_BYTES = 1000
# A file with one of these names would hide a system header, or the user's own main.c.
TAKEN_FILE_NAMES = """
    alloca arduino assert aux complex con ctype endian errno fcntl features fenv float inttypes
    iso646 limits locale main malloc math memory msp430 newlib nul prn pthread sched setjmp signal
    stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib string strings tgmath threads time
    uchar unistd wchar wctype
"""


def model_name(text: str) -> str:
    """Make the prefix of a model's files, functions and types."""
    name = _word(text).lower() or "model"
    if name[0].isdigit() or name.partition("_")[0] == "htk":
        return f"model_{name}"
    return f"{name}_model" if name in TAKEN_FILE_NAMES.split() else name


def label_names(labels: Sequence[str]) -> list[str]:
    """Make a distinct upper-case word for each label.

    Where two clash, a label that needed no respelling keeps the word, and the other gets a number.
    """
    words = [_word(re.sub(r"^-(?=\d)", "minus_", label)).upper() or "CLASS" for label in labels]
    names = list(words)
    taken: set[str] = set()
    for index in sorted(range(len(labels)), key=lambda i: labels[i].upper() != words[i]):
        number = 1
        while names[index] in taken or (number > 1 and names[index] in words):
            number += 1
            names[index] = f"{words[index]}_{number}"
        taken.add(names[index])
    return names


def c_string(text: str) -> str:
    """Write the text's UTF-8 bytes as a C literal.

    The escapes are octal, since those cannot run on into the next character or form a trigraph.
    """
    raw = text.encode(errors="replace")
    if b"\0" in raw or len(raw) > MAX_LABEL_BYTES:
        raise InputError(
            f"the label {text[:40]!r} has a zero byte or over {MAX_LABEL_BYTES} bytes; rename it"
        )
    plain = re.sub(rb'[^ -~]|["\\?*]', lambda byte: b"\\%03o" % byte[0][0], raw)
    return f'"{plain.decode()}"'


def comment(text: str) -> str:
    return re.sub(r"[^\w -~]|[*\\?]", "_", text)


def _word(text: str) -> str:
    unaccented = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9]+", "_", unaccented)[:MAX_NAME_LENGTH].strip("_")
