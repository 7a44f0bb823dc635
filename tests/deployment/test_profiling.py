import subprocess
import sys

import pytest

import hartool
from tests.support import c
from tests.support.firmware import build_firmware

pytestmark = pytest.mark.needs("arm-none-eabi-gcc")


@pytest.fixture(scope="module")
def costs(model, recordings):
    return hartool.profile(model, recordings, max_decisions=4)


def test_sizes_are_those_of_the_linked_firmware(costs, model, tmp_path):
    elf = build_firmware(hartool.export(model, tmp_path, target="stm32"), tmp_path / "a.elf")
    text, data, bss = map(int, c.call("arm-none-eabi-size", elf).splitlines()[1].split()[:3])
    assert costs["firmware_flash_bytes"] == text + data > costs["flash_bytes"] > 256 * 5
    assert costs["firmware_ram_bytes"] > data + bss + costs["stack_bytes"] > costs["ram_bytes"]
    assert costs["ram_bytes"] > 9 * 150 * 2 + costs["stack_bytes"]
    assert 64 < costs["stack_bytes"] < 512


def test_counts_add_up(costs):
    assert (costs["unit"], costs["decisions"]) == ("instructions", 4)
    mean, worst = costs["per_decision"], costs["worst_decision"]
    assert worst["total"] > mean["total"] == mean["features"] + mean["model"]
    assert mean["features"] > mean["model"] > 256 * 5


def test_features_that_are_not_used_cost_nothing(costs, recordings):
    small = hartool.train(hartool.read(recordings, subjects=1), only=["mean"], nodes=256)
    lean = hartool.profile(small, recordings, max_decisions=4)
    assert lean["flash_bytes"] < costs["flash_bytes"] - 2500
    assert lean["per_decision"]["features"] < costs["per_decision"]["features"] / 4


def test_a_missing_extra_is_named(model_file, recordings):
    program = "import sys; sys.modules['unicorn'] = None; import hartool.__main__"
    command = [sys.executable, "-c", program, "profile", model_file, recordings]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 2
    assert "pip install unicorn" in result.stderr
