"""`train --model hierarchy`."""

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
    hierarchy: Any = (),
    random_members: int | None = None,
    learner: str = "logistic",
    pruning: str | None = None,
    C: float | None = None,
    trees: int | None = None,
    depth: int | None = None,
    nodes: int | None = None,
) -> Estimator:
    """`hierarchy` is one, or a list of them for an ensemble."""
    base = make_learner(learner, C=C, trees=trees, depth=depth, nodes=nodes)
    texts = []
    for given in hierarchy if isinstance(hierarchy, list | tuple) else [hierarchy]:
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
