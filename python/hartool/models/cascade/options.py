"""The options of `train --model awelm`."""

from hartool.models.recipe import LEARNER, NODES, VARIANT, C, Recipe
from hartool.options import Option

# The paper's recipe has neither: it leaves every threshold in the middle, and judges by an ELM.
DEFAULT_RECALL, DEFAULT_LEARNER = 0.98, "extra-trees"
_DEFAULTS = {
    Option("devices", "The prefixes of the head's and the watch's columns.", "A,B"): None,
    VARIANT: "best",
    Option(
        "recall", f"The share of falls to catch; {DEFAULT_RECALL} if not given.", kind=float
    ): None,
    Option("fall_labels", "Those named like a fall, if not given.", "A,B"): None,
    **dict.fromkeys((LEARNER, NODES, C)),
}
RECIPES = (
    Recipe("awelm", f"{__package__}.recipe:train_cascade", _DEFAULTS, by_trial=True, preset="fall"),
)
