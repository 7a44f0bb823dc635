"""One of scikit-learn's classifiers as a whole model."""

from typing import Any

from sklearn.utils.validation import check_is_fitted

from hartool.fixed.arithmetic import Array
from hartool.fixed.decide import Pick
from hartool.fixed.stage import Layer
from hartool.models.estimator import Estimator, Seed
from hartool.models.learners.fast_layout import check_layout, in_layout
from hartool.models.learners.fitting import fit_learner, is_trees, refuse_host_only
from hartool.models.learners.learned import Coding

TITLES = {
    "LogisticRegression": "logistic regression",
    "LinearSVC": "linear SVM",
    "DecisionTreeClassifier": "decision tree",
    "RandomForestClassifier": "random forest",
    "ExtraTreesClassifier": "forest of extra trees",
    "GradientBoostingClassifier": "boosted-tree model",
}


class Flat(Estimator, kind="flat"):
    """Fits a copy of a multi-class `estimator` (by default logistic regression), ready to export.

    Features are standardised for all but trees, and a LinearSVC gets Platt scaling. The `layout`
    of trees is "small" or "fast". Both give the same integers, and other learners ignore it.
    """

    __module__ = "hartool"

    def __init__(
        self, estimator: Any = None, *, layout: str = "small", random_state: Seed = None
    ) -> None:
        self.estimator = estimator
        self.layout = layout
        self.random_state = random_state

    @property
    def title(self) -> str:
        name = "LogisticRegression" if self.estimator is None else type(self.estimator).__name__
        return TITLES.get(name, name)

    def fit(self, X: Any, y: Any) -> "Flat":
        check_layout(self.layout)
        X, codes, _ = self._training_rows(X, y)
        self.coding_ = Coding.fit(X, self._feature_names(), is_trees(self.estimator))
        self.learned_ = fit_learner(
            self.estimator, X, codes, self.coding_, self.random_state, self.classes_
        )
        layers, self.decide_ = self.learned_.stages(self.coding_) or ((), Pick(len(self.classes_)))
        layers = in_layout(layers, self.layout)
        self.layers_ = (self.coding_.scale, *layers) if self.learned_.scaled else layers
        self.input_stage_ = self.coding_.vector
        self._check_agreement(X, lambda rows: self.learned_.proba(rows, self.coding_))
        return self

    def with_layout(self, name: str) -> "Flat":
        """Give a fitted copy whose trees are in this layout, without fitting them again."""
        check_is_fitted(self, "decide_")
        other = type(self)()
        other.__dict__.update(vars(self), layout=name, layers_=in_layout(self.layers_, name))
        return other

    def predict_proba(self, X: Any) -> Array:
        rows = self._rows_to_predict(X)
        return self.learned_.proba(rows, self.coding_)

    def device_layers(self) -> tuple[Layer, ...]:
        refuse_host_only([self.learned_])
        return self.layers_
