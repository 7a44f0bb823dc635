"""Training nested dichotomies, for `train --model hierarchy`."""

from typing import Any

import numpy as np

from hartool.errors import InputError
from hartool.models.estimator import Estimator
from hartool.models.folds import TrainingRows
from hartool.models.hierarchy.estimators import (
    HierarchyEnsemble,
    NestedDichotomy,
    RandomDichotomies,
)
from hartool.models.hierarchy.text import as_hierarchy, to_text
from hartool.models.learners.recipe import make_learner


def train_hierarchy(
    rows: TrainingRows,
    seed: int,
    *,
    hierarchy: Any,
    random_members: int | None,
    learner: str,
    pruning: str | None,
    C: float | None,
    trees: int | None,
    depth: int | None,
    nodes: int | None,
) -> Estimator:
    """Train on one `hierarchy`, on a list of them as an ensemble, or on one that is derived."""
    base = make_learner(learner, C=C, trees=trees, depth=depth, nodes=nodes)
    texts = []
    several = hierarchy is None or isinstance(hierarchy, list | tuple)
    for given in (hierarchy or ()) if several else [hierarchy]:
        parsed, source = as_hierarchy(given)
        parsed.check_classes(np.unique(rows.labelled().labels).tolist(), source)
        # The model keeps the text, and so needs no file and names no path.
        texts.append(to_text(parsed))
    if texts and random_members is not None:
        raise InputError("give --hierarchy or --random-members, not both")
    if len(texts) <= 1 and random_members is None:
        single = NestedDichotomy(base, *texts, pruning=pruning or "bound", random_state=seed)
        return single.fit_rows(rows)
    if pruning not in (None, "none"):
        raise InputError(
            "an ensemble cannot be pruned without changing its label; leave out --pruning"
        )
    if random_members is None:
        return HierarchyEnsemble(base, texts, random_state=seed).fit_rows(rows)
    return RandomDichotomies(base, random_members, random_state=seed).fit_rows(rows)
