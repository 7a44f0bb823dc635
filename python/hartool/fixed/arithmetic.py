"""The integer operations that the references share. All work in int64, where nothing wraps."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hartool.errors import InputError

Array: TypeAlias = NDArray[Any]

INT16_MAX = 2**15 - 1
INT32_MAX = 2**31 - 1


def saturate(values: Array) -> Array:
    return np.clip(values, -INT16_MAX - 1, INT16_MAX)


def with_sign(magnitude: Array, like: Array) -> Array:
    held = np.minimum(magnitude, INT16_MAX)
    return np.where(like < 0, -held, held)


def bit_length(values: Array) -> Array:
    return np.asarray(np.frexp(values)[1], np.int64)


def divide(numerator: Array, denominator: Array | int, bits: int) -> Array:
    """Return floor(numerator * 2^bits / denominator), or 0 for a denominator of 0."""
    return np.where(denominator != 0, (numerator << bits) // np.maximum(denominator, 1), 0)


def square_root(values: Array) -> Array:
    """Return the square root, rounded down. A double is precise enough for 32-bit numbers."""
    return np.asarray(np.sqrt(values), np.int64)


def rough_log(values: Array) -> Array:
    """Give about 256 times the logarithm to base 2 of values from 1 to 2^32 - 1."""
    length = bit_length(values)
    fraction = (values << (32 - length) >> 23) & 255
    return ((length - 1) << 8) + fraction + ((fraction * (256 - fraction) >> 4) * 11 >> 9)


def gain_and_shift(factor: float, bits: int, most_shift: int) -> tuple[int, int]:
    """Write a factor as gain / 2^shift, with as precise a gain below 2^bits as the shift allows."""
    shift = int(np.clip(bits - np.frexp(factor)[1], 0, most_shift))
    return min(round(factor * 2**shift), 2**bits - 1), shift


def require_fit(what: str, worst: Array | float, most: int) -> None:
    if np.max(worst) > most:
        raise InputError(
            f"{what} could reach {np.max(worst):,.0f}, but only {most:,} fits; "
            "train the model again with fewer features or nodes"
        )


def require(condition: object, what: str) -> None:
    """Guard the C kernels against a stage that was built or stored wrongly."""
    if not condition:
        raise InputError(f"the model's {what} is not valid; train it again")


def is_table(table: Array, dtype: type, *shape: int) -> bool:
    return table.dtype == dtype and table.shape == shape and table.size > 0
