"""The options of `train --model mlp`."""

from hartool.models.recipe import NODES, Recipe

RECIPES = (Recipe("mlp", f"{__package__}.perceptron:train_perceptron", {NODES: 48}),)
