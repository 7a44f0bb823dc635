"""Sensors at the level of their pins and registers, written from the makers' register maps."""

import numpy as np

from hartool.platforms.registry import find_board

PINS = {number: name for name, number in find_board("stm32", None).gpio.pins.items()}


def words(values, order):
    return np.clip(np.rint(values), -32768, 32767).astype(f"{order}i2").tobytes()


class Chip:
    """`acc` in g and `gyro` in deg/s are what it measures at each `tick`."""

    defaults = {}  # noqa: RUF012

    def __init__(self):
        self.acc, self.gyro = np.array([0.0, 0, 1]), np.zeros(3)
        self.plugged = True
        self.power_cycle()

    def power_cycle(self):
        self.registers = bytearray(128)
        for place, value in self.defaults.items():
            self.registers[place] = value

    def put(self, place, content):
        self.registers[place : place + len(content)] = content


class I2cChip(Chip):
    def __init__(self, address):
        super().__init__()
        self.address = address
        self.master = {"SCL": 1, "SDA": 1}
        self.holding, self.grounded, self.refusals, self.stretch = 1, None, 0, 0
        self.session = None

    def line(self, name):
        own = self.holding if name == "SDA" and self.plugged else 1
        return self.master[name] & own & (self.grounded != name)

    def on_pin(self, pin, level):
        name = PINS[pin]
        if level < 0:
            if name == "SCL" and self.stretch:
                self.stretch -= 1
                return 0
            return self.line(name)
        clock, data = self.line("SCL"), self.line("SDA")
        self.master[name] = level
        if clock and self.line("SCL") and data != self.line("SDA"):
            # A start or a stop. After a start, the first fall of the clock carries no bit.
            self.session = self.serve() if data else None
            self.sampled = None
        elif not clock and self.line("SCL"):
            self.sampled = self.line("SDA")
        elif clock and not self.line("SCL") and self.session:
            self.holding = self.session.send(self.sampled)
        return 0

    def serve(self):
        """Yields what to hold the data line at for each clock, and is sent what it then was."""
        address = yield from self.receive()
        if address >> 1 == self.address and self.plugged and not self.refused():
            yield 0
            if address & 1:
                while True:
                    byte = self.read(self.place)
                    self.place += 1
                    for bit in f"{byte:08b}":
                        yield int(bit)
                    if (yield 1):
                        break
            else:
                self.place = yield from self.receive()
                while True:
                    yield 0
                    self.registers[self.place] = yield from self.receive()
                    self.place += 1
        while True:
            yield 1

    def refused(self):
        self.refusals, refused = max(self.refusals - 1, 0), self.refusals > 0
        return refused

    def receive(self):
        byte = 0
        for _ in range(8):
            byte = byte << 1 | (yield 1)
        return byte


class Lsm6(I2cChip):
    def __init__(self, address=0x6A, identity=0x6C):
        self.defaults = {0x0F: identity, 0x12: 0x04}
        super().__init__(address)

    @property
    def rate_hz(self):
        return 13 * 2 ** ((self.registers[0x10] >> 4) - 1)

    def tick(self):
        acc, gyro = self.registers[0x10:0x12]
        if acc >> 4:
            milli_g = {0: 0.061, 1: 0.488, 2: 0.122, 3: 0.244}[acc >> 2 & 3]
            self.put(0x28, words(self.acc * 1000 / milli_g, "<"))
            self.registers[0x1E] |= 1
        if gyro >> 4:
            self.put(0x22, words(self.gyro * 1000 / (8.75 * 2 ** (gyro >> 2 & 3)), "<"))
            self.registers[0x1E] |= 2

    def read(self, place):
        self.registers[0x1E] &= ~{0x29: 1, 0x23: 2}.get(place, 0)
        return self.registers[place]


class Mpu6050(I2cChip):
    def __init__(self, address=0x68, identity=0x68):
        self.defaults = {0x75: identity, 0x6B: 0x40}
        super().__init__(address)

    @property
    def rate_hz(self):
        return (1000 if 0 < self.registers[0x1A] < 7 else 8000) / (1 + self.registers[0x19])

    def tick(self):
        if not self.registers[0x6B] & 0x40:
            self.put(0x3B, words(self.acc * (16384 >> (self.registers[0x1C] >> 3 & 3)), ">"))
            steps = [131, 65.5, 32.8, 16.4][self.registers[0x1B] >> 3 & 3]
            self.put(0x43, words(self.gyro * steps * (not self.registers[0x6C] & 7), ">"))
            self.registers[0x3A] |= self.registers[0x38] & 1

    def read(self, place):
        value = self.registers[place]
        if place == 0x3A:
            self.registers[place] = 0
        return value


class Adxl362(Chip):
    def __init__(self, identity=0xF2):
        self.defaults = {0: 0xAD, 1: 0x1D, 2: identity, 0x0B: 0xC0, 0x2C: 0x13}
        super().__init__()
        self.levels, self.bits, self.out, self.grounded = (
            {"CS": 1, "SCK": 0, "MOSI": 0},
            [],
            0,
            None,
        )

    @property
    def rate_hz(self):
        return 12.5 * 2 ** (self.registers[0x2C] & 7)

    def tick(self):
        if self.registers[0x2D] & 3 == 2:
            steps = [1000, 500, 235, 235][self.registers[0x2C] >> 6]
            self.put(0x0E, words(np.clip(self.acc * steps, -2048, 2047), "<"))
            self.registers[0x0B] |= 1

    def on_pin(self, pin, level):
        name = PINS[pin]
        if level < 0:
            return (self.out if self.plugged else 1) & (not self.grounded)
        rising, self.levels[name] = level > self.levels[name], level
        if name == "CS":
            self.bits = []
        elif name == "SCK" and rising and not self.levels["CS"] and self.plugged:
            self.clock()
        return 0

    def clock(self):
        byte, bit = divmod(len(self.bits), 8)
        self.bits.append(self.levels["MOSI"])
        heard, self.out = np.packbits(self.bits).tolist(), 0
        if byte >= 2:
            place = heard[1] + byte - 2
            if heard[0] == 0x0B:
                self.out = self.registers[place] >> 7 - bit & 1
                self.registers[0x0B] &= ~(place == 0x0E)
            elif heard[0] == 0x0A and bit == 7:
                self.registers[place] = heard[-1]
                self.registers[0x0B] &= 0x7F
