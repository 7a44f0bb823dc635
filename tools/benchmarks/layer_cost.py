"""The Cortex-M4 instructions of an ELM's hidden layer alone, compiled as an export compiles it."""

import tempfile
from pathlib import Path

import numpy as np

from hartool.codegen.kernels import amalgamate
from hartool.codegen.tables import render_config
from hartool.models.elm.hidden import Hidden
from hartool.platforms.stm32.cortex_m4 import CortexM4
from hartool.platforms.stm32.platform import PLATFORM


def hidden_layer_instructions(inputs: int, nodes: int, projection: str) -> int:
    """Count the projection with its bias and ReLU, and check what they give."""
    random = np.random.RandomState(0)
    hidden = Hidden.draw(inputs, nodes, projection, "relu", random)
    codes = (
        hidden.projection.code("first", "in", "out"),
        hidden.activation.code("then", "out", "out"),
    )
    tables = "".join(render_config(*item) for code in codes for item in code.configs.items())
    calls = "".join(statement for code in codes for statement in code.statements)
    text = f"{tables}void hidden(const int16_t *in, int16_t *out) {{ {calls} }}\n"
    with tempfile.TemporaryDirectory() as folder:
        source, elf = Path(folder, "layer.c"), Path(folder, "a.elf")
        source.write_text(amalgamate(text) + text)
        PLATFORM.build(PLATFORM.boards[0], [source], elf, roots=["hidden"])
        core = CortexM4(elf, "hidden")

    row = random.randint(-hidden.input_limit, hidden.input_limit, (1, inputs))
    out = core.allocate(bytes(2 * hidden.projection.room))
    core.start_counting()
    core.call("hidden", core.allocate(row.astype("<i2").tobytes()), out)
    np.testing.assert_array_equal(
        np.frombuffer(core.read(out, 2 * nodes), "<i2"),
        hidden.activation.reference(hidden.projection.reference(row))[0],
    )
    return sum(core.take_counts())
