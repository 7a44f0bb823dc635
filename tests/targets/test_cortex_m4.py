import numpy as np
import pytest
import unicorn
from hypothesis import given, settings

from hartool.codegen.recognizer import MODEL_FUNCTION
from hartool.targets.recognizer_core import RecognizerCore
from tests.support import c, zoo
from tests.support.signals import samples_for
from tools.layer_cost import hidden_layer_instructions

pytestmark = pytest.mark.needs("arm-none-eabi-gcc")


@pytest.mark.parametrize("name", zoo.NAMES)
def test_the_tuned_path_equals_the_reference_on_extreme_inputs(name, tmp_path):
    model = zoo.get(name)
    core = RecognizerCore(model, tmp_path)

    @settings(max_examples=30)
    @given(samples_for(model, decisions=2))
    def check(samples):
        core.start()
        zoo.assert_traces_equal(core.trace(samples), model.trace(samples, "reference"))

    check()


def test_the_firmware_holds_the_tuned_path(tmp_path):
    RecognizerCore(zoo.get("imu"), tmp_path)
    listing = c.call("arm-none-eabi-objdump", "-d", tmp_path / "firmware.elf").decode()
    assert all(f"\t{name}\t" in listing for name in ("smlad", "shadd16", "sxtb16", "sel"))


def test_counting_by_blocks_matches_counting_each_instruction(tmp_path):
    core = RecognizerCore(zoo.get("odd-sizes"), tmp_path)
    stepped = []
    core._cpu.hook_add(
        unicorn.UC_HOOK_CODE, lambda _cpu, address, size, _: stepped.append((address, size))
    )
    core.start_counting()
    core.start()
    core.trace(np.random.default_rng(0).integers(-999, 999, (13, 3), np.int16))
    # The code hook passes over an instruction whose condition fails, which the core still fetches.
    fetched = len(stepped) + sum(skipped_after(core, stepped, i) for i in range(len(stepped)))
    features, model = core.take_counts(MODEL_FUNCTION)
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
