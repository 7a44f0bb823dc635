"""The sensors that have drivers, and the reference builds of hw/."""

from typing import NamedTuple, TypeVar

from hartool.errors import InputError

T = TypeVar("T")
BUS_SIGNALS = {"i2c": ("SCL", "SDA"), "spi": ("CS", "SCK", "MOSI", "MISO")}
# What HM-10 and Nordic UART modules leave the factory with.
RADIO_BAUD = 9600


class Sensor(NamedTuple):
    driver: str  # in firmware/sensors
    title: str
    bus: str
    has_gyro: bool


class Wearable(NamedTuple):
    sensor: str
    radio: str
    axes: str  # the sensor's axes that point up, left and forward, as it is mounted


SENSORS = {
    "lsm6": Sensor("lsm6", "LSM6DSO", "i2c", True),
    "mpu6050": Sensor("mpu6050", "MPU-6050", "i2c", True),
    "adxl362": Sensor("adxl362", "ADXL362", "spi", False),
}
WEARABLES = {
    "eyeglass": Wearable("adxl362", "HM-10", "y,-z,-x"),
    "watch": Wearable("lsm6", "Bluefruit LE UART", "x,z,-y"),
    "backpack": Wearable("mpu6050", "HM-10", "x,-y,-z"),
}


def choose(kind: str, choices: dict[str, T], name: str) -> T:
    if name not in choices:
        raise InputError(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")
    return choices[name]
