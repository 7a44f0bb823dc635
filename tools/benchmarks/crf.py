"""Print the CRF figures of docs/benchmarks/crf.md, for one of its tables at a time."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.metrics import f1_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC

import hartool
from hartool.features.presets import make_front_end
from hartool.fixed.arithmetic import Array
from hartool.models.folds import validation_folds
from hartool.training.rows import training_rows
from tools.benchmarks.elm import TEST_SUBJECTS

FOLDS = 10
SVM_SEARCH_ROWS = 6000
# A method takes training and test recordings. It returns its labels, and for a CRF how far each
# decision was from float.
Method = Callable[[hartool.Dataset, hartool.Dataset], tuple[Array, Array | None]]


def crf(
    training: hartool.Dataset, testing: hartool.Dataset, **options: Any
) -> tuple[Array, Array | None]:
    model = hartool.train(training, **options)
    if "target" in options:
        print(hartool.profile(model, testing, target=options["target"]), flush=True)
    labels, errors = [], []
    for stream in model.front_end.streams(testing):
        trace = model.trace(stream.samples)
        exact = model.estimator.predict_proba(trace.features)
        labels.append(np.array(model.labels)[trace.winners])
        errors.append(np.abs(trace.scores / 10000 - exact).max(axis=1))
    return np.concatenate(labels), np.concatenate(errors)


def svm(
    training: hartool.Dataset, testing: hartool.Dataset, linear: bool, weights: str | None
) -> tuple[Array, Array | None]:
    """Run an SVM in float on the same features, with C chosen on a sample of the same folds."""
    front_end = make_front_end(training)
    rows = training_rows(front_end, training).labelled()
    machine = (
        LinearSVC(class_weight=weights) if linear else SVC(class_weight=weights, cache_size=2000)
    )
    pipeline = make_pipeline(StandardScaler(), machine)
    sample = rows.thinned(SVM_SEARCH_ROWS)
    grid = {f"{pipeline.steps[-1][0]}__C": [0.03, 1] if linear else [1, 8]}
    search = GridSearchCV(
        pipeline, grid, scoring="f1_macro", cv=validation_folds(sample), refit=False
    )
    pipeline.set_params(**search.fit(sample.features, sample.labels).best_params_)
    features = np.vstack(
        [front_end.kernel(stream.samples) for stream in front_end.streams(testing)]
    )
    return pipeline.fit(rows.features, rows.labels).predict(features), None


METHODS: dict[str, Method] = {
    "dWCRF": partial(crf, model="dwcrf"),
    "dWCRF-lag-20": partial(crf, model="dwcrf", lag=20),
    "CRF": partial(crf, model="crf"),
    "fWCRF": partial(crf, model="crf", weighting="fixed"),
    "C-CRF": partial(crf, model="crf", weighting="margin"),
    "paper": partial(crf, model="dwcrf", recipe="paper"),
    "dWCRF-msp430": partial(crf, model="dwcrf", target="msp430", max_flash="8k", max_ram=512),
    "L-SVM": partial(svm, linear=True, weights=None),
    "L-WSVM": partial(svm, linear=True, weights="balanced"),
    "R-SVM": partial(svm, linear=False, weights=None),
    "R-WSVM": partial(svm, linear=False, weights="balanced"),
}


def splits(data: Path, table: str) -> Iterator[tuple[hartool.Dataset, hartool.Dataset]]:
    if table == "hapt":
        path = data / "hapt"
        yield (
            hartool.read(path, exclude_subjects=TEST_SUBJECTS),
            hartool.read(path, subjects=TEST_SUBJECTS),
        )
        return
    room = "S2_Dataset" if table == "room2" else "S1_Dataset"
    trials = hartool.read(data / "rfid" / room).recordings
    for fold in range(FOLDS):
        training = tuple(trial for index, trial in enumerate(trials) if index % FOLDS != fold)
        kept = training[fold % 3 :: 3] if table == "room1-third" else training
        yield hartool.Dataset(kept), hartool.Dataset(trials[fold::FOLDS])


def score(name: str, pairs: list[tuple[hartool.Dataset, hartool.Dataset]]) -> None:
    truths, guesses, errors = [], [], []
    for training, testing in pairs:
        method = METHODS[name]
        if name == "paper" and "rssi" in training.channels:
            method = partial(method, features="rfid-paper")  # type: ignore[call-arg]
        labels, error = method(training, testing)
        truths.append(training_rows(make_front_end(training), testing).labels)
        guesses.append(labels)
        errors += [] if error is None else [error]
    truth, guess = np.concatenate(truths), np.concatenate(guesses)
    classes = np.unique(truth[truth != ""])
    scores = f1_score(truth[truth != ""], guess[truth != ""], labels=classes, average=None)
    by_class = dict(zip(classes.tolist(), scores.round(3).tolist(), strict=True))
    close = (
        f"; within 0.01 of float: {np.mean(np.concatenate(errors) <= 0.01):.3%}" if errors else ""
    )
    print(f"{name}: {scores.mean():.3f} {by_class}{close}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds rfid and hapt")
    parser.add_argument("table", choices=["room1", "room2", "room1-third", "hapt", "speed"])
    parser.add_argument(
        "--methods",
        nargs="+",
        choices=METHODS,
        default=[name for name in METHODS if "msp430" not in name],
    )
    arguments = parser.parse_args()
    pairs = list(splits(arguments.data, arguments.table))
    if arguments.table == "speed":
        from tools.benchmarks.crf_speed import report  # needs the `benchmark` extra

        training, _ = pairs[0]
        report(training_rows(make_front_end(training), training))
        return
    for name in arguments.methods:
        score(name, pairs)


if __name__ == "__main__":
    main()
