"""The same activities in another order, as a wearer who follows no script might do them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hartool.errors import InputError
from hartool.reading.recording import UNLABELLED, Dataset, Recording

PIECE_S = 30.0


def reordered(dataset: Dataset, seed: int = 0) -> Dataset:
    """Cut the labelled bouts into pieces of about 30 s, and join each subject's in random order.

    Recordings that name no subject count as one person's.
    """
    rate_hz, random = dataset.rate_hz, np.random.default_rng(seed)
    if rate_hz is None:
        raise InputError("the recordings have no times to cut their bouts by; give --rate")
    by_subject: dict[str, list[Recording]] = defaultdict(list)
    for recording in dataset.recordings:
        for section in recording.timed(rate_hz).sections(np.inf):
            by_subject[recording.subject] += list(_pieces(section))
    joined = []
    for subject, pieces in by_subject.items():
        shuffled = [pieces[place] for place in random.permutation(len(pieces))]
        joined += [_joined(subject, shuffled, dataset.channels, rate_hz)] if pieces else []
    if not joined:
        raise InputError("the recordings have no labelled bouts to reorder; add labels")
    return Dataset(tuple(joined), dataset.stated_rate_hz)


def _pieces(recording: Recording) -> Iterator[Recording]:
    codes, times = recording.label_codes, np.asarray(recording.times)
    for first, after in pairwise([0, *np.flatnonzero(np.diff(codes)) + 1, len(codes)]):
        if codes[first] != UNLABELLED:
            count = int(
                np.clip(round((times[after - 1] - times[first]) / PIECE_S), 1, after - first)
            )
            edges = first + (after - first) * np.arange(count + 1) // count
            yield from (recording.take(slice(*rows)) for rows in pairwise(edges))


def _joined(
    subject: str, pieces: list[Recording], channels: tuple[str, ...], rate_hz: float
) -> Recording:
    labels = [piece.label_names[piece.label_codes[0]] for piece in pieces]
    names, times, start = tuple(dict.fromkeys(labels)), [], 0.0
    for piece in pieces:
        own = np.asarray(piece.times)
        times.append(own - own[0] + start)
        start = times[-1].max() + 1 / rate_hz
    codes = np.array([names.index(label) for label in labels], np.int32)
    return Recording(
        name=f"subject {subject}, reordered" if subject else "reordered",
        subject=subject,
        channels=channels,
        values=np.vstack([piece.columns(channels) for piece in pieces]),
        times=np.concatenate(times),
        label_names=names,
        label_codes=codes.repeat([len(own) for own in times]),
    )
