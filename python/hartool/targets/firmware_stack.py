"""The whole firmware's peak stack, from running it in Unicorn behind a stand-in for its UART."""

from typing import Any

from hartool.link.device import WITH_TRACE, Type
from hartool.link.frames import MAX_PAYLOAD, Frame, encode
from hartool.targets.cortex_m4 import Core, Image

PERIPHERALS, SYSTEM_CONTROL, REGION_BYTES = 0x40000000, 0xE0000000, 0x30000
USART2_SR, USART2_DR = 0x4400, 0x4404
ALWAYS_READY = 0xA0


def firmware_stack_bytes(firmware: Image, samples: bytes) -> int:
    frames = [Frame(Type.DESCRIBE, 0), Frame(Type.START, 1, WITH_TRACE)]
    for start in range(0, len(samples), MAX_PAYLOAD):
        frames.append(Frame(Type.SAMPLES, len(frames), samples[start : start + MAX_PAYLOAD]))
    unread = list(reversed(b"".join(map(encode, frames))))

    def read_register(cpu: Any, offset: int, *_: Any) -> int:
        if offset != USART2_DR:
            return ALWAYS_READY if offset == USART2_SR else 0
        if not unread:
            cpu.emu_stop()
        return unread.pop() if unread else 0

    core = Core(firmware)
    core.map_registers(PERIPHERALS, REGION_BYTES, read_register)
    core.map_registers(SYSTEM_CONTROL, REGION_BYTES, lambda *_: 0)
    core.call("htk_reset")
    return core.peak_stack_bytes()
