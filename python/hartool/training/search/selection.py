"""Nested sets of features, by dropping what gives the least for its price.

The loss from dropping some weights of a logistic regression, with the others refitted, follows from
its curvature (the Optimal Brain Surgeon rule). What is dropped is a piece of work with
all the features that need it, so a whole FFT or a whole channel can go at once.
"""

from collections import defaultdict

import numpy as np
from sklearn.linear_model import LogisticRegression

from hartool.fixed.arithmetic import Array
from hartool.models.folds import TrainingRows
from hartool.models.standardise import Standardiser
from hartool.training.search.budget import Budget
from hartool.training.search.prices import Prices

MOST_ROWS, MOST_FEATURES = 8000, 256
PENALTY = 3.0
# The model is fitted again when only this share of its features is left.
REFIT_AT = 0.8
# How much more a resource counts as it outgrows its limit.
URGENCY = 4


def nested_sets(rows: TrainingRows, prices: Prices, budget: Budget) -> list[list[int]]:
    """From all features down to the cheapest one."""
    rows = rows.labelled().thinned(MOST_ROWS)
    _, codes, counts = np.unique(rows.labels, return_inverse=True, return_counts=True)
    weights = counts[codes] ** -0.5
    weights /= weights.mean()
    scores = Standardiser.fit(rows.features, weights).transform(rows.features)
    kept = list(range(scores.shape[1]))
    sets = [kept]
    if len(set(prices.work)) == 1:
        return sets
    if len(kept) > MOST_FEATURES:
        means = np.array([scores[codes == code].mean(axis=0) for code in range(len(counts))])
        kept = sorted(np.argsort(-means.var(axis=0), kind="stable")[:MOST_FEATURES].tolist())
        sets.append(kept)

    # Where a limit is far off, the sets still get cheaper in that resource.
    limits = budget.limits.copy()
    limits[:3] = np.minimum(limits, 2 * prices.of(kept))[:3]
    while len(kept) > 1:
        slopes, inverses = _fit(scores[:, kept], codes, weights)
        refit_at = max(REFIT_AT * len(kept), 1)
        while len(kept) > refit_at:
            gone = _worst_bargain(kept, slopes, inverses, prices, limits)
            slopes, inverses = _without(gone, slopes, inverses)
            kept = np.delete(kept, gone).tolist()
            sets.append(kept)
    return sets


def cheapest(prices: Prices, budget: Budget) -> list[int]:
    """The one feature that comes nearest to fitting."""
    if len(set(prices.work)) == 1:
        return list(range(len(prices.work)))
    shares = np.array([prices.of([place]) for place in range(len(prices.work))]) / budget.limits
    return [int((shares**URGENCY).sum(axis=1).argmin())]


def _fit(scores: Array, codes: Array, weights: Array) -> tuple[Array, Array]:
    """Each class's slopes, and the inverse of the loss's curvature in them."""
    model = LogisticRegression(C=1 / PENALTY, max_iter=100, tol=1e-3).fit(scores, codes, weights)
    shares = model.predict_proba(scores)[:, -len(model.coef_) :]
    inverses = []
    for spread in (weights[:, None] * shares * (1 - shares)).T:
        centred = scores - np.average(scores, axis=0, weights=spread + 1e-12)
        curvature = (centred.T * spread) @ centred + PENALTY * np.eye(scores.shape[1])
        inverses.append(np.linalg.inv(curvature))
    return model.coef_, np.array(inverses)


def _worst_bargain(
    kept: list[int], slopes: Array, inverses: Array, prices: Prices, limits: Array
) -> list[int]:
    """Places in `kept`."""
    users = defaultdict(list)
    for at, place in enumerate(kept):
        for kind, subject in prices.work[place]:
            users[kind, subject].append(at)
            # All of a kind, so that its code goes too.
            users[kind, ...].append(at)
    cost = prices.of(kept)
    worth = (cost / limits) ** URGENCY / limits

    def loss_for_saving(group: tuple[int, ...]) -> float:
        own, block = slopes[:, group], inverses[:, group][:, :, group]
        loss = np.sum(own * np.linalg.solve(block, own[..., None])[..., 0])
        saved = (cost - prices.of(np.delete(kept, group).tolist())) @ worth
        return float(loss / max(saved, 1e-12 * cost @ worth))

    groups = {tuple(sorted(set(own))) for own in users.values()}
    return list(min(sorted(g for g in groups if len(g) < len(kept)), key=loss_for_saving))


def _without(gone: list[int], slopes: Array, inverses: Array) -> tuple[Array, Array]:
    left = np.delete(np.arange(slopes.shape[1]), gone)
    across = inverses[:, gone][:, :, left]
    carried = np.linalg.solve(inverses[:, gone][:, :, gone], across)
    slopes = slopes[:, left] - np.einsum("kg,kgl->kl", slopes[:, gone], carried)
    return slopes, inverses[:, left][:, :, left] - across.transpose(0, 2, 1) @ carried
