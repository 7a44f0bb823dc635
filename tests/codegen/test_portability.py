"""The exported sources travel: other languages, other compilers, beside other models."""

import re

import numpy as np
import pytest

import hartool
from hartool.codegen.names import label_names, model_name
from hartool.files import shipped_sources
from tests.support import c, zoo

CORTEX = ["arm-none-eabi-gcc", "-mthumb", "-Os"]
COMPILERS = {
    "c99": ["gcc", "-std=c99", "-O2"],
    "c99-unoptimised": ["gcc", "-std=c99"],
    "c++11": ["g++", "-x", "c++", "-std=c++11", "-O2"],
    "clang-c99": ["clang", "-std=c99"],
    "clang-c++20": ["clang", "-x", "c++", "-std=c++20"],
    "cortex-m4": [*CORTEX, "-mcpu=cortex-m4", "-std=c99"],
    "cortex-m4-unoptimised": [*CORTEX, "-mcpu=cortex-m4", "-std=c99", "-O0"],
    "cortex-m4-c++": [*CORTEX, "-mcpu=cortex-m4", "-x", "c++"],
    "cortex-m0": [*CORTEX, "-mcpu=cortex-m0", "-std=c99"],
}
EACH_COMPILER = pytest.mark.parametrize(
    "compiler",
    [pytest.param(cc, id=name, marks=pytest.mark.needs(cc[0])) for name, cc in COMPILERS.items()],
)
AWKWARD_LABELS = [
    *("sit down", 'a"b', "a\\", "*/", "/*", "??/", "gå", "走路", "跑步", "a-b", "a_b", "A_B_2"),
    *("null", "NULL", "%s", "line\nbreak", "{{ name }}", "é1", ""),
]


def build_and_run(folder, main, *sources, compiler=("gcc", "-std=c99", "-trigraphs")):
    (folder / "main.c").write_text(f"#include <stdio.h>\n{main}")
    c.call(*compiler, *c.STRICT, "-I.", "main.c", *sources, "-o", "program", cwd=folder)
    return c.call(folder / "program").decode()


@EACH_COMPILER
def test_exports_compile_without_warnings(compiler, tmp_path):
    names = [
        "imu",
        "odd-sizes",
        "means-only",
        "rfid-crf-late",
        "hierarchy",
        "ensemble-of-trees",
        "forest",
        "running",
        "running-shortest",
        "forest-remembers",
    ]
    for name in names:
        hartool.export(zoo.get(name), tmp_path, name=name)
    c.call(*compiler, *c.STRICT, "-c", *tmp_path.glob("*.c"), cwd=tmp_path)
    assert len(list(tmp_path.glob("*.o"))) == len(names)


@EACH_COMPILER
def test_the_kernels_compile_alone_without_warnings(compiler, tmp_path):
    sources = list(shipped_sources("csrc").glob("*/*.c"))
    includes = sorted({f"-I{source.parent}" for source in sources})
    c.call(*compiler, *c.STRICT, *includes, "-c", *sources, cwd=tmp_path)
    assert len(list(tmp_path.glob("*.o"))) == len(sources) > 0


@pytest.mark.needs("arm-none-eabi-gcc")
@pytest.mark.parametrize(
    "name", ["imu", "odd-sizes", "600-inputs", "rfid-crf-late", "boosting", "running"]
)
@pytest.mark.parametrize("core", ["cortex-m4", "cortex-m0"])
def test_needs_no_float_helper_no_allocator_and_no_global(name, core, tmp_path):
    hartool.export(zoo.get(name), tmp_path)
    c.call(*CORTEX, f"-mcpu={core}", "-mfloat-abi=soft", "-c", "model.c", cwd=tmp_path)
    listing = c.call("arm-none-eabi-nm", tmp_path / "model.o").decode()
    symbols = re.findall(r"(\w) (\S+)$", listing, re.MULTILINE)
    needed = {symbol for kind, symbol in symbols if kind == "U"}
    assert needed <= {
        "memset",
        "memcpy",
        "memmove",
        "__aeabi_uidiv",
        "__aeabi_uidivmod",
        "__aeabi_idiv",
    }
    offered = {symbol for kind, symbol in symbols if kind in "TRDB"}
    assert offered == {"model_init", "model_push", "model_flush", "model_label_name"}
    assert not [symbol for kind, symbol in symbols if kind in "dbDB"]


def test_unused_kernels_stay_out(tmp_path):
    hartool.export(zoo.get("means-only"), tmp_path)
    kernels = set(re.findall(r"---- htk_(\w+)\.c", (tmp_path / "model.kernels.h").read_text()))
    assert kernels == {
        "window",
        "features",
        "range",
        "scale",
        "hadamard",
        "relu",
        "dense",
        "decide",
    }


@pytest.mark.needs("gcc")
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("my-model", "my_model"),
        ("2fast", "model_2fast"),
        ("class", "class"),
        ("Gång läge", "gang_lage"),
        ("stdint", "stdint_model"),
        ("main", "main_model"),
        ("htk", "model_htk"),
        ("../*/", "model"),
    ],
)
def test_any_model_name_gives_working_c(text, name, tmp_path):
    assert model_name(text) == name
    hartool.export(zoo.get("one-input"), tmp_path, name=text)
    main = f'#include "{name}.h"\nint main(void) {{ puts({name}_label_name(1)); return 0; }}'
    assert build_and_run(tmp_path, main, f"{name}.c") == "yes\n"


