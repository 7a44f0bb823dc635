"""The most accurate model that fits a budget."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import joblib
import numpy as np
from sklearn.metrics import f1_score

from hartool.errors import InputError
from hartool.features.front_end import FrontEnd
from hartool.fixed.arithmetic import Array
from hartool.models.folds import TrainingRows, validation_folds
from hartool.models.model import Model
from hartool.reading.recording import Dataset
from hartool.training.rows import trace_rows, training_rows
from hartool.training.search.budget import FLASH, OPS, Budget
from hartool.training.search.families import Family
from hartool.training.search.front_ends import narrowed
from hartool.training.search.prices import Prices, find_prices
from hartool.training.search.selection import cheapest, nested_sets

log = logging.getLogger(__name__)

# Rows times classes, which is what training time grows with. Beyond it, the rows are thinned.
MOST_SCORES = 240_000
ATTEMPTS = 4
# Scores this close are a tie, which goes to the smaller model.
TIE = 0.002
# Fewer samples a window must gain this much, for the search to take them and go on.
WORTHWHILE = 0.01
# The best family is also tried with these shares of its features.
CURVE = (0.75, 0.55, 0.4, 0.25, 0.12)
FINALISTS = 2


@dataclass(frozen=True, eq=False)
class Space:
    """One front end with its rows, and its nested sets of features."""

    prices: Prices
    all_rows: TrainingRows
    sets: list[list[int]]
    budget: Budget

    @cached_property
    def rows(self) -> TrainingRows:
        return self.all_rows.in_stretches(
            MOST_SCORES // len(np.unique(self.all_rows.labelled().labels))
        )

    @cached_property
    def folds(self) -> list[tuple[TrainingRows, TrainingRows, list[list[int]]]]:
        """Each fold's two parts, and its own sets: a ranking on all rows would know the answers."""

        def ranked(train: Array, held: Array) -> tuple[TrainingRows, TrainingRows, list[list[int]]]:
            training, sets = self.rows.take(train), self.sets
            if len(sets) > 1:
                sets = nested_sets(training, self.prices, self.budget)
            return training, self.rows.take(held), sets

        return [ranked(*fold) for fold in validation_folds(self.rows)]

    def priced_like(self, places: list[int], sets: list[list[int]]) -> list[int]:
        """Pick from a fold's sets the one whose price is nearest to that of these features."""
        price = self.prices.of(places) + 1
        return min(sets, key=lambda own: np.abs(np.log((self.prices.of(own) + 1) / price)).sum())

    def model(self, family: Family, places: list[int], rows: TrainingRows) -> Model:
        return Model(narrowed(self.prices.front_end, places), family.fit(_columns(rows, places)))


@dataclass(frozen=True, eq=False)
class Trial:
    space: Space
    family: Family
    places: list[int]
    model: Model
    cost: Array
    score: float = np.nan  # macro-F1 in fixed point, out of fold


