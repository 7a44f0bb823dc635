"""A model's decisions."""

import numpy as np
import pandas as pd

from hartool.evaluation.inputs import Data, streams_for
from hartool.features.front_end import Stream
from hartool.fixed.arithmetic import Array
from hartool.fixed.decide import FULL_CONFIDENCE
from hartool.models.estimator import Estimator
from hartool.models.model import Model, as_model


def predict(
    model: Model | Estimator, data: Data, *, use_float: bool = False, decode: str = "online"
) -> pd.DataFrame:
    """A row for each decision: recording, start, end, label and confidence.

    They come from the integer kernels, as on the device, unless `use_float` is true. A CRF can also
    `decode` each finished recording in float, by "smooth" (forward-backward) or "viterbi".
    """
    model = as_model(model)
    tables = []
    for stream in streams_for(model, data):
        winners, confidences = decisions(model, stream, use_float, decode)
        columns = {
            "recording": stream.recording.name,
            "start": np.round(stream.starts, 6),
            "end": np.round(stream.ends, 6),
            "label": model.estimator.classes_[winners],
            "confidence": confidences,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def decisions(
    model: Model, stream: Stream, use_float: bool, decode: str = "online"
) -> tuple[Array, Array]:
    """The winners' indices, and their confidences from 0 to 1."""
    if not use_float and decode == "online":
        trace = model.trace(stream.samples)
        return trace.winners, trace.confidences / FULL_CONFIDENCE
    features = model.front_end.float_features(stream.samples)
    names = getattr(model.estimator, "feature_names_in_", None)
    table = features if names is None else pd.DataFrame(features, columns=names)
    winners, shares = model.estimator.decode(table, decode)
    return winners, shares[np.arange(len(winners)), winners]
