"""Training `--model elm` and `--model welm`, which first choose C and the weighting."""

import logging
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from sklearn.metrics import f1_score

from hartool.fixed.arithmetic import Array
from hartool.models.elm.estimators import ELM, RegularizedELM, WeightedELM
from hartool.models.elm.search import held_out_scores
from hartool.models.elm.weighting import SCHEMES
from hartool.models.estimator import Estimator
from hartool.models.folds import TrainingRows, validation_folds

log = logging.getLogger(__name__)

# These suit weights that add up to the number of classes, as W1's do. A tie goes to the earlier.
C_GRID = (3.0, 10.0, 1.0, 30.0, 0.3, 100.0, 0.1)
MOST_VALIDATION_ROWS = 20000


def train_elm(
    rows: TrainingRows,
    seed: int,
    *,
    nodes: int,
    hidden: str,
    activation: str,
    C: float | None,
) -> Estimator:
    rows = rows.labelled()
    estimator = RegularizedELM(nodes, hidden=hidden, activation=activation, random_state=seed)
    if C is None:
        _, balanced_c = _choose(estimator, rows, [None], C_GRID)
        C = float(f"{balanced_c * len(set(rows.labels)) / len(rows.labels):.3g}")
    estimator.C = C
    return estimator.fit_rows(rows)


def train_weighted_elm(
    rows: TrainingRows,
    seed: int,
    *,
    nodes: int,
    hidden: str,
    activation: str,
    C: float | None,
    weighting: str | None,
) -> Estimator:
    estimator = WeightedELM(nodes, hidden=hidden, activation=activation, random_state=seed)
    if C is not None:
        estimator.set_params(C=C).ridge()
    schemes = SCHEMES if weighting is None else [weighting]
    weighting, C = _choose(estimator, rows, schemes, C_GRID if C is None else [C])
    estimator.set_params(C=C, weighting=weighting)
    return estimator.fit_rows(rows)


def _choose(
    estimator: ELM, rows: TrainingRows, schemes: Sequence[str | None], grid: Sequence[float]
) -> tuple[str | None, float]:
    """Return the scheme and C with the best macro-F1 out of fold."""
    rows = rows.labelled().thinned(MOST_VALIDATION_ROWS)
    folds = validation_folds(rows)
    if not folds or len(schemes) * len(grid) == 1:
        return schemes[0], grid[0]
    classes, codes = np.unique(rows.labels, return_inverse=True)
    hidden = estimator.draw_hidden(rows.features.shape[1])
    guesses: dict[tuple[str | None, float], list[Array]] = defaultdict(list)
    for number, (train, held) in enumerate(folds, start=1):
        log.info("choosing settings: fold %d of %d", number, len(folds))
        training = rows.features[train], codes[train]
        for setting, found in held_out_scores(
            hidden, training, classes, rows.features[held], schemes, grid
        ):
            guesses[setting].append(found.argmax(axis=1))
    truth = np.concatenate([codes[held] for _, held in folds])
    scores = {
        setting: f1_score(truth, np.concatenate(parts), average="macro", zero_division=0)
        for setting, parts in guesses.items()
    }
    best = max(scores, key=scores.__getitem__)
    log.info(
        "macro-F1 on held-out training data: %.3f (%d windows, in folds by %s)",
        *(scores[best], len(truth), rows.folds().kind),
    )
    return best