@pytest.mark.needs("gcc")
def test_any_label_stays_text(tmp_path):
    model = zoo.bare(2, AWKWARD_LABELS, n_nodes=8)
    hartool.export(model, tmp_path)
    calls = "".join(
        f'printf("%s|", model_label_name(MODEL_LABEL_{word}));'
        for word in label_names(model.labels)
    )
    main = f'#include "model.h"\nint main(void) {{ {calls} return 0; }}'
    assert build_and_run(tmp_path, main, "model.c").split("|")[:-1] == sorted(AWKWARD_LABELS)


def test_a_label_that_is_a_c_name_already_keeps_it():
    assert label_names(["a-b", "a_b", "A_B_2", "-1", "1"]) == [
        "A_B_3",
        "A_B",
        "A_B_2",
        "MINUS_1",
        "1",
    ]


@pytest.mark.needs("gcc")
@pytest.mark.parametrize(
    "labels", [[0, 2, 3, 5], ["10", "2", "-3", "100000"], [1.0, 4.0, 8.0, 9.0]]
)
def test_c_gives_the_label_and_not_its_index(labels, tmp_path):
    features = np.repeat([[0.0], [1.0], [2.0], [3.0]], 5, axis=0)
    hartool.export(hartool.ELM(32, random_state=0).fit(features, np.repeat(labels, 5)), tmp_path)
    main = """#include "model.h"
        int main(void) {
            model_state state;
            model_decision decision;
            model_init(&state);
            for (float x = 0; x < 4; x++) {
                model_push(&state, &x, &decision);
                printf("%ld=%s ", (long)decision.label, model_label_name(decision.label));
            }
            printf("[%s]", model_label_name(7));
            return 0;
        }"""
    expected = "".join(f"{int(label)}={int(label)} " for label in labels) + "[]"
    assert build_and_run(tmp_path, main, "model.c") == expected


@pytest.mark.needs("gcc", "g++")
@pytest.mark.parametrize("folders", [("same", "same"), ("left", "right")])
def test_two_models_and_two_streams_share_an_image_built_from_cpp(folders, tmp_path):
    eyeglass, watch = zoo.get("odd-sizes"), zoo.get("means-only")
    hartool.export(eyeglass, tmp_path / folders[0], name="eyeglass")
    hartool.export(watch, tmp_path / folders[1], name="watch")
    includes = f'#include "{folders[0]}/eyeglass.h"\n#include "{folders[1]}/watch.h"\n'
    (tmp_path / "other.c").write_text(
        f"{includes}void start(watch_state *s) {{ watch_init(s); }}\n"
    )
    c.call("gcc", "-c", "other.c", *tmp_path.glob("*/*.c"), cwd=tmp_path)
    main = f"""{includes}{includes}extern "C" void start(watch_state *);
        int main() {{
            eyeglass_state first, second; eyeglass_decision a, b;
            watch_state third; watch_decision w;
            eyeglass_init(&first); eyeglass_init(&second); start(&third);
            for (int i = 0; i < 23; i++) {{
                int16_t up[] = {{int16_t(i * i), int16_t(i), 7}}, down[] = {{9, int16_t(-i), 0}};
                eyeglass_push(&first, up, &a); eyeglass_push(&second, down, &b);
                watch_push(&third, up, &w);
            }}
            printf("%ld %ld %ld", long(a.scores[0]), long(b.scores[0]), long(w.scores[0]));
        }}"""
    output = build_and_run(tmp_path, main, "other.o", "eyeglass.o", "watch.o", compiler=["g++"])
    up = np.array([[i * i, i, 7] for i in range(23)], np.int16)
    down = np.array([[9, -i, 0] for i in range(23)], np.int16)
    runs = [(eyeglass, up), (eyeglass, down), (watch, up[:, :2])]
    assert output.split() == [
        str(m.trace(samples, "reference").scores[-1, 0]) for m, samples in runs
    ]


@pytest.mark.needs("cmake", "g++")
def test_a_c_export_drops_into_a_cmake_project(tmp_path):
    hartool.export(zoo.get("one-input"), tmp_path / "walk", name="walk")
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.10)\nproject(app C CXX)\n"
        "add_executable(app main.cpp walk/walk.c)\n"
    )
    (tmp_path / "main.cpp").write_text(
        '#include "walk/walk.h"\n#include <cstdio>\nint main() { std::puts(walk_label_name(1)); }'
    )
    c.call("cmake", "-B", "build", ".", cwd=tmp_path)
    c.call("cmake", "--build", "build", cwd=tmp_path)
    assert c.call(tmp_path / "build" / "app") == b"yes\n"


@pytest.mark.needs("avr-gcc")
def test_a_c_export_drops_into_a_sketch_for_an_arduino_uno(tmp_path):
    """As the Arduino IDE builds one: after its macros, with the C files beside it."""
    hartool.export(zoo.get("fall-gate"), tmp_path, name="fall")
    (tmp_path / "sketch.cpp").write_text(
        "#define min(a, b) (a)\n#define max(a, b) (a)\n#define bit(b) (b)\n#define word(w) (w)\n"
        '#include "fall.h"\nfall_state state; fall_decision decision; int16_t sample[3];\n'
        "int main() { fall_init(&state); return fall_push(&state, sample, &decision); }"
    )
    c.call(
        "avr-gcc",
        "-mmcu=atmega328p",
        "-Os",
        "-std=gnu11",
        "-Wall",
        "-Werror",
        "-c",
        "fall.c",
        cwd=tmp_path,
    )
    c.call("avr-g++", "-mmcu=atmega328p", "-Os", "sketch.cpp", "fall.o", cwd=tmp_path)
    assert b"fall_push" in c.call("avr-nm", tmp_path / "a.out")
