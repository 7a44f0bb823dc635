"""One front end in a search: its rows, and the nested sets of its features."""

import logging
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeVar

import joblib
import numpy as np

from hartool.training.search.budget import Budget
from hartool.training.search.prices import Prices
from hartool.training.search.selection import nested_sets
from hartool.training.validation import Validation

log = logging.getLogger(__name__)

Item = TypeVar("Item")
Found = TypeVar("Found")


def side_by_side(work: Callable[[Item], Found], items: Iterable[Item]) -> list[Found]:
    return joblib.Parallel(-1, prefer="threads")(map(joblib.delayed(work), items))


class Space:
    """Nothing is priced or ranked until some model does not fit with all of the features."""

    def __init__(
        self,
        validation: Validation,
        forms: Sequence[str],
        budget: Budget,
        price: Callable[[], Prices],
    ) -> None:
        self.validation, self.front_end = validation, validation.front_end
        self.everything = list(range(self.front_end.outputs))
        self._forms, self._budget, self._price = forms, budget, price

    @cached_property
    def prices(self) -> Prices:
        return self._price().for_variant(self.front_end)

    @property
    def sets(self) -> list[list[int]]:
        """The sets of features from a ranking on all the data, from the largest down."""
        return self._rankings[None]

    def places_in(self, fold: int, places: list[int]) -> list[int]:
        """Pick that fold's own features of about the same price as these.

        A ranking that had seen the held-out rows would make them look easier than they are.
        """
        if places == self.everything:
            return places
        sets = self._rankings[fold]
        costs = self.prices.of_masks(self.prices.needs.chosen(sets)) + 1
        return sets[int(np.abs(np.log(costs / (self.prices.of(places) + 1))).sum(axis=1).argmin())]

    @cached_property
    def _rankings(self) -> dict[int | None, list[list[int]]]:
        prices, folds = self.prices, [None, *self.validation.folds]
        log.info("ranking %d features", self.front_end.outputs)
        rows = [self.validation.training(fold, self._forms) for fold in folds]
        found = side_by_side(lambda own: nested_sets(own, prices, self._budget), rows)
        return dict(zip(folds, found, strict=True))
