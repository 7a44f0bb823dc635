"""The scikit-learn models that `train` offers, and their options."""

from hartool.models.recipe import NODES, C, Recipe
from hartool.options import Option

TREES = Option("trees", "How many trees; for boosting, how many rounds.", kind=int)
DEPTH = Option("depth", "The trees' greatest depth.", kind=int)
LAYOUT = Option("layout", "small, or fast: more flash and fewer instructions.", "NAME")
DEFAULTS: dict[str, dict[Option, float]] = {
    "logistic": {C: 0.3},
    "svm": {C: 0.1},
    "tree": {DEPTH: 12},
    "forest": {TREES: 30, DEPTH: 12},
    "extra-trees": {TREES: 30, DEPTH: 10},
    "boosting": {TREES: 100, DEPTH: 3},
    "elm": {NODES: 256},
}
# As a whole model, the ELM has recipes of its own.
RECIPES = tuple(
    Recipe(
        name,
        f"{__package__}.recipe:train_flat",
        {**defaults, LAYOUT: "small"} if DEPTH in defaults else defaults,
        (name,),
    )
    for name, defaults in DEFAULTS.items()
    if name != "elm"
)
