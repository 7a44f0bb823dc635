"""Rotation noise: sensors that sit on the body at another angle."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from hartool.errors import InputError
from hartool.reading.recording import Dataset, Recording

VECTOR = re.compile(r"(.+_|)(acc|gyro|mag)_x")
COPIES = 3
# In training, each copy is turned anew after this many samples.
STRETCH_SAMPLES = 3000


def rotate(dataset: Dataset, degrees: float = 60.0, *, seed: int = 0) -> Dataset:
    """Turn each device by up to that angle about any axis, from a random time of each recording."""
    random = _checked_generator(dataset, degrees, seed)
    turned = [
        _turned(recording, degrees, random, from_random_time=True)
        for recording in dataset.recordings
    ]
    return replace(dataset, recordings=tuple(turned))


def augmented(dataset: Dataset, degrees: float, seed: int) -> Dataset:
    """Add turned copies. Each is marked with its original, so that no fold parts the two."""
    random = _checked_generator(dataset, degrees, seed)
    originals = [
        replace(section, movement=object())
        for recording in dataset.recordings
        for section in _timed(recording, dataset.rate_hz).sections(np.inf)
    ]
    copies = [
        _turned(recording.take(slice(start, start + STRETCH_SAMPLES)), degrees, random, False)
        for _ in range(COPIES)
        for recording in originals
        for start in range(0, len(recording.values), STRETCH_SAMPLES)
    ]
    return replace(dataset, recordings=(*originals, *copies))


def without_copies(dataset: Dataset) -> Dataset:
    firsts: dict[object, Recording] = {}
    for recording in dataset.recordings:
        firsts.setdefault(recording.movement or recording, recording)
    return replace(dataset, recordings=tuple(firsts.values()))


def _timed(recording: Recording, rate_hz: float | None) -> Recording:
    """Give the recording times if it has none, since a copy's place in it is told by them."""
    if recording.times is not None or rate_hz is None:
        return recording
    return replace(recording, times=np.arange(len(recording.values)) / rate_hz)


def _checked_generator(dataset: Dataset, degrees: float, seed: int) -> np.random.Generator:
    if not 0 <= degrees <= 180:
        raise InputError(f"a rotation must be from 0 to 180 degrees, not {degrees}")
    if not _vectors(dataset.channels):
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
    recording: Recording, degrees: float, random: np.random.Generator, from_random_time: bool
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
