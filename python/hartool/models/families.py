"""Every model that can be trained by name. A family's folder declares its own in `options.py`."""

from collections import defaultdict
from importlib import import_module

from hartool.models.recipe import Recipe
from hartool.options import Option

FAMILIES = ("elm", "crf", "hierarchy", "learners", "mlp", "cascade")
DEFAULT_MODEL = "welm"
RECIPES: dict[str, Recipe] = {
    recipe.name: recipe
    for family in FAMILIES
    for recipe in import_module(f"{__package__}.{family}.options").RECIPES
}


def model_options() -> list[Option]:
    """List every family's options, with help that says which models take each, at what default."""
    takers: dict[Option, dict[object, list[str]]] = defaultdict(lambda: defaultdict(list))
    for recipe in RECIPES.values():
        for option, default in recipe.defaults.items():
            takers[option][default].append(recipe.name)
    found = []
    for option, by_default in takers.items():
        # The models with no default come last, so that they do not seem to share another's.
        others = by_default.pop(None, [])
        uses = [f"{_joined(names)} (default {default})" for default, names in by_default.items()]
        found.append(option._replace(help=f"{option.help} For {_joined([*uses, *others])}."))
    return found


def _joined(names: list[str]) -> str:
    """Join names as in "a, b and c"."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def import_all() -> None:
    """Import every family, so that each kind that a model file can hold is known."""
    for recipe in RECIPES.values():
        recipe.given({})
    import_module(f"{__package__}.rejection")
    import_module(f"{__package__}.memory.memory")
    import_module(f"{__package__}.mlp.chained")
    import_module("hartool.features.presets")
