"""`train`, with or without a budget."""

import warnings
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from hartool.errors import InputError
from hartool.features.settings import Settings
from hartool.logs import hushed
from hartool.models.families import DEFAULT_MODEL
from hartool.models.model import Model
from hartool.options import AUGMENT, FEATURES, LIMITS, chosen, keywords, take
from hartool.reading.discover import Readable, read
from hartool.reading.recording import Dataset
from hartool.training.recipes import check_seed, fitter, is_by_trial
from hartool.training.rows import prepare, with_augmentation
from hartool.training.search.budget import RESOURCES, Budget
from hartool.training.search.families import LEAST, any_family, sizes_of
from hartool.training.search.front_ends import with_less_memory
from hartool.training.search.search import Search, Trial

AUTO_OPTIONS = ("lag", "reject")
# The search's threads hush the wiring too, and may restore its level in any order.
NOISY_PARTS = ("features", "models", "codegen", "platforms.wiring", "deployment")


@keywords(*FEATURES, AUGMENT, *LIMITS, and_others=True)
def train(
    data: Dataset | Readable,
    model: Any = DEFAULT_MODEL,
    *,
    seed: int = 0,
    target: str | None = None,
    board: str | None = None,
    trials: list[dict[str, Any]] | None = None,
    **options: Any,
) -> Model:
    """Train on the features that the C kernels compute from the recordings.

    `model` is a name, with `options` as on the command line, or a classifier to fit a copy of.
    With "auto", a target or a limit, it is the best that fits; a list given as `trials` then gets
    the score and the costs of each that was tried.
    """
    is_auto = isinstance(model, str) and model == "auto"
    limits = {"target": target, "board": board, **take(LIMITS, options)}
    budget = Budget.of(**limits) if is_auto or chosen(limits) else None
    features, settings = Settings.take(options)
    augment_degrees, options = options.pop(AUGMENT.keyword, None), chosen(options)
    if is_auto and (unknown := set(options) - set(AUTO_OPTIONS)):
        raise InputError(f"the option {min(unknown)} does not apply to auto; name the --model")
    fit = fitter("logistic" if is_auto else model, {} if is_auto else options)
    check_seed(seed)
    dataset = data if isinstance(data, Dataset) else read(data)
    dataset = with_augmentation(dataset, augment_degrees, seed)
    if is_by_trial(model):
        whole: Model = fit(dataset, features, settings, seed)
        if budget and not budget.holds(cost := budget.measure(whole, dataset)):
            raise budget.refusal(cost, f"always-on stage of {model}")
        return whole

    front_end, rows = prepare(dataset, features, settings)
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
        front_ends = list(with_less_memory(front_end, keep_rate=settings.rate_hz is not None))
        best, tried = Search(dataset, budget).run(front_ends, rows, families, name)
    if trials is not None:
        trials += sorted((_row(t, t is best) for t in tried), key=lambda row: row["flash_bytes"])
    return replace(best.model, subjects=subjects)


def _row(trial: Trial, is_chosen: bool) -> dict[str, Any]:
    described = trial.model.front_end.describe()
    return {
        "model": trial.family.name,
        **{key: described.get(key) for key in ("features", "rate_hz", "observations_kept")},
        "macro_f1": trial.score,
        **{name: int(cost) for name, cost in zip(RESOURCES[:3], trial.cost, strict=False)},
        "chosen": is_chosen,
    }
