"""The CRFs that `train` offers, and their options."""

from hartool.models.recipe import VARIANT, WEIGHTING, Recipe
from hartool.options import Option

LAG = Option("lag", "Decide N decisions late; any model with a memory can.", "N", int)
_SHARED = {
    LAG: 0,
    VARIANT: "best",
    Option("theta", "The L2 penalty; validated if not given.", kind=float): None,
}
_DYNAMIC = {
    Option("tau", "Iterations before weighting; validated if not given.", kind=int): None,
    Option("rounds", "Rounds of weighting; validated if not given.", kind=int): None,
    Option("beta", "Recall's weight against precision.", kind=float): 1.0,
}
RECIPES = (
    Recipe("crf", f"{__package__}.recipe:train_crf", {**_SHARED, WEIGHTING: "none"}),
    Recipe("dwcrf", f"{__package__}.recipe:train_dynamic_crf", {**_SHARED, **_DYNAMIC}),
)
