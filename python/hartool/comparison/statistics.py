"""Means, standard errors and significance tests over the folds' scores."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from hartool.fixed.arithmetic import Array


def summarise(models: Sequence[Sequence[float | None]]) -> list[dict[str, Any]]:
    """Return each model's mean over the folds, its standard error, and a test against the first."""
    table = np.array(models, np.float64)
    p_values = _holm([paired_test(row - table[0]) for row in table[1:]])
    summaries = []
    for given, row, p in zip(models, table, [None, *p_values], strict=True):
        known = row[~np.isnan(row)]
        mean = float(known.mean()) if known.size else None
        error = float(stats.sem(known)) if known.size > 1 else None
        summaries.append({"mean": mean, "se": error, "p": p, "folds": list(given)})
    return summaries


def paired_test(differences: Array) -> float | None:
    """Return the p-value of Nadeau and Bengio's corrected t-test.

    The correction is needed because folds share training data, so their scores vary too little.
    """
    known = differences[~np.isnan(differences)]
    if len(known) < 2:
        return None
    variance = known.var(ddof=1) * (1 / len(known) + 1 / (len(known) - 1))
    if variance == 0:
        return float(known.mean() == 0)
    return float(2 * stats.t.sf(abs(known.mean()) / np.sqrt(variance), len(known) - 1))


def _holm(p_values: list[float | None]) -> list[float | None]:
    """Adjust p-values for the number of tests, by Holm's method."""
    order = sorted((p, place) for place, p in enumerate(p_values) if p is not None)
    adjusted, highest = list(p_values), 0.0
    for rank, (p, place) in enumerate(order):
        adjusted[place] = highest = max(highest, min(p * (len(order) - rank), 1.0))
    return adjusted
