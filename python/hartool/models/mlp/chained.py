"""A CRF on a neural network's hidden values, for wearers who follow a routine."""

from copy import copy
from typing import Any

import numpy as np

from hartool.fixed.arithmetic import Array
from hartool.fixed.stage import chain_run
from hartool.models.crf.estimator import CRF
from hartool.models.estimator import Estimator, Seed
from hartool.models.folds import TrainingRows
from hartool.models.mlp.perceptron import Perceptron


class NetworkCRF(Estimator, kind="network_crf"):
    """The network is trained on single windows first, and a CRF then replaces its output layer."""

    network_: Perceptron
    crf_: CRF

    title = "CRF on a neural network"

    def __init__(
        self, n_nodes: int = 48, theta: float = 50.0, *, lag: int = 0, random_state: Seed = None
    ) -> None:
        self.n_nodes = n_nodes
        self.theta = theta
        self.lag = lag
        self.random_state = random_state

    def fit_rows(self, rows: TrainingRows) -> "NetworkCRF":
        known = rows.labelled()
        self.network_ = Perceptron(self.n_nodes, random_state=self.random_state)
        self.network_.fit(known.features, known.labels)
        hidden = chain_run(self.network_.hidden_layers, rows.features, "kernel").astype(np.int16)
        return self._ending_in(
            CRF(self.theta, lag=self.lag).fit_rows(rows._replace(features=hidden))
        )

    def predict_proba(self, X: Any, sequences: Any = None) -> Array:
        return self.crf_.predict_proba(self.network_.hidden_values(X), sequences)

    def decode(self, features: Any, how: str) -> tuple[Array, Array]:
        return self.crf_.decode(self.network_.hidden_values(features), how)

    def with_lag(self, lag: int) -> "NetworkCRF":
        other: NetworkCRF = copy(self).set_params(lag=lag)
        return other._ending_in(self.crf_.with_lag(lag))

    def _ending_in(self, crf: CRF) -> "NetworkCRF":
        self.crf_, self.classes_, self.decide_ = crf, crf.classes_, crf.decide_
        self.input_stage_ = self.network_.input_stage_
        self.layers_ = (*self.network_.hidden_layers, *crf.layers_)
        return self
