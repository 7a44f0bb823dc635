"""The three ELMs of Gao and others' section 3, as scikit-learn classifiers."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy.special import softmax
from sklearn.utils import check_random_state

from hartool import limits
from hartool.errors import InputError
from hartool.fixed.arithmetic import Array
from hartool.fixed.decide import Decide
from hartool.fixed.dense import Dense
from hartool.models.elm.hidden import Hidden
from hartool.models.elm.solve import LeastSquares
from hartool.models.elm.weighting import class_weights
from hartool.models.estimator import Estimator, Seed, fit_sharpness
from hartool.models.standardise import Standardiser, batches

MOST_CALIBRATION_ROWS = 20000


class ELM(Estimator, kind="elm"):
    """An extreme learning machine, solved by the pseudo-inverse.

    It standardises its features itself. `hidden` is "hadamard" (structured, no multiplier) or
    "dense" (the papers' random matrix); `activation` is "relu" or "sigmoid".
    """

    __module__ = "hartool"

    def __init__(
        self,
        n_nodes: int = 512,
        *,
        hidden: str = "hadamard",
        activation: str = "relu",
        random_state: Seed = None,
    ) -> None:
        self.n_nodes = n_nodes
        self.hidden = hidden
        self.activation = activation
        self.random_state = random_state

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "ELM":
        """Solve the output weights twice: on the exact hidden values, and on the device's."""
        ridge = self.ridge()
        X, codes, row_weights = self._training_rows(X, y, sample_weight)
        classes = len(self.classes_)
        weights = row_weights * self._class_weights(np.bincount(codes, row_weights, classes))[codes]
        hidden = self.draw_hidden(X.shape[1])
        standardiser = Standardiser.fit(X, row_weights)
        vector, scale = standardiser.quantise(
            hidden.input_limit, self._feature_names(), X.dtype == np.int16
        )

        def exact(rows: slice) -> Array:
            return hidden.exact(standardiser.transform(X[rows]))

        def quantised(rows: slice) -> Array:
            return hidden.quantised(scale.kernel(vector.kernel(X[rows])))

        problem = codes, weights, int(self.n_nodes), classes
        self.output_weights_ = LeastSquares(exact, *problem).solve(ridge)
        integers, step = LeastSquares(quantised, *problem).solve_in_int8(
            ridge, hidden.output_limits
        )
        self.standardiser_, self.hidden_layer_ = standardiser, hidden
        some = slice(None, None, 1 + len(X) // MOST_CALIBRATION_ROWS)
        self.sharpness_ = fit_sharpness(self._scores(X[some]), codes[some], row_weights[some])

        output = Dense(np.ascontiguousarray(integers.T), np.zeros(classes, np.int32))
        self.input_stage_ = vector
        self.layers_ = (scale, hidden.projection, hidden.activation, output)
        self.decide_ = Decide.quantise(classes, self.sharpness_ * step / hidden.output_unit)
        return self

    def hidden_values(self, X: Any) -> Array:
        """Return the papers' matrix H, in float."""
        X = self._rows_to_predict(X)
        return self.hidden_layer_.exact(self.standardiser_.transform(X))

    def decision_function(self, X: Any) -> Array:
        """Return scores near +1 for a row's class and -1 for the others.

        With two classes, return only the second's.
        """
        scores = self._scores(self._rows_to_predict(X))
        return scores[:, 1] if scores.shape[1] == 2 else scores

    def predict_proba(self, X: Any) -> Array:
        return softmax(self._scores(self._rows_to_predict(X)) * self.sharpness_, axis=1)

    def predict(self, X: Any) -> Array:
        winners = self._scores(self._rows_to_predict(X)).argmax(axis=1)
        return self.classes_[winners]

    def _scores(self, X: Array) -> Array:
        return np.vstack(
            [
                self.hidden_layer_.exact(self.standardiser_.transform(X[rows]))
                @ self.output_weights_
                for rows in batches(len(X))
            ]
        )

    def draw_hidden(self, inputs: int) -> Hidden:
        if not isinstance(self.n_nodes, Integral):
            raise InputError(f"n_nodes must be a whole number, not {self.n_nodes!r}")
        limits.check_size(
            "the hidden nodes", self.n_nodes, limits.MAX_NODES, "choose another number"
        )
        random = check_random_state(self.random_state)
        return Hidden.draw(inputs, int(self.n_nodes), self.hidden, self.activation, random)

    def ridge(self) -> float:
        return 0.0

    def _class_weights(self, counts: Array) -> Array:
        return np.ones(len(counts))


class RegularizedELM(ELM, kind="regularized_elm"):
    """An ELM with the ridge 1 / C on its output weights."""

    __module__ = "hartool"

    def __init__(
        self,
        n_nodes: int = 512,
        *,
        C: float = 0.1,
        hidden: str = "hadamard",
        activation: str = "relu",
        random_state: Seed = None,
    ) -> None:
        super().__init__(n_nodes, hidden=hidden, activation=activation, random_state=random_state)
        self.C = C

    def ridge(self) -> float:
        if not (isinstance(self.C, Real) and self.C > 1e-100):
            raise InputError(f"C must be a positive number, not {self.C!r}")
        return 1 / float(self.C)


class WeightedELM(RegularizedELM, kind="weighted_elm"):
    """A regularised ELM for imbalanced classes.

    `weighting` is "W1" (1 / class size), "W2" (0.618 of that for classes above the mean size),
    "sqrt" (between W1 and none), or a dict from class to the weight of each of its rows.
    """

    __module__ = "hartool"

    def __init__(
        self,
        n_nodes: int = 512,
        *,
        C: float = 10.0,
        weighting: str | Mapping[Any, float] = "W1",
        hidden: str = "hadamard",
        activation: str = "relu",
        random_state: Seed = None,
    ) -> None:
        super().__init__(
            n_nodes, C=C, hidden=hidden, activation=activation, random_state=random_state
        )
        self.weighting = weighting

    def _class_weights(self, counts: Array) -> Array:
        return class_weights(self.weighting, self.classes_, counts)
