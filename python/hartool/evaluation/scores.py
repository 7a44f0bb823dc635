"""How well a model's decisions match the labels."""

import logging
import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn import metrics

from hartool.errors import InputError
from hartool.evaluation.inputs import Data, streams_for
from hartool.evaluation.prediction import decisions, named
from hartool.fixed.arithmetic import Array
from hartool.models.estimator import Estimator, kappa
from hartool.models.model import Model, as_model
from hartool.reading.recording import in_natural_order

log = logging.getLogger(__name__)


def evaluate(model: Model | Estimator, data: Data, *, decode: str = "online") -> dict[str, Any]:
    """Score the fixed-point decisions on labelled windows, with the float ones under "float".

    `decode` is for the float ones, as in `predict`.
    """
    model = as_model(model)
    streams = streams_for(model, data)
    names = np.array(model.labels)
    parts = []
    for stream in streams:
        rows = model.front_end.float_features(stream.samples)
        exact, _ = model.estimator.decode(named(model, rows), decode)
        online, _ = decisions(model, stream, use_float=not model.runs_on_device)
        parts.append((stream.labels, names[online], names[exact], rows))
    columns = list(map(np.concatenate, zip(*parts, strict=True)))
    truth, fixed, floating, features = (column[columns[0] != ""] for column in columns)
    if not model.runs_on_device:
        log.warning("this model cannot run on a device, so all its scores are in float")
    if not len(truth):
        raise InputError("no window of the recordings is labelled; add labels, or use predict")
    if unknown := set(truth) - set(model.labels):
        log.warning("the model never says %s, so those count as errors", _listed(unknown))
    if seen := {stream.recording.subject for stream in streams} & set(model.subjects):
        log.warning(
            "the model was trained on subject %s, so these scores flatter it", _listed(seen)
        )
    return {
        "windows": len(truth),
        **_scores(truth, fixed),
        "float": _scores(truth, floating),
        "agreement": float(np.mean(fixed == floating)) if model.runs_on_device else None,
        **model.estimator.inner_scores(named(model, features), pd.Index(names).get_indexer(truth)),
    }


def _listed(names: set[str]) -> str:
    return ", ".join(in_natural_order(names))


def _scores(truth: Array, guesses: Array) -> dict[str, Any]:
    labels = in_natural_order(map(str, np.union1d(truth, guesses)))
    with warnings.catch_warnings():
        # scikit-learn warns of a single class, which is in order here.
        warnings.simplefilter("ignore")
        columns = metrics.precision_recall_fscore_support(
            truth, guesses, labels=labels, zero_division=0
        )
    _, _, f1, support = columns
    return {
        "macro_f1": float(f1.mean()),
        "weighted_f1": float(np.average(f1, weights=support)),
        "kappa": kappa(truth, guesses),
        "accuracy": float(np.mean(truth == guesses)),
        "per_class": {
            label: {"precision": float(p), "recall": float(r), "f1": float(f), "support": int(n)}
            for label, p, r, f, n in zip(labels, *columns, strict=True)
        },
    }
