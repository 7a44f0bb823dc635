"""The ELMs that `train` offers, and their options."""

from hartool.models.recipe import NODES, WEIGHTING, C, Recipe
from hartool.options import Option

_SHARED = {
    NODES: 512,
    Option("hidden", "The hidden layer: hadamard or dense.", "KIND"): "hadamard",
    Option("activation", "relu or sigmoid.", "KIND"): "relu",
    C: None,
}
RECIPES = (
    Recipe("elm", f"{__package__}.recipe:train_elm", _SHARED),
    Recipe("welm", f"{__package__}.recipe:train_weighted_elm", {**_SHARED, WEIGHTING: None}),
)
