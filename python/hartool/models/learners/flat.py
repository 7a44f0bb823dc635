"""One of scikit-learn's classifiers as a whole model."""

from typing import Any

from hartool.fixed.arithmetic import Array
from hartool.fixed.decide import Pick
from hartool.fixed.stage import Layer
from hartool.models.estimator import Estimator, Seed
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

    Features are standardised for all but trees, and a LinearSVC gets Platt scaling.
    """

    __module__ = "hartool"

    def __init__(self, estimator: Any = None, *, random_state: Seed = None) -> None:
        self.estimator = estimator
        self.random_state = random_state

    @property
    def title(self) -> str:
        name = "LogisticRegression" if self.estimator is None else type(self.estimator).__name__
        return TITLES.get(name, name)

    def fit(self, X: Any, y: Any) -> "Flat":
        X, codes, _ = self._training_rows(X, y)
        self.coding_ = Coding.fit(X, self._feature_names(), is_trees(self.estimator))
        self.learned_ = fit_learner(
            self.estimator, X, codes, self.coding_, self.random_state, self.classes_
        )
        layers, self.decide_ = self.learned_.stages(self.coding_) or ((), Pick(len(self.classes_)))
        self.layers_ = (self.coding_.scale, *layers) if self.learned_.scaled else layers
        self.input_stage_ = self.coding_.vector
        self._check_agreement(X, lambda rows: self.learned_.proba(rows, self.coding_))
        return self

    def predict_proba(self, X: Any) -> Array:
        rows = self._rows_to_predict(X)
        return self.learned_.proba(rows, self.coding_)

    def device_layers(self) -> tuple[Layer, ...]:
        refuse_host_only([self.learned_])
        return self.layers_
