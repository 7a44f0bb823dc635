"""How well a model's decisions match the labels."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.evaluation import report as html
from hartool.evaluation.measures import find_null, limits_of_scores, weighted_auc
from hartool.evaluation.ward import ward_errors
from hartool.features.coverage import left_out
from hartool.features.front_end import Stream
from hartool.models.estimator import Estimator
from hartool.models.inputs import Data, dataset_for, streams_for
from hartool.models.model import Model, as_model
from hartool.models.scores import Track, class_scores
from hartool.reading.recording import in_natural_order
from hartool.reading.rotation import rotate

log = logging.getLogger(__name__)


def evaluate(
    model: Model | Estimator,
    data: Data,
    *,
    decode: str = "online",
    null: str | None = None,
    rotate_degrees: float | None = None,
    report: str | os.PathLike[str] | None = None,
) -> dict[str, Any]:
    """Score the fixed-point decisions on labelled windows, with the float ones under "float".

    `decode` is for the float ones, as in `predict`. `report` names an HTML file to write too.
    """
    model = as_model(model)
    if report is not None:
        html.check_replaceable(Path(report))
    dataset = dataset_for(model, data)
    streams = streams_for(
        model, dataset if rotate_degrees is None else rotate(dataset, rotate_degrees)
    )
    seen = {stream.recording.subject for stream in streams} & set(model.subjects)
    if seen:
        log.warning(
            "the model was trained on subject %s, so these scores flatter it", _listed(seen)
        )
    by_trial = model.scores_by_trial(streams, decode)
    result, tracks = by_trial or _evaluate_windows(model, streams, decode, null)
    result |= limits_of_scores(
        left_out(model.front_end, dataset, any_window=by_trial is not None),
        {label: own["support"] for label, own in result["per_class"].items()},
    )
    if report is not None:
        html.write_report(Path(report), model, dataset, result, tracks, in_natural_order(seen))
    return result


def _evaluate_windows(
    model: Model, streams: Sequence[Stream], decode: str, null: str | None
) -> tuple[dict[str, Any], list[Track]]:
    names, tracks, parts = np.array(model.labels), [], []
    for number, stream in enumerate(streams):
        features = model.front_end.float_features(stream.samples)
        exact, exact_shares = model.estimator.decode(model.named(features), decode)
        if model.runs_on_device:
            coded = features if features.dtype == np.int16 else model.front_end.kernel(features)
            _, scores, winners, _ = model.trace_features(coded)
            shares = model.decide.shares(scores)
        else:
            winners, shares = model.estimator.decode(model.named(features), "online")
        tracks.append(Track(stream, stream.labels, names[winners], shares))
        # An unlabelled stretch parts the windows on its two sides.
        sequences = (number << 32) + np.cumsum(stream.labels == "")
        parts.append(
            (stream.labels, names[winners], names[exact], shares, exact_shares, features, sequences)
        )
    columns = list(map(np.concatenate, zip(*parts, strict=True)))
    truth, fixed, floating, shares, exact_shares, features, sequences = (
        c[columns[0] != ""] for c in columns
    )
    if not model.runs_on_device:
        log.warning("this model cannot run on a device, so all its scores are in float")
    if not len(truth):
        raise InputError("no window of the recordings is labelled; add labels, or use predict")
    if unknown := set(truth) - set(model.labels):
        log.warning("the model never says %s, so those count as errors", _listed(unknown))
    null = find_null([*set(truth), *model.labels], null)
    result = {
        "windows": len(truth),
        **class_scores(truth, fixed, null),
        "weighted_auc": weighted_auc(truth, shares, model.labels),
        "null": null,
        "ward": ward_errors(truth, fixed, sequences, null),
        "float": {
            **class_scores(truth, floating, null),
            "weighted_auc": weighted_auc(truth, exact_shares, model.labels),
        },
        "agreement": float(np.mean(fixed == floating)) if model.runs_on_device else None,
        **model.estimator.inner_scores(model.named(features), pd.Index(names).get_indexer(truth)),
    }
    return result, tracks


def _listed(names: set[str]) -> str:
    return ", ".join(in_natural_order(names))
