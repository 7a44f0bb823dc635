"""The exported C equals the reference, wherever it is compiled."""

import re

import numpy as np
import pytest
from hypothesis import given

import hartool
from hartool.features.rfid.segment import Segment
from hartool.fixed.native import c_type
from hartool.targets.cortex_m4 import Image
from tests.support import c, zoo
from tests.support.signals import samples_for

MSP430_MEMORY = """
SECTIONS {
    .bss 0x200 (NOLOAD) : { *(.bss .bss.* COMMON) }
    .text 0x4000 : { *(.text .text.* .rodata .rodata.*) }
    .vector 0xfffe : { SHORT(start) }
}
"""


def add_guards(header):
    """Put a gap after each array of the state, where ASan sees no edge of its own accord."""
    public, _, private = header.partition("} model_decision;")
    private = private.replace("union {", "struct {")
    guards = []
    for struct in re.findall(
        r"(?:struct model_\w+_scratch|typedef struct) \{.*?\n\}", private, re.S
    ):
        part = re.match(r"struct model_(\w+)_scratch", struct)
        path = f"state.scratch.{part[1]}." if part else "state."
        guards += [f"{path}{name}_guard" for name in re.findall(r"(\w+)\[\w+\];", struct)]
    private = re.sub(r"(\w+)(\[\w+\]);", r"\1\2; char \1_guard[64];", private)
    return f"{public}}} model_decision;{private}", guards


def sanitized_program(model, folder, shrink=None):
    hartool.export(model, folder)
    header, guards = add_guards((folder / "model.h").read_text())
    (folder / "model.h").write_text(header.replace(*shrink) if shrink else header)
    poison = ", ".join(f"ASAN_POISON_MEMORY_REGION({guard}, 64)" for guard in guards)
    (folder / "guards.h").write_text(
        f"#define SAMPLE_TYPE {c_type(model.front_end.sample_type)}\n"
        f"#define POISON_GUARDS {poison}\n"
    )
    sources = [folder / "model.c", c.SUPPORT / "trace_main.c"]
    c.call("gcc", "-std=c99", *c.SANITIZE, "-I", folder, *sources, "-o", folder / "trace")
    return lambda samples: c.call(
        folder / "trace", stdin=samples.tobytes(), env=c.SANITIZER_ENVIRONMENT
    )


@pytest.mark.needs("gcc")
@pytest.mark.parametrize("name", zoo.NAMES)
def test_clean_under_sanitizers_on_extreme_inputs(name, tmp_path):
    model = zoo.get(name)
    program = sanitized_program(model, tmp_path)

    @given(samples_for(model))
    def check(samples):
        found = zoo.unpack_trace(model, program(samples))
        zoo.assert_traces_equal(found, model.trace(samples, "reference"))

    check()


@pytest.mark.needs("gcc")
def test_the_sanitizer_notices_a_buffer_that_is_one_short(tmp_path):
    program = sanitized_program(zoo.get("imu"), tmp_path, ("centred[150]", "centred[149]"))
    with pytest.raises(AssertionError, match="use-after-poison"):
        program(np.zeros((150, 6), np.int16))


@pytest.mark.needs("clang", "ld.lld", "mspdebug")
@pytest.mark.parametrize(
    "name",
    [
        "imu",
        "odd-sizes",
        "longest-window",
        "128-by-128",
        "rfid-crf-late",
        "hierarchy-paper",
        "forest",
    ],
)
def test_equal_where_int_has_16_bits(name, tmp_path):
    model = zoo.get(name)
    hartool.export(model, tmp_path)
    (tmp_path / "memory.ld").write_text(MSP430_MEMORY)
    compiler = ["clang", "--target=msp430", "-Os", "-ffreestanding", "-c", "-I", tmp_path]
    c.call(*compiler, *c.STRICT, "model.c", cwd=tmp_path)

    # The simulator is slow, so one stream sweeps from stillness to full scale.
    front_end, random = model.front_end, np.random.default_rng(0)
    decisions = 2 + 3 * model.lag
    count = front_end.constants()["WINDOW"] + (decisions - 1) * front_end.constants()["HOP"]
    noise = random.normal(size=(count, front_end.inputs)) * np.geomspace(1, 1e6, count)[:, None]
    samples = front_end.device_samples(noise.clip(-32768, 32767))
    if isinstance(front_end, Segment):
        samples[:, 0], samples[:, 5] = np.arange(count) * 400, random.integers(1, 5, count)
    raw = samples.tobytes()
    (tmp_path / "samples.h").write_text(
        f"#define SAMPLES {len(samples)}\n#define DECISIONS {decisions}\n"
        f"#include <stdint.h>\n#define SAMPLE_TYPE {c_type(samples.dtype)}\n"
        f"static const union {{ unsigned char bytes[{len(raw)}]; "
        f"SAMPLE_TYPE values[{samples.size}]; }} "
        f"samples = {{{{{','.join(map(str, raw))}}}}};\n"
    )
    c.call(*compiler, c.SUPPORT / "msp430_main.c", cwd=tmp_path)
    objects = ["model.o", "msp430_main.o"]
    c.call("ld.lld", "-N", "-T", "memory.ld", "-e", "start", *objects, cwd=tmp_path)
    address, size = Image(tmp_path / "a.out").symbols["trace"]
    script = ["prog a.out", "setbreak finished", "run", f"save_raw {address} {size} trace.bin"]
    c.call("mspdebug", "-n", "-q", "sim", *script, cwd=tmp_path)
    found = zoo.unpack_trace(model, (tmp_path / "trace.bin").read_bytes())
    zoo.assert_traces_equal(found, model.trace(samples, "reference"))
