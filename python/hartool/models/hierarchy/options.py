"""The options of `train --model hierarchy`."""

from hartool.models.learners.options import DEPTH, TREES
from hartool.models.recipe import LEARNER, NODES, C, Recipe
from hartool.options import Option

_DEFAULTS = {
    Option(
        "hierarchy", "Derived if not given. Repeat it for an ensemble.", "FILE", repeats="list"
    ): None,
    Option("random_members", "An ensemble of N random hierarchies.", "N", int): None,
    LEARNER: "logistic",
    Option("pruning", "bound (for one hierarchy, the default), paper or none.", "RULE"): None,
    # These go to the learner, which has defaults of its own.
    **dict.fromkeys((C, TREES, DEPTH, NODES)),
}
RECIPES = (Recipe("hierarchy", f"{__package__}.recipe:train_hierarchy", _DEFAULTS),)
