"""The models by name, and the rows that they are trained on."""

import inspect
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.base import clone

from hartool import limits
from hartool.errors import InputError
from hartool.features.coverage import left_out, warn_of_left_out
from hartool.features.front_end import FrontEnd
from hartool.features.presets import make_front_end
from hartool.features.settings import Settings
from hartool.models.cascade.recipe import train_cascade
from hartool.models.crf.recipe import train_crf, train_dynamic_crf
from hartool.models.elm.recipe import train_elm, train_weighted_elm
from hartool.models.estimator import Estimator
from hartool.models.folds import TrainingRows
from hartool.models.hierarchy.recipe import train_hierarchy
from hartool.models.learners.flat import Flat
from hartool.models.learners.recipe import LEARNERS, train_flat
from hartool.models.model import Model, Trace
from hartool.models.rejection import Rejecting
from hartool.models.splitter import origins_of
from hartool.reading.labelling import warn_of_a_class_a_file
from hartool.reading.recording import Dataset
from hartool.reading.rotation import augmented, without_copies

log = logging.getLogger(__name__)

# A recipe takes the rows, a seed, and its own options by keyword.
RECIPES: dict[str, Callable[..., Estimator]] = {
    "elm": train_elm,
    "welm": train_weighted_elm,
    "crf": train_crf,
    "dwcrf": train_dynamic_crf,
    "hierarchy": train_hierarchy,
    **{name: partial(train_flat, name) for name in LEARNERS if name != "elm"},
}
# These take the data set, the preset's name, its settings and a seed, and give the whole model.
WHOLE_RECIPES: dict[str, Callable[..., Model]] = {"awelm": train_cascade}
ALL_RECIPES: dict[str, Callable[..., Any]] = {**RECIPES, **WHOLE_RECIPES}


def with_augmentation(dataset: Dataset, degrees: float | None, seed: int) -> Dataset:
    return dataset if degrees is None else augmented(dataset, degrees, seed)


def make_settings(
    rate_hz: float | None, window_s: float | None, hop_s: float | None, only: Sequence[str] | None
) -> Settings:
    return Settings(rate_hz, window_s, hop_s, only.split(",") if isinstance(only, str) else only)


def prepare(
    dataset: Dataset, features: str | None, settings: Settings
) -> tuple[FrontEnd, TrainingRows]:
    front_end = make_front_end(dataset, features, **vars(settings))
    check_labels(dataset)
    rows = training_rows(front_end, dataset)
    warn_of_left_out(left_out(front_end, without_copies(dataset)), "learnt")
    log.info(
        "training on %d labelled rows of %d features", (rows.labels != "").sum(), front_end.outputs
    )
    return front_end, rows


def trace_rows(model: Model, rows: TrainingRows) -> Trace:
    """The fixed-point decisions, with each unbroken sequence as a stream of its own."""
    sequences = rows.features_by_sequence()
    return Trace(*map(np.concatenate, zip(*map(model.trace_features, sequences), strict=True)))


def check_seed(seed: int) -> None:
    if not (isinstance(seed, Integral) and 0 <= int(seed) < 2**32):
        raise InputError(f"--seed must be from 0 to {2**32 - 1}, not {seed}")


def fitter(model: Any, options: dict[str, Any]) -> Callable[..., Any]:
    """The model's recipe, with its options checked and given."""
    options = dict(options)
    null = options.pop("reject", None)
    recipe = partial(_recipe(model, options), **options)
    if null is None:
        return recipe
    if isinstance(model, str) and model in WHOLE_RECIPES:
        raise InputError(f"the option reject does not apply to {model}; leave it out")
    return lambda rows, seed: Rejecting.train(lambda own: recipe(own, seed), rows, str(null))


def check_labels(dataset: Dataset) -> None:
    sampled = dataset.label_counts
    if not sampled:
        raise InputError(
            "the recordings have no labels; add a label column, or give --labels file, "
            "--labels folder or --labels INTERVALS.csv"
        )
    warn_of_a_class_a_file(dataset)
    limits.check_size("the classes", len(sampled), limits.MAX_CLASSES, "merge some")


def training_rows(front_end: FrontEnd, dataset: Dataset) -> TrainingRows:
    streams, features = [], []
    for stream in front_end.streams(dataset):
        features.append(front_end.kernel(stream.samples))
        # The samples are not needed again, and may be most of the memory in use.
        streams.append(replace(stream, samples=stream.samples[:0].copy()))
    if not any((stream.labels != "").any() for stream in streams):
        raise InputError(
            "no labelled stretch of the recordings fills most of a window; "
            "record for longer, or shorten --window"
        )
    steps = [np.arange(len(own)) + (number << 32) for number, own in enumerate(features)]
    return TrainingRows(np.vstack(features), *origins_of(streams), np.concatenate(steps))


def _recipe(model: Any, options: dict[str, Any]) -> Callable[..., Any]:
    def fit_copy(rows: TrainingRows, seed: int) -> Estimator:
        copy: Estimator = clone(model if isinstance(model, Estimator) else Flat(model))
        if copy.get_params().get("random_state", seed) is None:
            copy.set_params(random_state=seed)
        return copy.fit_rows(rows)

    recipe = ALL_RECIPES.get(model) if isinstance(model, str) else fit_copy
    if recipe is None:
        raise InputError(f"unknown model {model!r}; choose from {', '.join(ALL_RECIPES)} or auto")
    if unknown := set(options) - _options_of(recipe):
        option = min(unknown)
        takers = [name for name, other in ALL_RECIPES.items() if option in _options_of(other)]
        remedy = (
            f"it is for --model {', '.join(takers)}" if takers else "see the manual for its own"
        )
        raise InputError(f"the option {option} does not apply to {model}; {remedy}")
    return recipe


def _options_of(recipe: Callable[..., Estimator]) -> set[str]:
    parameters = inspect.signature(recipe).parameters.values()
    return {parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY}
