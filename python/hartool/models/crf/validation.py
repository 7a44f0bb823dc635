"""Scoring a CRF's settings on training recordings that are set aside."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sklearn.metrics import fbeta_score

from hartool.fixed.arithmetic import Array
from hartool.limits import MAX_ITERATIONS
from hartool.models.crf.estimator import CRF
from hartool.models.crf.learning import Learner, Schedule, training_scores
from hartool.models.folds import TrainingRows, validation_folds
from hartool.models.standardise import Standardiser

log = logging.getLogger(__name__)

MOST_ROWS = 100_000


class Part(NamedTuple):
    z_scores: Array
    codes: Array
    lengths: Array


class Validation:
    """Scores by the macro F-score of the decisions that the device would make in all folds."""

    def __init__(self, rows: TrainingRows) -> None:
        rows = rows.in_stretches(MOST_ROWS)
        self._classes = np.unique(rows.labelled().labels)
        folds = validation_folds(rows) if len(self._classes) > 1 else []
        if folds:
            log.info("choosing settings on %d folds by %s", len(folds), rows.folds().kind)
        self._folds = [self._parts(rows.take(train), rows.take(held)) for train, held in folds]
        # Settings that differ only in their number of rounds share one run.
        self._runs: dict[Schedule, tuple[Iterator[float], list[float]]] = {}

    def best(self, candidates: list[CRF]) -> CRF:
        """Give the best of the settings that were tried. A tie goes to the earlier one."""
        if not self._folds or len(candidates) == 1:
            return candidates[0]
        return max(candidates, key=self._score)

    def _score(self, estimator: CRF) -> float:
        schedule = estimator.schedule()
        rounds = schedule.rounds if schedule.weighting == "dynamic" else 0
        endless = schedule._replace(rounds=MAX_ITERATIONS)
        run, scores = self._runs.setdefault(endless, (self._run(endless), []))
        while len(scores) <= rounds:
            scores.append(next(run))
            log.info("held out, %.3f for %s", scores[-1], _summary(schedule, len(scores) - 1))
        return scores[rounds]

    def _run(self, schedule: Schedule) -> Iterator[float]:
        learners = [Learner(*train, len(self._classes), schedule) for train, _ in self._folds]
        truth = np.concatenate([held.codes for _, held in self._folds])
        for stage in zip(*(learner.stages() for learner in learners), strict=True):
            marginals = [
                learner.unpack(flat).sequences(held.z_scores, held.lengths).marginals(schedule.lag)
                for learner, (flat, _), (_, held) in zip(learners, stage, self._folds, strict=True)
            ]
            pair = truth[truth >= 0], np.vstack(marginals).argmax(axis=1)[truth >= 0]
            yield fbeta_score(*pair, beta=schedule.beta, average="macro", zero_division=0)

    def _parts(self, train: TrainingRows, held: TrainingRows) -> tuple[Part, Part]:
        standardiser = Standardiser.fit(train.features, np.ones(len(train.labels)))

        def part(rows: TrainingRows) -> Part:
            codes = np.where(rows.labels == "", -1, np.searchsorted(self._classes, rows.labels))
            return Part(
                training_scores(standardiser, rows.features), codes.astype(np.int32), rows.lengths
            )

        return part(train), part(held)


def _summary(schedule: Schedule, rounds: int) -> str:
    details = {
        "dynamic": f", tau {schedule.tau}, {rounds} rounds",
        "margin": f", margin {schedule.margin:g}",
    }
    detail = details.get(schedule.weighting or "", f", {schedule.max_iter} iterations")
    return f"theta {schedule.theta:g}{detail}"
