"""`predict` and `extract`: a model's decisions, and the features that they are made from."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.fixed.arithmetic import Array
from hartool.models.estimator import Estimator
from hartool.models.inputs import Data, streams_for
from hartool.models.model import Model, as_model


def predict(
    model: Model | Estimator,
    data: Data,
    *,
    use_float: bool = False,
    decode: str = "online",
    explain: bool = False,
    nodes: Sequence[str] = (),
) -> pd.DataFrame:
    """Return a row for each decision: recording, start, end, label and confidence.

    They come from the integer kernels, as on the device, unless `use_float` is true. A CRF can also
    `decode` each finished recording in float, by "smooth" (forward-backward) or "viterbi". For a
    hierarchy, `explain` adds the `path` to each label, and `nodes` a column `p_NAME` for each.
    """
    model = as_model(model)
    streams = streams_for(model, data)
    tables = []
    found = model.decide_streams(streams, use_float, decode, explain)
    for stream, (winners, confidences, paths) in zip(streams, found, strict=True):
        columns: dict[str, Any] = {
            "recording": stream.recording.name,
            "start": np.round(stream.starts, 6),
            "end": np.round(stream.ends, 6),
            "label": model.estimator.classes_[winners],
            "confidence": confidences,
        }
        if explain:
            columns["path"] = paths
        if nodes:
            shares = model.estimator.group_shares(model.features_of(stream), use_float)
            for name in [nodes] if isinstance(nodes, str) else map(str, nodes):
                if name not in shares:
                    raise InputError(
                        f"{name!r} is no node below the root; "
                        f"choose from {', '.join(shares.columns)}"
                    )
                columns[f"p_{name}"] = shares[name].to_numpy()
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def extract(model: Model | Estimator, data: Data, *, sequences: bool = False) -> tuple[Array, ...]:
    """Return the estimator's features and the labels, for the labelled windows.

    With `sequences`, return them for all windows, and a third array with each window's sequence
    number. An unlabelled window then has an empty label.
    """
    model = as_model(model)
    streams = streams_for(model, data)
    features = np.vstack([model.features_of(stream) for stream in streams])
    labels = np.concatenate([stream.labels for stream in streams])
    if sequences:
        return features, labels, np.repeat(range(len(streams)), [len(s.starts) for s in streams])
    return features[labels != ""], labels[labels != ""]
