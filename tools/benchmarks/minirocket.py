"""Prints MiniRocket's macro-F1 on our windows, the accuracy to beat with no limit of size.

It needs the `benchmark` extra.
"""

import argparse
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from aeon.transformations.collection.convolution_based import MiniRocket
from sklearn.linear_model import RidgeClassifier
from sklearn.metrics import f1_score
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.preprocessing import StandardScaler

import hartool
from hartool.features.front_end import FrontEnd
from hartool.features.presets import make_front_end
from hartool.fixed.arithmetic import Array
from tools.benchmarks.activities import HELD_OUT

RIDGES = {"alpha": [10, 100, 1000, 10_000], "class_weight": [None, "balanced"]}
FOLDS = 3


class Windows(NamedTuple):
    samples: Array  # by window, channel and time
    labels: Array
    subjects: Array


def labelled_windows(front_end: FrontEnd, dataset: hartool.Dataset) -> Windows:
    """Cut out the samples of each decision that has a label, before any filter."""
    back = np.arange(-front_end.constants()["WINDOW"], 0)
    samples, labels, subjects = [], [], []
    for stream in front_end.streams(dataset):
        known = stream.labels != ""
        samples.append(stream.samples[stream.last_samples[known, None] + back].transpose(0, 2, 1))
        labels.append(stream.labels[known])
        subjects.append(np.full(known.sum(), stream.recording.subject))
    return Windows(np.concatenate(samples, dtype=np.float32), *map(np.hstack, (labels, subjects)))


def score(folder: Path, test_subjects: str, kernels: int) -> dict[str, Any]:
    """Choose the ridge on folds of the training subjects, and score it on the test subjects."""
    recorded = hartool.read(folder, exclude_subjects=test_subjects)
    front_end = make_front_end(recorded, "imu", window_s=3, hop_s=2)
    training = labelled_windows(front_end, recorded)
    testing = labelled_windows(front_end, hartool.read(folder, subjects=test_subjects))
    # MiniRocket adds channels together, so they must be on one scale.
    deviations = training.samples.std(axis=(0, 2), keepdims=True, dtype=np.float64)
    rocket, scaler = MiniRocket(kernels, random_state=0), StandardScaler()
    features = scaler.fit_transform(rocket.fit_transform(training.samples / deviations))
    search = GridSearchCV(RidgeClassifier(), RIDGES, scoring="f1_macro", cv=GroupKFold(FOLDS))
    search.fit(features, training.labels, groups=training.subjects)
    guesses = search.predict(scaler.transform(rocket.transform(testing.samples / deviations)))
    return {
        "macro_f1": round(f1_score(testing.labels, guesses, average="macro"), 3),
        "validation": round(float(search.best_score_), 3),
        **search.best_params_,
        "features": features.shape[1],
        "classes": len(search.classes_),
        "training_windows": len(features),
        "test_windows": len(guesses),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds hapt and wisdm")
    parser.add_argument("--kernels", type=int, default=2016, help="rounded down to 84s")
    arguments = parser.parse_args()
    print({name: version(name) for name in ("aeon", "numba", "numpy", "scikit-learn")})
    for name, test_subjects in HELD_OUT.items():
        print(name, score(arguments.data / name, test_subjects, arguments.kernels), flush=True)


if __name__ == "__main__":
    main()
