"""The benchmark of Sagha and others, on the whole Opportunity data set."""

import logging
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hartool.comparison.candidates import Candidate
from hartool.comparison.crossval import scores_of
from hartool.errors import InputError
from hartool.features.presets import make_front_end
from hartool.logs import hushed, progress
from hartool.reading.discover import Readable, read
from hartool.reading.formats import opportunity
from hartool.reading.recording import Dataset
from hartool.reading.rotation import rotate
from hartool.training.recipes import check_seed
from hartool.training.rows import training_rows

log = logging.getLogger(__name__)

BASELINES = ("lda", "qda", "1nn", "3nn", "ncc")
MEASURES = ("accuracy", "weighted_f1", "weighted_f1_without_null")
SUBJECTS, NOISY_SUBJECT, NOISE_DEGREES = ("1", "2", "3", "4"), "4", 60
TEST_RUNS = ("adl4", "adl5")
ON_BODY = [channel for channel in opportunity.ON_BODY if "_quat_" not in channel]
UPPER_BODY = [c for c in ON_BODY if c.rsplit("_", 2)[0] in opportunity.IMUS]
# The paper's table II, in hundredths: for each measure, subjects 1 to 4.
PUBLISHED = {
    "locomotion": {
        "lda": ((66, 64, 68, 44), (64, 64, 68, 43), (75, 70, 74, 53)),
        "qda": ((71, 67, 72, 47), (67, 63, 71, 45), (80, 74, 79, 59)),
        "1nn": ((84, 85, 84, 77), (84, 85, 83, 77), (85, 85, 85, 76)),
        "3nn": ((85, 86, 85, 78), (85, 86, 84, 77), (86, 86, 86, 77)),
        "ncc": ((62, 59, 55, 41), (60, 58, 56, 41), (69, 67, 62, 50)),
    },
    "gestures": {
        "lda": ((58, 44, 64, 54), (64, 54, 69, 60), (34, 26, 33, 19)),
        "qda": ((52, 35, 62, 48), (57, 44, 68, 55), (32, 25, 39, 19)),
        "1nn": ((82, 84, 85, 81), (82, 84, 85, 81), (53, 47, 62, 47)),
        "3nn": ((83, 85, 85, 83), (82, 85, 85, 82), (52, 49, 62, 48)),
        "ncc": ((42, 39, 49, 27), (48, 48, 55, 33), (30, 21, 29, 15)),
    },
}


def opportunity_benchmark(
    data: Readable, *, variance: bool = False, seed: int = 0
) -> list[dict[str, Any]]:
    """Run the benchmark, and return a row for each track, subject and baseline.

    Each row has the paper's figures under "paper".
    """
    check_seed(seed)
    present = read(data, channels=ON_BODY[:1], track="locomotion").subjects
    subjects = [subject for subject in SUBJECTS if subject in present]
    if not subjects:
        raise InputError(f"{data} has none of the paper's subjects, 1 to 4")
    rows = (
        row
        for track in PUBLISHED
        for s in subjects
        for row in _rows(data, track, s, variance, seed)
    )
    return list(progress(rows, len(PUBLISHED) * len(subjects) * len(BASELINES), "the benchmark"))


def _rows(
    data: Readable, track: str, subject: str, variance: bool, seed: int
) -> Iterator[dict[str, Any]]:
    is_noisy = subject == NOISY_SUBJECT
    dataset = read(
        data, subjects=subject, channels=UPPER_BODY if is_noisy else ON_BODY, track=track
    )
    training, testing = (_runs(dataset, subject, held) for held in (False, True))
    if is_noisy:
        testing = rotate(testing, NOISE_DEGREES, seed=seed)
    front_end = make_front_end(training, "mean-variance" if variance else "mean")
    with hushed("hartool"):
        learnt, tested = (training_rows(front_end, part) for part in (training, testing))
    for name in BASELINES:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            guesses = Candidate(name, name).guess(front_end, learnt, tested, opportunity.NULL, seed)
        scores = scores_of(guesses, tested.labels, opportunity.NULL, {})
        published = np.array(PUBLISHED[track][name])[:, SUBJECTS.index(subject)] / 100
        yield {
            "track": track,
            "subject": subject,
            "model": name,
            **{measure: scores[measure] for measure in (*MEASURES, "weighted_auc")},
            "paper": dict(zip(MEASURES, published.tolist(), strict=True)),
        }


def _runs(dataset: Dataset, subject: str, held: bool) -> Dataset:
    runs = tuple(r for r in dataset.recordings if r.name.lower().endswith(TEST_RUNS) == held)
    if not runs:
        missing = "ADL4 or ADL5 to test on" if held else "other run to train on"
        raise InputError(f"subject {subject} has no {missing}; give the whole data set")
    return replace(dataset, recordings=runs)
