"""The most stack that firmware can take, worked out from its assembly.

That is the deepest chain of calls, with every interrupt on top.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

# This is assumed for a library routine, such as memset, whose assembly is not at hand.
UNKNOWN_BYTES = 16
INTERRUPT_PREFIX = "htk_isr_"
LABEL = re.compile(r"^([A-Za-z_][\w.]*):", re.MULTILINE)


class Dialect(NamedTuple):
    """How one core's assembly uses the stack. The texts are regular expressions."""

    word_bytes: int
    call_bytes: int
    interrupt_bytes: int
    pushes: str
    reserves: str
    calls: str
    jumps: str
    indirect: str


class Stack:
    """The call graph of the functions in the assembly that the image holds (`linked`)."""

    def __init__(self, dialect: Dialect, assembly: str, linked: Collection[str]) -> None:
        self._dialect = dialect
        _, *pieces = LABEL.split(assembly)
        self._bodies: dict[str, str] = {}
        # Two files' private functions may share a name, and then count together.
        for name, body in zip(pieces[::2], pieces[1::2], strict=True):
            if name.partition(".")[0] in linked:
                self._bodies[name] = self._bodies.get(name, "") + body
        addresses = r"(?:\.word|\.short|\bmov)\s+#?([A-Za-z_][\w.]*)"
        named = set(re.findall(addresses, "".join(self._bodies.values())))
        self._pointed_at = {
            name
            for name in named & self._bodies.keys()
            if name.startswith("htk_") and not re.match(rf"{INTERRUPT_PREFIX}|htk_reset", name)
        }
        self._callees = {
            name: [
                *((callee, dialect.call_bytes) for callee in re.findall(dialect.calls, body)),
                *(
                    (callee, 0)
                    for callee in re.findall(dialect.jumps, body)
                    if callee in self._bodies
                ),
            ]
            for name, body in self._bodies.items()
        }

    def whole(self) -> int:
        interrupts = [
            self._dialect.interrupt_bytes + self.of(name)
            for name in self._bodies
            if name.startswith(INTERRUPT_PREFIX)
        ]
        # Where a port has `htk_serve_tick`, interrupts nest only if that unmasks them.
        nesting = "eint" in self._bodies.get("htk_serve_tick", "eint")
        return self.of("htk_reset") + (sum(interrupts) if nesting else max(interrupts))

    def of(self, function: str, through_pointer: bool = False) -> int:
        """Return the most stack that a function and its callees take.

        No kernel that is called through a pointer makes such a call itself.
        """
        if function not in self._bodies:
            return UNKNOWN_BYTES
        dialect, body = self._dialect, self._bodies[function]
        own = sum(
            dialect.word_bytes * (1 + saved.count(","))
            for saved in re.findall(dialect.pushes, body)
        )
        own += sum(int("".join(sizes) or 2) for sizes in re.findall(dialect.reserves, body))
        below = [
            extra + self.of(callee, through_pointer)
            for callee, extra in set(self._callees[function])
            if callee != function
        ]
        if not through_pointer and re.search(dialect.indirect, body):
            below += [dialect.call_bytes + self.of(name, True) for name in self._pointed_at]
        return own + max(below, default=0)
