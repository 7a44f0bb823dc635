"""A model as a PlatformIO project."""

import numpy as np

from hartool.codegen.boards import Board
from hartool.codegen.kernels import kernel_files
from hartool.codegen.recognizer import recognizer_files, stage_code
from hartool.codegen.render import render
from hartool.errors import InputError
from hartool.files import shipped_sources
from hartool.fixed.native import c_type, ffi
from hartool.models.model import Model

# PlatformIO's ststm32 adds the core, -Os and the removal of unused sections.
BUILD_FLAGS = ("-std=gnu99", "-ffreestanding")
MODEL_FOLDER = "src/model"
# More than the kernels, the firmware and the stack take beside a model's tables and buffers.
SPARE_FLASH_BYTES = 16 * 1024
SPARE_RAM_BYTES = 16 * 1024


def project_files(model: Model, name: str, board: Board) -> dict[str, str]:
    _check_fit(model, board)
    firmware = shipped_sources("firmware")
    sources = {
        file.name: file.read_text(encoding="utf-8")
        for folder in ("app", "stm32f4")
        for file in sorted((firmware / folder).glob("*.[ch]"))
    }
    sources |= kernel_files("".join(sources.values()))
    sample_type = c_type(model.front_end.sample_type)
    sources["htk_recognizer.h"] = render("htk_recognizer.h", name=name, sample_type=sample_type)
    sources |= {f"model/{file}": text for file, text in recognizer_files(model, name).items()}
    return {
        "platformio.ini": render("platformio.ini", board=board, flags=BUILD_FLAGS),
        "link.ld": linker_script(board),
        "README.md": render("README.md", name=name, model=model, board=board),
        **{f"src/{file}": text for file, text in sources.items()},
    }


def linker_script(board: Board) -> str:
    sections = shipped_sources("firmware") / "stm32f4" / "sections.ld"
    return render("link.ld", board=board, sections=sections.read_text(encoding="utf-8"))


def _check_fit(model: Model, board: Board) -> None:
    """Refuse from the sizes of the tables and buffers, which needs no compiler."""
    stages = stage_code(model)
    tables = [v for stage in stages for c in stage.configs.values() for v in c.values.values()]
    flash = sum(table.nbytes for table in tables if isinstance(table, np.ndarray))
    buffers = [buffer for stage in stages for buffer in (*stage.kept, *stage.scratch)]
    ram = sum(ffi.sizeof(buffer.c_type) * (buffer.size or 1) for buffer in buffers)
    for memory, needed, size, remedy in (
        ("flash", flash + SPARE_FLASH_BYTES, board.flash_bytes, "fewer --nodes or features"),
        ("RAM", ram + SPARE_RAM_BYTES, board.ram_bytes, "fewer --channels or a shorter --window"),
    ):
        if needed > size:
            raise InputError(
                f"the firmware needs about {needed:,} bytes of {memory}, and {board.name} has "
                f"{size:,}; train with {remedy}"
            )
