"""scikit-learn's multi-layer perceptron, trained on noisy rows, with its fixed-point twin."""

import warnings
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.utils import check_random_state

from hartool import limits
from hartool.errors import InputError
from hartool.fixed.activation import Relu
from hartool.fixed.arithmetic import Array
from hartool.fixed.decide import Pick
from hartool.fixed.dense import WEIGHT_MAX, NarrowDense
from hartool.fixed.logs import STEPS_PER_NAT, Softmax
from hartool.fixed.stage import Layer
from hartool.fixed.wide import WideDense
from hartool.models.estimator import Estimator, Seed
from hartool.models.folds import TrainingRows
from hartool.models.learners.linear import shares_of
from hartool.models.standardise import Standardiser

INPUT_LIMIT = 3072
# Noise, in deviations of each feature, stands in for the wearers who were not recorded.
NOISE = 0.4
# Rows are drawn this many times each, within these bounds, so that training takes about a second.
DRAWS_A_ROW, FEWEST_DRAWS, MOST_DRAWS = 10, 10_000, 50_000
PENALTY, BATCH_ROWS = 0.13, 128
# Each round draws new rows and noise, and has a learning rate and a number of passes over them.
ROUNDS = ((3e-3, 2), (1.5e-3, 1), (4e-4, 1), (1e-4, 1))


class Perceptron(Estimator, kind="perceptron"):
    """A classifier with one layer of `n_nodes` ReLUs. It standardises its features itself."""

    standardiser_: Standardiser
    coefs_: list[Array]
    intercepts_: list[Array]

    title = "neural network"

    def __init__(self, n_nodes: int = 48, *, random_state: Seed = None) -> None:
        self.n_nodes = n_nodes
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> "Perceptron":
        if not isinstance(self.n_nodes, Integral):
            raise InputError(f"n_nodes must be a whole number, not {self.n_nodes!r}")
        limits.check_size("the hidden nodes", self.n_nodes, limits.MAX_NODES, "change --nodes")
        X, codes, weights = self._training_rows(X, y)
        random = check_random_state(self.random_state)
        self.standardiser_ = Standardiser.fit(X, weights)
        z_scores = self.standardiser_.transform(X).astype(np.float32)
        network = _trained(z_scores, codes, int(self.n_nodes), random)
        self.coefs_ = [own.astype(np.float64) for own in network.coefs_]
        self.intercepts_ = [own.astype(np.float64) for own in network.intercepts_]

        is_coded = X.dtype == np.int16
        vector, scale = self.standardiser_.quantise(INPUT_LIMIT, self._feature_names(), is_coded)
        self.input_stage_, self.layers_ = vector, (scale, *self._quantised())
        self.decide_ = Pick(len(self.classes_))
        return self

    def predict_proba(self, X: Any) -> Array:
        return shares_of(self._hidden(X) @ self.coefs_[1] + self.intercepts_[1])

    @property
    def hidden_layers(self) -> tuple[Layer, ...]:
        """The layers that give the hidden values, which is all but the output and its softmax."""
        return self.layers_[:-2]

    def hidden_values(self, X: Any) -> Array:
        """Give in float, and in the same steps, what `hidden_layers` gives."""
        _, dense, _ = self.hidden_layers
        assert isinstance(dense, NarrowDense)
        return self._hidden(X) / (self._weights_and_steps()[1] * 2**dense.shift)

    def _hidden(self, X: Any) -> Array:
        z_scores = self.standardiser_.transform(self._rows_to_predict(X))
        return np.maximum(z_scores @ self.coefs_[0] + self.intercepts_[0], 0)

    def _weights_and_steps(self) -> tuple[Array, Array]:
        """Give each node's weights the whole range of int8, which a ReLU lets the output undo."""
        first = self.coefs_[0].T * self.standardiser_.clip / INPUT_LIMIT
        # A node that training has switched off still has a bias, which must fit too.
        steps = np.maximum(np.abs(first).max(axis=1), 1e-7 * np.abs(self.intercepts_[0]).max())
        steps = np.maximum(steps, 1e-12) / WEIGHT_MAX
        return first, np.maximum(steps, np.abs(self.intercepts_[0]) / 2**24)

    def _quantised(self) -> tuple[Layer, ...]:
        first, steps = self._weights_and_steps()
        weights = np.rint(first / steps[:, None]).astype(np.int8, order="C")
        biases = np.rint(self.intercepts_[0] / steps).astype(np.int32)
        inputs = np.full(first.shape[1], INPUT_LIMIT)
        hidden = NarrowDense.fitting(weights, biases, inputs)
        second = self.coefs_[1].T * steps * 2**hidden.shift * STEPS_PER_NAT
        largest = int(hidden.bound(inputs).max())
        output = WideDense.quantise(second, self.intercepts_[1] * STEPS_PER_NAT, largest)
        return hidden, Relu(hidden.outputs), output, Softmax(output.outputs)


def _trained(
    z_scores: Array, codes: Array, nodes: int, random: np.random.RandomState
) -> MLPClassifier:
    noise = np.random.default_rng(random.randint(2**31))
    network = MLPClassifier(
        (nodes,), alpha=PENALTY, batch_size=BATCH_ROWS, warm_start=True, random_state=random
    )
    for rate, passes in ROUNDS:
        drawn = _draw(codes, random)
        rows = z_scores[drawn]
        rows += NOISE * noise.standard_normal(rows.shape, np.float32)
        with warnings.catch_warnings():
            # Stopping early is intended.
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.set_params(learning_rate_init=rate, max_iter=passes).fit(rows, codes[drawn])
    return network


def _draw(codes: Array, random: np.random.RandomState) -> Array:
    """Draw rows so that a class counts by the root of its size, and none is left out."""
    weights = np.bincount(codes)[codes] ** -0.5
    count = int(np.clip(DRAWS_A_ROW * len(codes), FEWEST_DRAWS, MOST_DRAWS))
    firsts = np.unique(codes, return_index=True)[1]
    return np.append(firsts, random.choice(len(codes), count, p=weights / weights.sum()))


def train_perceptron(rows: TrainingRows, seed: int, *, nodes: int) -> Estimator:
    return Perceptron(nodes, random_state=seed).fit_rows(rows)
