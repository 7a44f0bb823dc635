"""A platform that hartool has never heard of works with every command, from this file alone."""

import ctypes
import json
import os
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

import hartool
from hartool.files import shipped_sources
from hartool.link.device import Device
from hartool.platforms import interface, registry
from hartool.platforms.boards import Board
from hartool.platforms.programs import Program
from tests.support import c, zoo

pytestmark = pytest.mark.needs("gcc")
GCC = Program("gcc", "desk builds", "gcc", "brew install gcc", "gcc.gnu.org")
FRAMEWORK = "int library_loop(void);\nint main(void) { return library_loop(); }\n"
NO_SENSOR = "int htk_sensor_start(void) { return 0; }\nint htk_sensor_read(void) { return 0; }\n"


class HostCore:
    """The host's own processor, on which a decision costs one call for each sample."""

    def __init__(self, library):
        self._library, self._buffers, self._calls = ctypes.CDLL(str(library)), [], 0
        self.image = SimpleNamespace(flash_bytes=library.stat().st_size, ram_bytes=0)

    def allocate(self, content):
        self._buffers.append(ctypes.create_string_buffer(content))
        return ctypes.addressof(self._buffers[-1])

    def write(self, address, content):
        ctypes.memmove(address, content, len(content))

    def read(self, address, size):
        return ctypes.string_at(address, size)

    def call(self, function, *arguments):
        self._calls += 1
        return getattr(self._library, function)(*map(ctypes.c_void_p, arguments)) & 0xFF

    def take_counts(self):
        calls, self._calls = self._calls, 0
        return calls, 0

    def peak_stack_bytes(self):
        return 0

    start_counting = close = peak_stack_bytes


class Desk(interface.Platform):
    """Its export is a library, with no linker script, that a framework's `main` calls."""

    name, unit, core_title, build_tools = "desk", "calls", "the desk", (GCC,)
    boards = (
        Board(
            name="pc", target="desk", title="PC", flash_bytes=1 << 20, ram_bytes=1 << 16, baud=9600
        ),
    )
    build_patterns = ("platformio.ini", "library.properties")

    def sources(self, wiring):
        sensor = (shipped_sources("firmware") / "sensors" / "htk_sensor.h").read_text()
        return {
            "htk_port.c": (c.SUPPORT / "host_port.c").read_text(),
            "htk_sensor.h": sensor,
            "htk_no_sensor.c": NO_SENSOR,
        }

    def build_files(self, board, firmware):
        return {
            "platformio.ini": f"[env:{board.name}]\nplatform = native\nboard = {board.name}\n",
            "library.properties": f"name={firmware.name}\n",
        }

    def measure(self, board, project, elf):
        elf.with_suffix(".c").write_text(f"#undef main\n{FRAMEWORK}")
        sources = [*project.glob("src/**/*.c"), elf.with_suffix(".c")]
        c.call("gcc", "-Dmain=library_loop", *sources, "-o", elf)
        return interface.Sizes(elf.stat().st_size, 1000, 0)

    @contextmanager
    def running(self, board, project, elf):
        self.measure(board, project, elf)
        with subprocess.Popen([elf], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
            yield Device(
                SimpleNamespace(
                    in_waiting=4096,
                    read=lambda size: os.read(program.stdout.fileno(), size),
                    write=lambda data: os.write(program.stdin.fileno(), data),
                )
            )

    def load_recognizer(self, board, project, folder):
        sources, library = project / interface.MODEL_FOLDER, folder / "alone.so"
        (folder / "sizes.c").write_text(
            '#include "model.h"\nint sizes[] = {sizeof(model_state), sizeof(model_decision)};'
        )
        words = ["-shared", "-fPIC", "-I", sources, sources / "model.c", folder / "sizes.c"]
        c.call("gcc", *words, "-o", library)
        sizes = (ctypes.c_int * 2).in_dll(ctypes.CDLL(str(library)), "sizes")
        return interface.LoadedRecognizer(HostCore(library), *sizes)


@pytest.fixture(autouse=True)
def desk():
    registry.register(Desk())
    yield
    del registry.platforms()["desk"]


def test_it_exports_verifies_and_profiles(run, tmp_path):
    hartool.save(zoo.get("one-input"), "model.pkl")
    Path("rows.csv").write_text("x\n0.5\n-1\n2\n")
    hartool.export(zoo.cascade(), "model_desk", target="stm32")
    run("export", "model.pkl", "--target", "desk")
    written = {path.name for path in (tmp_path / "model_desk").iterdir()}
    assert written == {"library.properties", "platformio.ini", "src"}
    where = ["model.pkl", "rows.csv", "--target", "desk"]
    assert "3 decisions, 0 mismatches" in run("verify", *where, "--project", "model_desk").stdout
    assert re.search(r"calls +features.*for pc, on the desk", run("profile", *where).stdout, re.S)
    assert json.loads(run("doctor", "--json").stdout)["tools"]["gcc"]["for"] == "desk builds"
    assert "has no UART" in run("emulate", "model_desk", code=2).stderr
    assert "no offline environment" in run("flash", "model_desk", "--offline", code=2).stderr


def test_the_search_keeps_to_a_budget_in_its_unit(recordings):
    options = {"target": "desk", "only": "mean:acc_x,std:acc_x"}
    model = hartool.train(recordings, "logistic", max_ops=60, **options)
    assert model.describe()["rate_hz"] < 50
    assert hartool.profile(model, recordings, target="desk")["per_decision"]["total"] <= 60
    with pytest.raises(hartool.InputError, match="calls a decision"):
        hartool.train(recordings, "logistic", max_ops=2, **options)
