"""Nested sets of features, by dropping what gives the least for its price.

The loss from dropping some weights of a logistic regression, with the others refitted, follows from
its curvature (the Optimal Brain Surgeon rule). What is dropped is a piece of work with
all the features that need it, so a whole FFT or a whole channel can go at once.
"""

import numpy as np
from sklearn.linear_model import LogisticRegression

from hartool.fixed.arithmetic import Array
from hartool.models.folds import TrainingRows
from hartool.models.standardise import Standardiser
from hartool.training.search.budget import FIRMWARE_FLASH, Budget
from hartool.training.search.prices import Prices

MOST_ROWS, MOST_FEATURES = 6000, 256
PENALTY = 10.0
# The model is fitted again when only this share of its features is left.
REFIT_AT = 0.7
# How much more a resource counts as it outgrows its limit.
URGENCY = 4


def nested_sets(rows: TrainingRows, prices: Prices, budget: Budget) -> list[list[int]]:
    """List sets of features, from all of them down to the cheapest one."""
    rows, needs = rows.labelled().thinned(MOST_ROWS), prices.needs
    _, codes, counts = np.unique(rows.labels, return_inverse=True, return_counts=True)
    weights = counts[codes] ** -0.5
    weights /= weights.mean()
    scores = Standardiser.fit(rows.features, weights).transform(rows.features).astype(np.float32)
    kept = np.arange(scores.shape[1])
    sets = [kept.tolist()]
    if not needs.can_narrow:
        return sets
    if len(kept) > MOST_FEATURES:
        means = np.array([scores[codes == code].mean(axis=0) for code in range(len(counts))])
        kept = np.sort(np.argsort(-means.var(axis=0), kind="stable")[:MOST_FEATURES])
        sets.append(kept.tolist())

    # Where one of the user's limits is far off, the sets still get cheaper in that resource.
    limits, own = budget.limits.copy(), slice(FIRMWARE_FLASH)
    limits[own] = np.minimum(limits, 2 * prices.of(sets[-1]))[own]
    # A group is the features of one piece of work, or of all of a kind so that its code goes too.
    groups = np.vstack([needs.table.T, (needs.table @ needs.of_kind).T]) > 0
    while len(kept) > 1:
        surgeon = _Surgeon(scores[:, kept], codes, weights, np.unique(groups[:, kept], axis=0))
        refit_at = max(REFIT_AT * len(kept), 1)
        while len(kept) > refit_at:
            gone = surgeon.drop_worst(_savings(kept, surgeon.groups, prices, limits))
            kept = kept[~gone]
            sets.append(kept.tolist())
    return sets


def cheapest(prices: Prices, budget: Budget) -> list[int]:
    """Pick the one feature that comes nearest to fitting."""
    count = len(prices.needs.by_feature)
    if not prices.needs.can_narrow:
        return list(range(count))
    shares = prices.of_masks(np.eye(count, dtype=bool)) / budget.limits
    return [int((shares**URGENCY).sum(axis=1).argmin())]


def _savings(kept: Array, groups: Array, prices: Prices, limits: Array) -> Array:
    """Weigh what dropping each group would save, with the tightest resource counting most."""
    left = np.zeros((len(groups), len(prices.needs.by_feature)), bool)
    left[:, kept] = ~groups
    cost = prices.of(kept.tolist())
    worth = (cost / limits) ** URGENCY / limits
    return np.maximum((cost - prices.of_masks(left)) @ worth, 1e-12 * cost @ worth)


class _Surgeon:
    """A logistic regression's slopes, from which groups of features are cut one after another."""

    def __init__(self, scores: Array, codes: Array, weights: Array, groups: Array) -> None:
        model = LogisticRegression(C=1 / PENALTY, max_iter=60, tol=1e-3).fit(scores, codes, weights)
        shares = model.predict_proba(scores)[:, -len(model.coef_) :]
        curvatures = []
        for spread in (weights[:, None] * shares * (1 - shares)).T.astype(np.float32):
            centred = scores - spread @ scores / (spread.sum() + 1e-12)
            curvatures.append((centred.T * spread) @ centred)
        self._slopes = model.coef_.astype(np.float64)
        self._inverses = np.linalg.inv(np.array(curvatures) + PENALTY * np.eye(scores.shape[1]))
        self.groups = groups[groups.any(axis=1) & ~groups.all(axis=1)]
        self._losses = np.array([self._loss(group) for group in self.groups])

    def drop_worst(self, savings: Array) -> Array:
        """Cut the group that loses the least for its saving, and return it."""
        # Cutting other features can only raise a loss, so only the least needs working out again.
        checked = set()
        while (worst := int((self._losses / savings).argmin())) not in checked:
            checked.add(worst)
            self._losses[worst] = self._loss(self.groups[worst])
        gone = self.groups[worst].copy()
        rows = self._inverses[:, gone]
        carried = np.linalg.solve(rows[:, :, gone], rows[:, :, ~gone])
        self._slopes = self._slopes[:, ~gone] - (self._slopes[:, None, gone] @ carried)[:, 0]
        self._inverses = self._inverses.compress(~gone, 1).compress(~gone, 2)
        self._inverses -= rows[:, :, ~gone].transpose(0, 2, 1) @ carried

        touched, groups = self.groups[:, gone].any(axis=1), self.groups[:, ~gone]
        alive = groups.any(axis=1) & ~groups.all(axis=1)
        # A group that has lost members may now lose less, so it counts as free until it is checked.
        self.groups, self._losses = groups[alive], np.where(touched, 0, self._losses)[alive]
        return gone

    def _loss(self, group: Array) -> float:
        places = np.flatnonzero(group)
        own, block = self._slopes[:, places], self._inverses[:, places[:, None], places]
        return float(np.sum(own * np.linalg.solve(block, own[..., None])[..., 0]))
