"""The main job, on the real recordings of Reyes-Ortiz and others."""

import pytest

import hartool

pytestmark = pytest.mark.real_data
TEST_SUBJECTS = "2,4,9,10,12,13,18,20,24"


@pytest.fixture(scope="module")
def welm(real_data):
    return hartool.train(hartool.read(real_data / "hapt", exclude_subjects=TEST_SUBJECTS), "welm")


def test_accuracy_and_exactness_on_the_test_subjects(welm, real_data):
    testing = hartool.read(real_data / "hapt", subjects=TEST_SUBJECTS)
    result = hartool.evaluate(welm, testing)
    assert result["macro_f1"] >= 0.78
    assert result["agreement"] >= 0.99
    verdict = hartool.verify(welm, testing)
    assert verdict["decisions"] > result["windows"] > 2000
    assert verdict["mismatches"] == 0


@pytest.mark.needs("arm-none-eabi-gcc", "qemu-system-arm")
def test_exactness_on_the_stm32(welm, real_data):
    verdict = hartool.verify(welm, hartool.read(real_data / "hapt", subjects=2), target="stm32")
    assert (verdict["decisions"], verdict["mismatches"]) == (344, 0)
