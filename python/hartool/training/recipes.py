"""From a model's name and options, or a user's classifier, to the function that trains it."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

from sklearn.base import clone

from hartool.errors import InputError
from hartool.models.estimator import Estimator
from hartool.models.families import RECIPES
from hartool.models.folds import TrainingRows
from hartool.models.learners.flat import Flat
from hartool.models.rejection import Rejecting
from hartool.options import chosen


def check_seed(seed: int) -> None:
    if not (isinstance(seed, Integral) and 0 <= int(seed) < 2**32):
        raise InputError(f"--seed must be from 0 to {2**32 - 1}, not {seed}")


def is_by_trial(model: Any) -> bool:
    """Say whether this is the name of a model that trains on whole recordings, and not on rows."""
    return isinstance(model, str) and model in RECIPES and RECIPES[model].by_trial


def has_own_memory(model: Any) -> bool:
    """Say whether this is the name of a model whose decisions depend on earlier ones already."""
    return is_by_trial(model) or (isinstance(model, str) and model in ("crf", "dwcrf"))


def fitter(model: Any, options: dict[str, Any]) -> Callable[..., Any]:
    """Check the options, and return the model's recipe with them given."""
    options = chosen(options)
    null = options.pop("reject", None)
    fit = _recipe(model, options)
    if null is None:
        return fit
    if is_by_trial(model):
        raise InputError(f"the option reject does not apply to {model}; leave it out")
    return lambda rows, seed: Rejecting.train(lambda own: fit(own, seed), rows, str(null))


def _recipe(model: Any, options: dict[str, Any]) -> Callable[..., Any]:
    def fit_copy(rows: TrainingRows, seed: int) -> Estimator:
        copy: Estimator = clone(model if isinstance(model, Estimator) else Flat(model))
        if copy.get_params().get("random_state", seed) is None:
            copy.set_params(random_state=seed)
        return copy.fit_rows(rows)

    if isinstance(model, str) and model not in RECIPES:
        raise InputError(f"unknown model {model!r}; choose from {', '.join(RECIPES)} or auto")
    recipe = RECIPES[model] if isinstance(model, str) else None
    if unknown := set(options) - (recipe.keywords if recipe else set()):
        option = min(unknown)
        takers = ", ".join(name for name, other in RECIPES.items() if option in other.keywords)
        remedy = f"it is for --model {takers}" if takers else "see the manual for its own"
        remedy += ", or add --memory" * (option == "lag" and not has_own_memory(model))
        raise InputError(f"the option {option} does not apply to {model}; {remedy}")
    return recipe.given(options) if recipe else fit_copy
