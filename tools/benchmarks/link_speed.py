"""Print how many frames a second the host decodes, for docs/reference/protocol.md."""

import time

from hartool.link.about import About, Description
from hartool.link.device import DECISION, Type
from hartool.link.frames import Frame, encode
from hartool.link.session import Hello, Mode, Session

FRAMES = 500_000


def main() -> None:
    data = b"".join(
        encode(Frame(Type.LIVE_DECISION, number % 2**16, DECISION.pack(number, 1, 9000)))
        for number in range(FRAMES)
    )
    for piece in (20, 4096):
        session = Session(Mode.DECISIONS)
        session.hello = Hello(Description("", 6, 1, 2, 240, 0), About(("a", "b")))
        began = time.perf_counter()
        found = sum(len(session.feed(data[at : at + piece])) for at in range(0, len(data), piece))
        print(
            f"{piece} bytes at a time: {found / (time.perf_counter() - began):,.0f} frames a second"
        )


if __name__ == "__main__":
    main()
