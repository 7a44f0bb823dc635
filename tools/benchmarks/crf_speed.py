"""Time 100 iterations of CRF training beside python-crfsuite, and at ten times the rows."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pycrfsuite

import hartool
from hartool.models.folds import TrainingRows
from hartool.models.standardise import Standardiser

ITERATIONS = 100
THETA = 0.01  # small, so that neither converges early
REPEATS = 3


def time_ours(rows: TrainingRows, objective: str) -> tuple[float, int]:
    """Time all of `fit`, standardising and quantising included."""
    estimator = hartool.CRF(THETA, objective=objective, max_iter=ITERATIONS)
    start = time.perf_counter()
    estimator.fit_rows(rows)
    return time.perf_counter() - start, estimator.n_iter_


def time_crfsuite(rows: TrainingRows) -> tuple[float, int]:
    """Time only `train`. The features are scaled but not centred, so that it can skip zeros."""
    scaled = rows.features * Standardiser.fit(rows.features, np.ones(len(rows.labels))).factors
    trainer = pycrfsuite.Trainer("lbfgs", verbose=False)
    trainer.set_params({"c2": THETA, "max_iterations": ITERATIONS, "feature.minfreq": -1e30})
    for steps in np.split(np.arange(len(scaled)), np.cumsum(rows.lengths)[:-1]):
        items = [
            {"bias": 1.0} | {str(column): value for column, value in enumerate(row) if value}
            for row in scaled[steps].tolist()
        ]
        trainer.append(items, rows.labels[steps].tolist())
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        trainer.train(str(Path(folder, "model")))
        return time.perf_counter() - start, len(trainer.logparser.iterations)


def peak_megabytes(rows: TrainingRows) -> float:
    tracemalloc.start()
    hartool.CRF(THETA, max_iter=3).fit_rows(rows)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def report(rows: TrainingRows) -> None:
    print(
        "\n{} rows of {} features: seconds and iterations, best of 3".format(*rows.features.shape)
    )
    print("python-crfsuite", min(time_crfsuite(rows) for _ in range(REPEATS)))
    for objective in ("online", "sequence"):
        print(objective, min(time_ours(rows, objective) for _ in range(REPEATS)))
    tenfold = TrainingRows(*(np.concatenate([column] * 10) for column in rows))
    print("online, ten times the rows", time_ours(tenfold, "online"))
    print("peak MB", peak_megabytes(rows), "and at ten times the rows", peak_megabytes(tenfold))
