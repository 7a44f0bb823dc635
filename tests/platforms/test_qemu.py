import pytest
from hypothesis import given, settings

import hartool
from hartool.deployment.verification import device_trace
from hartool.link.device import Device
from hartool.platforms.stm32 import qemu
from tests.support import zoo
from tests.support.firmware import running
from tests.support.signals import samples_for

pytestmark = pytest.mark.needs("arm-none-eabi-gcc", "qemu-system-arm")


@pytest.mark.parametrize(
    ("name", "board"),
    [
        ("imu", "nucleo_f401re"),
        ("odd-sizes", "blackpill_f411ce"),
        ("600-inputs", "netduino2plus"),
        ("rfid-crf-late", None),
        ("hierarchy", None),
    ],
)
def test_the_booted_firmware_equals_the_reference_on_extreme_inputs(name, board, tmp_path):
    model = zoo.get(name)
    project = hartool.export(
        model, tmp_path / "a folder, with = in it", target="stm32", board=board
    )
    with running(project, project / "firmware.elf") as device:
        assert device.description.model_id == model.id

        @settings(max_examples=12)
        @given(samples_for(model, decisions=2))
        def check(samples):
            found, _ = device_trace(device, model, samples)
            zoo.assert_traces_equal(found, model.trace(samples, "reference"))

        check()


def test_an_emulator_that_does_not_start_is_reported(tmp_path):
    with pytest.raises(hartool.TargetError), qemu.boot(tmp_path / "missing.elf") as machine:
        Device(machine.link, patience_s=0.2)
