from contextlib import ExitStack

import numpy as np
import pytest
import unicorn
from hypothesis import given, settings

from hartool.deployment.recognizer_core import recognizer_on
from hartool.platforms.registry import find_board
from tests.support import c, zoo
from tests.support.firmware import measure_firmware
from tests.support.signals import samples_for
from tools.benchmarks.layer_cost import hidden_layer_instructions

pytestmark = pytest.mark.needs("arm-none-eabi-gcc")


@pytest.fixture
def load(tmp_path):
    with ExitStack() as stack:
        board = find_board("stm32", None)
        yield lambda name: stack.enter_context(recognizer_on(board, zoo.get(name), tmp_path))


@pytest.mark.parametrize("name", zoo.NAMES)
def test_the_tuned_path_equals_the_reference_on_extreme_inputs(name, load):
    model, recognizer = zoo.get(name), load(name)

    @settings(max_examples=30)
    @given(samples_for(model, decisions=2))
    def check(samples):
        zoo.assert_traces_equal(recognizer.trace(samples), model.trace(samples, "reference"))

    check()
    # What the assembly allows for, less the two interrupts' frames, covers what was seen.
    firmware = measure_firmware(recognizer.project, recognizer.project / "firmware.elf")
    assert recognizer.core.peak_stack_bytes() < firmware.stack_bytes - 72


def test_the_firmware_holds_the_tuned_path(load, tmp_path):
    measure_firmware(load("imu").project, tmp_path / "firmware.elf")
    listing = c.call("arm-none-eabi-objdump", "-d", tmp_path / "firmware.elf").decode()
    assert all(f"\t{name}\t" in listing for name in ("smlad", "shadd16", "sxtb16", "sel"))


def test_counting_by_blocks_matches_counting_each_instruction(load):
    core, stepped = load("odd-sizes").core, []
    core._cpu.hook_add(
        unicorn.UC_HOOK_CODE, lambda _cpu, address, size, _: stepped.append((address, size))
    )
    core.start_counting()
    state, decision = core.allocate(bytes(4096)), core.allocate(bytes(64))
    for sample in np.random.default_rng(0).integers(-999, 999, (13, 3), np.int16):
        core.call("model_push", state, core.allocate(sample.tobytes()), decision)
    # The code hook passes over an instruction whose condition fails, which the core still fetches.
    fetched = len(stepped) + sum(skipped_after(core, stepped, i) for i in range(len(stepped)))
    features, model = core.take_counts()
    assert features > model > 0
    assert features + model == fetched


def skipped_after(core, stepped, index):
    """For an IT instruction, how many of those that it guards did not run."""
    address, _ = stepped[index]
    low, high = core.read(address, 2)
    mask = low & 15
    if high != 0xBF or not mask:
        return 0
    guarded = []
    address += 2
    for _ in range(5 - (mask & -mask).bit_length()):
        guarded.append(address)
        address += 4 if core.read(address, 2)[1] >= 0xE8 else 2
    return len(set(guarded) - {ran for ran, _ in stepped[index + 1 : index + 1 + len(guarded)]})


@pytest.mark.parametrize(("inputs", "most"), [(14, 5000), (70, 11800)])
def test_the_structured_layer_keeps_to_its_instructions(inputs, most):
    assert 256 < hidden_layer_instructions(inputs, 256, "hadamard") <= most
