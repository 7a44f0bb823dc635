"""`train --model crf` and `--model dwcrf`: choose the settings on held-out recordings, then fit."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

from sklearn.base import clone

from hartool.errors import InputError
from hartool.models.crf.estimator import CRF
from hartool.models.crf.validation import Validation
from hartool.models.folds import TrainingRows

log = logging.getLogger(__name__)


class Variant(NamedTuple):
    """What one value of `--recipe` sets."""

    parameters: dict[str, Any]
    thetas: tuple[float, ...]  # in order; the search walks from the second
    least_rounds: int


VARIANTS = {
    "best": Variant({}, (0.3, 3.0, 30.0, 300.0), 0),
    "paper": Variant(
        {"objective": "sequence", "chain_theta": None, "damping": 0.0, "rescale": False},
        (1e-4, 1e-3, 1e-2, 1e-1),
        1,
    ),
}
WEIGHTINGS = {"none": None, "fixed": "fixed", "margin": "margin"}
MARGINS = (2.0, 1.0, 4.0)
# Stopping early is a second regulariser.
ITERATIONS = (50, 100)
# Beyond this, the sequence likelihood does as well as that of the lagged marginals, and is faster.
LONGEST_ONLINE_LAG = 5
MOST_ROUNDS = 5


def train_crf(
    rows: TrainingRows,
    seed: int,
    *,
    weighting: str,
    recipe: str,
    theta: float | None,
    lag: int,
) -> CRF:
    if weighting not in WEIGHTINGS:
        raise InputError(f"weighting must be one of {', '.join(WEIGHTINGS)}, not {weighting!r}")
    estimator, thetas = _start(recipe, theta, weighting=WEIGHTINGS[weighting], lag=lag)
    validation = Validation(rows)
    estimator = _best_theta(validation, _with(estimator, max_iter=ITERATIONS[0]), thetas)
    estimator = validation.best([_with(estimator, max_iter=count) for count in ITERATIONS])
    if weighting == "margin":
        estimator = validation.best([_with(estimator, margin=margin) for margin in MARGINS])
    return _fit(estimator, rows)


def train_dynamic_crf(
    rows: TrainingRows,
    seed: int,
    *,
    recipe: str,
    theta: float | None,
    tau: int | None,
    rounds: int | None,
    beta: float,
    lag: int,
) -> CRF:
    taus = ITERATIONS if tau is None else (tau,)
    estimator, thetas = _start(
        recipe, theta, weighting="dynamic", lag=lag, beta=beta, tau=taus[0], rounds=rounds or 0
    )
    counts = range(VARIANTS[recipe].least_rounds, MOST_ROUNDS + 1) if rounds is None else [rounds]
    validation = Validation(rows)
    estimator = _best_theta(validation, _with(estimator, rounds=counts[0]), thetas)
    candidates = [_with(estimator, tau=tau, rounds=count) for tau in taus for count in counts]
    return _fit(validation.best(candidates), rows)


def _start(recipe: str, theta: float | None, **parameters: Any) -> tuple[CRF, Sequence[float]]:
    if recipe not in VARIANTS:
        raise InputError(f"recipe must be one of {', '.join(VARIANTS)}, not {recipe!r}")
    thetas = VARIANTS[recipe].thetas if theta is None else [theta]
    estimator = CRF(thetas[0], **VARIANTS[recipe].parameters, **parameters)
    if estimator.schedule().lag > LONGEST_ONLINE_LAG:
        estimator.set_params(objective="sequence")
    return estimator, thetas


def _with(estimator: CRF, **parameters: Any) -> CRF:
    return clone(estimator).set_params(**parameters)


def _best_theta(validation: Validation, estimator: CRF, thetas: Sequence[float]) -> CRF:
    """Walk from the second value for as long as the score rises."""
    candidates = [_with(estimator, theta=theta) for theta in thetas]
    at = min(1, len(thetas) - 1)
    while True:
        neighbours = [candidates[near] for near in (at - 1, at + 1) if 0 <= near < len(thetas)]
        best = validation.best([candidates[at], *neighbours])
        if best is candidates[at]:
            return best
        at = candidates.index(best)


def _fit(estimator: CRF, rows: TrainingRows) -> CRF:
    log.info("fitting %s", " ".join(repr(estimator).split()))
    return estimator.fit_rows(rows)
