"""The integer Fourier transform's table and reference."""

import numpy as np

from hartool.fixed.arithmetic import Array

Complex = tuple[Array, Array]


def size_for(length: int) -> int:
    """Return the least power of two that covers two thirds of a window."""
    return max(8, 1 << (-(-2 * length // 3) - 1).bit_length())


def kernel_turns(size: int) -> Array:
    """Build the table that htk_fft takes."""
    real, imaginary = _turns(_bit_reversed(size // 2)[::2], size)
    return np.column_stack([real, imaginary]).astype(np.int16)


def power_spectrum(rows: Array) -> Array:
    """Return bins 1 to size / 2 of each row's spectrum, with amplitudes divided by the size.

    Wrapping a longer row around samples the same spectrum as padding does, at half the cost.
    """
    size = size_for(rows.shape[1])
    half = size // 2
    padded = np.pad(rows, [(0, 0), (0, 2 * size - rows.shape[1])])
    wrapped = padded[:, :size] + padded[:, size:]
    order = _bit_reversed(half)
    real, imaginary = (part[:, order] for part in _complex_fft((wrapped[:, ::2], wrapped[:, 1::2])))

    # Even samples went in as real parts and odd ones as imaginary; bins k and half - k part them.
    low = np.arange(1, half // 2)
    high = half - low
    even = (real[:, low] + real[:, high]) >> 1, (imaginary[:, low] - imaginary[:, high]) >> 1
    odd = (imaginary[:, low] + imaginary[:, high]) >> 1, (real[:, high] - real[:, low]) >> 1
    power = np.zeros((len(rows), half + 1), np.int64)
    for bins, (x, y) in zip((low, high), _butterfly(even, odd, _turns(low, size)), strict=True):
        power[:, bins] = x**2 + y**2
    power[:, half // 2] = (real[:, half // 2] >> 1) ** 2 + (imaginary[:, half // 2] >> 1) ** 2
    power[:, half] = ((real[:, 0] - imaginary[:, 0]) >> 1) ** 2
    return power[:, 1:]


def _complex_fft(values: Complex) -> Complex:
    """Transform each row by radix 2, from natural to bit-reversed order."""
    rows, count = values[0].shape
    blocks = 1
    while blocks < count:
        real, imaginary = (part.reshape(rows, blocks, 2, count // blocks // 2) for part in values)
        turn = _turns(_bit_reversed(count)[:blocks, None], 2 * count)
        top, bottom = _butterfly(
            (real[:, :, 0], imaginary[:, :, 0]), (real[:, :, 1], imaginary[:, :, 1]), turn
        )
        values = np.stack([top[0], bottom[0]], axis=2), np.stack([top[1], bottom[1]], axis=2)
        blocks *= 2
    return values[0].reshape(rows, count), values[1].reshape(rows, count)


def _butterfly(a: Complex, b: Complex, turn: Complex) -> tuple[Complex, Complex]:
    real = (b[0] * turn[0] - b[1] * turn[1] + 8192) >> 14
    imaginary = (b[0] * turn[1] + b[1] * turn[0] + 8192) >> 14
    total = (a[0] + real) >> 1, (a[1] + imaginary) >> 1
    difference = (a[0] - real) >> 1, (a[1] - imaginary) >> 1
    return total, difference


def _turns(bins: Array, size: int) -> Complex:
    turn = 16384 * np.exp(-2j * np.pi * bins / size)
    return np.rint(turn.real).astype(np.int64), np.rint(turn.imag).astype(np.int64)


def _bit_reversed(count: int) -> Array:
    order = np.zeros(1, np.int64)
    while len(order) < count:
        order = np.concatenate([2 * order, 2 * order + 1])
    return order
