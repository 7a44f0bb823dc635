"""Rotation noise: sensors that sit on the body at another angle."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from hartool.errors import InputError
from hartool.reading.recording import Dataset, Recording

VECTOR = re.compile(r"(.+_|)(acc|gyro|mag)_x")
COPIES = 3
# In training, each copy is turned anew after this many samples.
STRETCH_SAMPLES = 3000
# The logarithm of the most by which a varied copy is slower or faster.
PACE = 0.15


def rotate(dataset: Dataset, degrees: float = 60.0, *, seed: int = 0) -> Dataset:
    """Turn each device by up to that angle about any axis, from a random time of each recording."""
    random = _checked_generator(dataset, degrees, seed)
    rotated = [
        _turned(recording, degrees, random, from_random_time=True)
        for recording in dataset.recordings
    ]
    return replace(dataset, recordings=tuple(rotated))


def augmented(dataset: Dataset, degrees: float, seed: int, with_originals: bool = True) -> Dataset:
    """Add turned copies. Each is marked with its original, so that no fold parts the two."""
    random = _checked_generator(dataset, degrees, seed)
    rate_hz = dataset.rate_hz
    originals = [
        replace(section, movement=object())
        for recording in dataset.recordings
        for section in recording.timed(rate_hz).sections(np.inf)
    ]
    copies = [
        _turned(recording.take(slice(start, start + STRETCH_SAMPLES)), degrees, random)
        for _ in range(COPIES)
        for recording in originals
        for start in range(0, len(recording.values), STRETCH_SAMPLES)
    ]
    return replace(dataset, recordings=(*originals * with_originals, *copies))


def varied(dataset: Dataset, degrees: float, seed: int) -> Dataset:
    """Give the recordings as another wearer might have made them: turned, and at another pace."""
    random, rate_hz, pieces = _checked_generator(dataset, degrees, seed), dataset.rate_hz, []
    for recording in dataset.recordings:
        for section in recording.timed(rate_hz).sections(np.inf):
            count = max(round(len(section.values) / STRETCH_SAMPLES), 1)
            for rows in pairwise(np.arange(count + 1) * len(section.values) // count):
                piece = _turned(section.take(slice(*rows)), degrees, random)
                times = np.asarray(piece.times)
                # The front end resamples these to its own rate.
                pace = np.exp(random.uniform(-PACE, PACE))
                pieces.append(replace(piece, times=times[0] + (times - times[0]) * pace))
    return replace(dataset, recordings=tuple(pieces))


def without_copies(dataset: Dataset) -> Dataset:
    firsts: dict[object, Recording] = {}
    for recording in dataset.recordings:
        firsts.setdefault(recording.movement or recording, recording)
    return replace(dataset, recordings=tuple(firsts.values()))


def can_turn(dataset: Dataset) -> bool:
    return bool(_vectors(dataset.channels))


def _checked_generator(dataset: Dataset, degrees: float, seed: int) -> np.random.Generator:
    if not 0 <= degrees <= 180:
        raise InputError(f"a rotation must be from 0 to 180 degrees, not {degrees}")
    if not can_turn(dataset):
        raise InputError("a rotation needs all three axes of a sensor, and the data has none such")
    return np.random.default_rng(seed)


def _vectors(channels: tuple[str, ...]) -> dict[str, list[list[int]]]:
    """Return the three columns of each sensor, grouped by device."""
    devices = defaultdict(list)
    for match in filter(None, map(VECTOR.fullmatch, channels)):
        names = [f"{match[1]}{match[2]}_{axis}" for axis in "xyz"]
        if set(names) <= set(channels):
            devices[match[1]].append([channels.index(name) for name in names])
    return devices


def _turned(
    recording: Recording,
    degrees: float,
    random: np.random.Generator,
    from_random_time: bool = False,
) -> Recording:
    values = recording.values.copy()
    for sensors in _vectors(recording.channels).values():
        axis = random.normal(size=3)
        turn = Rotation.from_rotvec(
            axis / np.linalg.norm(axis) * random.uniform(0, degrees), degrees=True
        )
        rows = slice(random.integers(len(values)) if from_random_time else 0, None)
        for columns in sensors:
            values[rows, columns] = values[rows, columns] @ turn.as_matrix().T
    return replace(recording, values=values)
