"""A recogniser as a PlatformIO project."""

import configparser
import math
from pathlib import Path

import numpy as np

from hartool.codegen.kernels import kernel_files
from hartool.codegen.recognizer import recognizer_files
from hartool.codegen.render import render
from hartool.codegen.tables import render_table
from hartool.codegen.wiring import Wiring
from hartool.errors import InputError
from hartool.features.front_end import FrontEnd
from hartool.files import shipped_sources
from hartool.fixed.native import c_type
from hartool.hardware import toolchain
from hartool.hardware.boards import Board, find_board
from hartool.link.about import NO_MODEL, About, Description
from hartool.link.frames import MAX_PAYLOAD
from hartool.models.model import Model

MODEL_FOLDER = "src/model"
PART_FOLDERS = ("eyeglass", "watch", "second")
PORT_FOLDERS = {"stm32": "stm32f4", "msp430": "msp430"}
PLATFORMS = {"stm32": "ststm32", "msp430": "timsp430"}
OFFLINE_ENVIRONMENT = "offline"
# On a board with little RAM: enough for every request, and for one sample of three axes.
SMALL_REQUEST_BYTES, SMALL_RING_BYTES = 6, 8


def project_files(source: Model | FrontEnd, name: str, part: str, wiring: Wiring) -> dict[str, str]:
    """Given only a front end, the firmware records its samples and decides nothing."""
    model = source if isinstance(source, Model) else None
    front_end = source.front_end if isinstance(source, Model) else source
    board, firmware = wiring.board, shipped_sources("firmware")
    files = [
        *(firmware / "app").glob("*.[ch]"),
        *(firmware / PORT_FOLDERS[board.target]).glob("*.[ch]"),
    ]
    if wiring.sensor:
        stems = ("sensor.h", "bus.h", f"{wiring.sensor.bus}.c", f"{wiring.sensor.driver}.c")
        files += [firmware / "sensors" / f"htk_{stem}" for stem in stems]
    sources = {file.name: file.read_text(encoding="utf-8") for file in sorted(files)}
    sources |= kernel_files("".join(sources.values()))

    about = About.of(front_end, model.labels if model else (), part)
    sample_bytes = front_end.inputs * np.dtype(front_end.sample_type).itemsize
    sizes = (front_end.outputs, len(model.labels)) if model else (0, 0)
    # The simulator's port hands over a whole request at once, and has the RAM for it.
    longest = SMALL_REQUEST_BYTES if wiring.is_small else MAX_PAYLOAD
    description = Description(
        model.id if model else NO_MODEL, sample_bytes, *sizes, 0, model.lag if model else 0
    )
    description_bytes: list[object] = list(description.pack())
    description_bytes[-3] = "HTK_LONGEST_REQUEST"
    values = {"name": name, "model": model, "board": board, "wiring": wiring}
    sources["htk_about.h"] = render(
        "htk_about.h",
        description=render_table("uint8_t", "htk_description", description_bytes),
        about=render_table("uint8_t", "htk_about", about.pack()),
    )
    sources["htk_recognizer.h"] = render(
        "htk_recognizer.h",
        sample_type=c_type(front_end.sample_type),
        channels=front_end.inputs,
        about=about,
        **values,
    )
    sources["htk_config.h"] = render(
        "htk_config.h",
        longest_request=longest,
        ring_bytes=SMALL_RING_BYTES if wiring.is_small else 256,
        tick_hz=math.ceil(wiring.tick_hz),
        tick_counts=round(board.timer_hz / wiring.tick_hz),
        **values,
    )
    if model:
        sources |= {f"model/{file}": text for file, text in recognizer_files(model, name).items()}
    offline = {
        "compiler": toolchain.COMPILERS[board.target],
        "compile_flags": toolchain.compile_flags(board),
        "link_command": toolchain.link_command(board),
        **values,
    }
    return {
        "platformio.ini": render(
            "platformio.ini",
            platform=PLATFORMS[board.target],
            flags=toolchain.BUILD_FLAGS,
            **values,
        ),
        "link.ld": linker_script(board),
        "README.md": render("README.md", **values),
        "offline/platform.json": render("platform.json", **values),
        f"offline/boards/{board.name}.json": render("board.json", **values),
        "offline/builder/main.py": render("builder.py", **offline),
        **{f"src/{file}": text for file, text in sources.items()},
    }


def linker_script(board: Board) -> str:
    sections = shipped_sources("firmware") / PORT_FOLDERS[board.target] / "sections.ld"
    return render("link.ld", board=board, sections=sections.read_text(encoding="utf-8"))


def project_board(project: Path) -> Board:
    settings = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        settings.read(project / "platformio.ini", encoding="utf-8-sig")
    except (configparser.Error, UnicodeError) as error:
        raise InputError(f"cannot read {project / 'platformio.ini'}: {error}") from error
    names = [section["board"] for section in settings.values() if "board" in section]
    if not names or not (project / "link.ld").is_file():
        raise InputError(f"{project} is no exported project; make one with hartool export")
    return find_board(None, names[0])


def projects_in(directory: Path) -> list[Path]:
    """The project, or a cascade's in their order."""
    parts = [directory / name for name in PART_FOLDERS]
    found = [part for part in parts if (part / "platformio.ini").is_file()]
    if found and (directory / "link.ld").is_file() and holds_cascade(directory):
        raise InputError(
            f"{directory} holds two exports, a model and a cascade; "
            "export the one that you want there again, which removes the other"
        )
    return found if found and not (directory / "link.ld").is_file() else [directory]


def holds_cascade(directory: Path) -> bool:
    """Tell a whole cascade's export from folders that are only named like its parts."""
    first, *_, last = (any(directory.glob(f"{p}/**/*_{p}.tables.h")) for p in PART_FOLDERS)
    return first and last
