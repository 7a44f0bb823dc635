"""`train`, with or without a budget."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from hartool.errors import InputError
from hartool.logs import hushed
from hartool.models import training
from hartool.models.model import Model
from hartool.reading.discover import Readable, read
from hartool.reading.recording import Dataset
from hartool.search.budget import RESOURCES, Budget, Size
from hartool.search.families import LEAST, any_family, sizes_of
from hartool.search.front_ends import with_less_memory
from hartool.search.search import Search, Trial

AUTO_OPTIONS = ("lag", "reject")
# The search's threads hush the wiring too, and may restore its level in any order.
NOISY_PARTS = ("features", "models", "codegen", "codegen.wiring", "evaluation")


def train(
    data: Dataset | Readable,
    model: Any = "welm",
    *,
    features: str | None = None,
    seed: int = 0,
    resample_hz: float | None = None,
    window_s: float | None = None,
    hop_s: float | None = None,
    only: Sequence[str] | None = None,
    augment_degrees: float | None = None,
    target: str | None = None,
    board: str | None = None,
    max_flash: Size = None,
    max_ram: Size = None,
    max_ops: Size = None,
    trials: list[dict[str, Any]] | None = None,
    **options: Any,
) -> Model:
    """Train on the features that the C kernels compute from the recordings.

    `model` is a name, with `options` as on the command line, or a classifier to fit a copy of.
    With "auto", a target or a limit, it is the best that fits; a list given as `trials` then gets
    the score and the costs of each that was tried.
    """
    is_auto = isinstance(model, str) and model == "auto"
    limits = (target, board, max_flash, max_ram, max_ops)
    budget = Budget.of(*limits) if is_auto or any(x is not None for x in limits) else None
    if is_auto and (unknown := set(options) - set(AUTO_OPTIONS)):
        raise InputError(f"the option {min(unknown)} does not apply to auto; name the --model")
    fit = training.fitter("logistic" if is_auto else model, {} if is_auto else options)
    training.check_seed(seed)
    dataset = data if isinstance(data, Dataset) else read(data)
    dataset = training.with_augmentation(dataset, augment_degrees, seed)
    settings = training.make_settings(resample_hz, window_s, hop_s, only)
    if isinstance(model, str) and model in training.WHOLE_RECIPES:
        whole: Model = fit(dataset, features, settings, seed)
        if budget and not budget.holds(cost := budget.measure(whole, dataset)):
            raise budget.refusal(cost, f"always-on stage of {model}")
        return whole

    front_end, rows = training.prepare(dataset, features, settings)
    subjects, reject = tuple(dataset.subjects), options.get("reject")
    first = None if is_auto else Model(front_end, fit(rows, seed), subjects)
    if budget is None:
        assert first
        return first
    with ExitStack() as quiet:
        quiet.enter_context(threadpool_limits(1))
        quiet.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore")
        for part in NOISY_PARTS:
            quiet.enter_context(hushed(f"hartool.{part}"))
        if first is None:
            name, families = "model", any_family(rows, seed, options.get("lag", 0), reject)
        elif budget.holds(budget.measure(first, dataset)):
            return first
        else:
            name = model if isinstance(model, str) else first.estimator.title
            families = sizes_of(name, first.estimator, options if name is model else LEAST, reject)
        front_ends = list(with_less_memory(front_end, keep_rate=resample_hz is not None))
        best, tried = Search(dataset, budget).run(front_ends, rows, families, name)
    if trials is not None:
        trials += sorted((_row(t, t is best) for t in tried), key=lambda row: row["flash_bytes"])
    return replace(best.model, subjects=subjects)


def _row(trial: Trial, chosen: bool) -> dict[str, Any]:
    described = trial.model.front_end.describe()
    return {
        "model": trial.family.name,
        **{key: described.get(key) for key in ("features", "rate_hz", "observations_kept")},
        "macro_f1": trial.score,
        **{name: int(cost) for name, cost in zip(RESOURCES[:3], trial.cost, strict=False)},
        "chosen": chosen,
    }