@dataclass
class Search:
    dataset: Dataset
    budget: Budget

    def run(
        self, front_ends: Sequence[FrontEnd], rows: TrainingRows, families: list[Family], what: str
    ) -> tuple[Trial, list[Trial]]:
        """The winner, and all that was validated. `rows` are the first front end's."""
        classes = np.unique(rows.labelled().labels)
        if len(classes) < 2:
            raise InputError(f"there is only one class, {classes[0]}; training needs two or more")
        if not validation_folds(rows.labelled()):
            raise InputError("there are too few labelled windows to search on; record for longer")
        log.info("scoring %d windows, in folds by %s", (rows.labels != "").sum(), rows.folds().kind)
        log.info("pricing the features on %s", self.budget.board.name)
        prices = find_prices(
            front_ends[0],
            len(classes),
            lambda model: self.budget.measure(model, self.dataset, briefly=True),
        )
        smallest = self._smallest(prices.for_variant(front_ends[-1]), families)
        if not self.budget.holds(smallest.cost):
            raise self.budget.refusal(smallest.cost, what)

        trials: list[Trial] = []
        for number, front_end in enumerate(front_ends):
            own = prices.for_variant(front_end)
            own_rows = training_rows(front_end, self.dataset) if number else rows
            log.info("ranking %d features", front_end.outputs)
            space = Space(own, own_rows, nested_sets(own_rows, own, self.budget), self.budget)
            found = [trial for family in families if (trial := self._largest(space, family))]
            if trials and max((t.score for t in found), default=0) < trials[0].score + WORTHWHILE:
                break
            trials = sorted(trials + found, key=lambda trial: -trial.score)
            if found and len(trials[0].places) == front_end.outputs:
                break
            if len(found) > FINALISTS and len(trials[0].places) > 2:
                families = [t.family for t in sorted(found, key=lambda t: -t.score)[:FINALISTS]]

        trials += self._curve(trials[0]) if trials else [self._validated(smallest)]
        return self._confirmed(trials, smallest), trials

    def _smallest(self, prices: Prices, families: list[Family]) -> Trial:
        places = cheapest(prices, self.budget)
        space = Space(prices, training_rows(prices.front_end, self.dataset), [places], self.budget)
        trials = [self._trial(space, family, places, space.all_rows) for family in families[-2:]]
        return min(trials, key=lambda trial: (trial.cost / self.budget.limits).max())

    def _trial(self, space: Space, family: Family, places: list[int], rows: TrainingRows) -> Trial:
        model = space.model(family, places, rows)
        return Trial(space, family, places, model, self.budget.measure(model, self.dataset))

    def _largest(self, space: Space, family: Family) -> Trial | None:
        """With as many features as fit. Each measurement corrects the prices for this family."""
        estimates = np.array([space.prices.of(places) for places in space.sets])
        correction, best = np.zeros_like(self.budget.limits), None
        first, last = 0, len(space.sets)
        for _ in range(ATTEMPTS):
            hopeful = self.budget.holds(estimates[first:last] + correction)
            if not hopeful.any():
                break
            at = first + int(hopeful.argmax())
            trial = self._trial(space, family, space.sets[at], space.rows)
            correction = np.nan_to_num(trial.cost - estimates[at], posinf=0)
            if self.budget.holds(trial.cost):
                best, last = trial, at
            else:
                first = at + 1
        if best is None:
            log.info("%s does not fit", family.name)
        return best and self._validated(best)

    def _curve(self, best: Trial) -> list[Trial]:
        sizes = np.array([len(places) for places in best.space.sets])
        nearest = {int(np.abs(sizes - share * len(best.places)).argmin()) for share in CURVE}
        return [
            self._validated(
                self._trial(best.space, best.family, best.space.sets[at], best.space.rows)
            )
            for at in sorted(nearest)
            if sizes[at] < len(best.places)
        ]

    def _validated(self, trial: Trial) -> Trial:
        def guesses(
            training: TrainingRows, held: TrainingRows, sets: list[list[int]]
        ) -> tuple[Array, Array]:
            places = trial.space.priced_like(trial.places, sets)
            model = trial.space.model(trial.family, places, training)
            winners = trace_rows(model, _columns(held, places)).winners
            return held.labels, np.array(model.labels)[winners]

        tasks = (joblib.delayed(guesses)(*fold) for fold in trial.space.folds)
        pairs = joblib.Parallel(-1, prefer="threads")(tasks)
        truth, said = map(np.concatenate, zip(*pairs, strict=True))
        score = f1_score(truth[truth != ""], said[truth != ""], average="macro", zero_division=0)
        log.info(
            "%s on %d features: %.3f in %d bytes",
            *(trial.family.name, len(trial.places), score, trial.cost[FLASH]),
        )
        return replace(trial, score=float(score))

    def _confirmed(self, trials: list[Trial], smallest: Trial) -> Trial:
        """The best that still fits when it is trained on all rows."""
        left = [trial for trial in trials if self.budget.holds(trial.cost)]
        while left:
            top = max(trial.score for trial in left)
            tied = [trial for trial in left if trial.score >= top - TIE]
            best = min(tied, key=lambda trial: (trial.cost[FLASH], trial.cost[OPS]))
            if len(best.space.all_rows.labels) == len(best.space.rows.labels):
                return best
            whole = self._trial(best.space, best.family, best.places, best.space.all_rows)
            if self.budget.holds(whole.cost):
                trials[trials.index(best)] = whole = replace(whole, score=best.score)
                return whole
            left.remove(best)
        trials.append(self._validated(smallest))
        return trials[-1]


def _columns(rows: TrainingRows, places: list[int]) -> TrainingRows:
    return rows._replace(features=np.ascontiguousarray(rows.features[:, places]))
