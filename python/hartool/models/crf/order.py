"""Finding out whether a CRF has learnt the order in which the activities were recorded."""

import logging

import numpy as np
from sklearn.base import clone

from hartool.fixed.arithmetic import Array
from hartool.models.crf.estimator import CRF
from hartool.models.folds import TrainingRows, validation_folds
from hartool.models.scores import macro_f1
from hartool.reading.reordering import PIECE_S

log = logging.getLogger(__name__)

MOST_ROWS = 20_000
# Any memory loses a little when long bouts are cut up. A CRF that loses more relies on the order.
WORRYING_LOSS = 0.05


def warn_if_owed_to_order(estimator: CRF, rows: TrainingRows, seed: int) -> None:
    """Score held-out rows as they were recorded and with their bouts shuffled, and compare.

    Whole rows are shuffled, so each keeps its features and only the order changes.
    """
    rows, random = rows.in_stretches(MOST_ROWS), np.random.default_rng(seed)
    classes = np.unique(rows.labelled().labels)
    pairs: tuple[list[Array], ...] = ([], [])
    for train, held in validation_folds(rows):
        fitted = clone(estimator).fit_rows(rows.take(train))
        recorded = rows.take(held)
        for found, own in zip(pairs, (recorded, _shuffled(recorded, random)), strict=True):
            said = fitted.predict(own.features, own.sequences)[own.labels != ""]
            found.append(np.searchsorted(classes, [own.labelled().labels, said]))
    if not pairs[0]:
        return
    in_order, shuffled = (macro_f1(*np.hstack(found)) for found in pairs)
    if in_order - shuffled > WORRYING_LOSS:
        log.warning(
            "this CRF owes much of its score to the order of the activities: held out, its "
            "macro-F1 is %.3f as recorded and %.3f with the bouts shuffled; --model auto holds up "
            "in any order, and --keep-order says that the wearer does follow this routine",
            *(in_order, shuffled),
        )


def _shuffled(rows: TrainingRows, random: np.random.Generator) -> TrainingRows:
    rows = rows.labelled()
    is_first = np.append(True, (rows.labels[1:] != rows.labels[:-1]) | (np.diff(rows.steps) != 1))
    bouts, ends = np.cumsum(is_first) - 1, rows.spans[:, 1]
    within = (ends - ends[is_first][bouts]) // PIECE_S
    pieces = np.cumsum(is_first | (np.diff(within, prepend=0) != 0)) - 1
    order = np.argsort(random.permutation(pieces[-1] + 1)[pieces], kind="stable")
    return rows.take(order)._replace(steps=np.arange(len(order)))
