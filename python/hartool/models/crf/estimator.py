"""The CRF as a scikit-learn classifier."""

from copy import copy
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.metrics import accuracy_score
from sklearn.utils.validation import check_is_fitted

from hartool import limits
from hartool.errors import InputError
from hartool.fixed.arithmetic import Array, require_fit
from hartool.fixed.decide import Pick
from hartool.fixed.logs import STEPS_PER_NAT
from hartool.fixed.wide import INPUT_LIMIT, WideDense
from hartool.models.crf.chain import Chain
from hartool.models.crf.learning import Learner, Parameters, Schedule, training_scores
from hartool.models.crf.passes import Sequences
from hartool.models.estimator import Estimator
from hartool.models.folds import TrainingRows
from hartool.models.standardise import Standardiser

WEIGHTINGS = (None, "fixed", "margin", "dynamic")
OBJECTIVES = ("online", "sequence")
RANGES: dict[str, tuple[type, float]] = {
    **dict.fromkeys(("theta", "chain_theta"), (float, 1e12)),
    **dict.fromkeys(("max_iter", "tau", "rounds", "round_iter"), (int, limits.MAX_ITERATIONS)),
    "lag": (int, limits.MAX_LAG),
    "margin": (float, 50),
    "beta": (float, 1000),
    "damping": (float, 1),
}


class CRF(Estimator, kind="crf"):
    """A linear-chain conditional random field. Rows are steps in time, in order.

    It standardises its features itself, and minimises -sum w log p + theta |parameters|^2, with
    `chain_theta`, unless it is None, in place of theta for the biases and transitions.
    `objective` makes p each step's marginal as the device computes it, `lag` steps late
    ("online"), or a factor of the whole sequence's likelihood ("sequence").

    `weighting` is None, "fixed" (inverse frequency), "margin" (softmax-margin: missing the rarest
    class costs `margin`) or "dynamic". The first three take `max_iter` iterations. The last takes
    `tau` unweighted ones, then `rounds` of `round_iter` each, with weights from the slope of the
    expected F-`beta`. A round keeps the share `damping` of the old weights, and with `rescale`
    their total.
    """

    __module__ = "hartool"

    def __init__(
        self,
        theta: float = 1.0,
        *,
        chain_theta: float | None = 0.1,
        weighting: str | None = None,
        objective: str = "online",
        lag: int = 0,
        max_iter: int = 100,
        margin: float = 2.0,
        tau: int = 100,
        rounds: int = 1,
        round_iter: int = 10,
        beta: float = 1.0,
        damping: float = 0.75,
        rescale: bool = True,
    ) -> None:
        self.theta = theta
        self.chain_theta = chain_theta
        self.weighting = weighting
        self.objective = objective
        self.lag = lag
        self.max_iter = max_iter
        self.margin = margin
        self.tau = tau
        self.rounds = rounds
        self.round_iter = round_iter
        self.beta = beta
        self.damping = damping
        self.rescale = rescale

    def fit(self, X: Any, y: Any, sequences: Any = None, labelled: Any = None) -> "CRF":
        """Fit the weights and the transitions.

        A sequence ends where `sequences` changes. Where `labelled` is false, y is ignored.
        """
        schedule = self.schedule()
        X, codes, _ = self._training_rows(X, y, labelled=labelled)
        standardiser = Standardiser.fit(X, np.ones(len(X)))
        learner = Learner(
            training_scores(standardiser, X),
            codes,
            _lengths(sequences, len(X)),
            len(self.classes_),
            schedule,
        )
        *_, (flat, self.n_iter_) = learner.stages()
        self.coef_, self.intercept_, self.transitions_ = learner.unpack(flat)
        self.standardiser_ = standardiser

        vector, scale = standardiser.quantise(
            INPUT_LIMIT, self._feature_names(), X.dtype == np.int16
        )
        emit = WideDense.for_log_odds(self.coef_, self.intercept_, standardiser.clip, scale.limit)
        moves = np.rint(self.transitions_ * STEPS_PER_NAT)
        require_fit("a transition", np.abs(moves), 2**28)
        self.input_stage_ = vector
        self.layers_ = (scale, emit, Chain(moves.astype(np.int32), schedule.lag))
        self.decide_ = Pick(len(self.classes_))
        return self

    def predict_proba(self, X: Any, sequences: Any = None) -> Array:
        """Return each step's marginals, given the steps up to `lag` after it."""
        return self._sequences(X, sequences).marginals(self.layers_[-1].delay)

    def predict(self, X: Any, sequences: Any = None) -> Array:
        winners = self.predict_proba(X, sequences).argmax(axis=1)
        return self.classes_[winners]

    def score(self, X: Any, y: Any, sample_weight: Any = None, sequences: Any = None) -> float:
        return accuracy_score(y, self.predict(X, sequences), sample_weight=sample_weight)

    def smooth(self, X: Any, sequences: Any = None) -> Array:
        """Return each step's marginals given its whole sequence, by forward-backward."""
        return self._sequences(X, sequences).marginals(None)

    def viterbi(self, X: Any, sequences: Any = None) -> Array:
        """Return the likeliest sequence of classes."""
        path = self._sequences(X, sequences).viterbi()
        return self.classes_[path]

    def with_lag(self, lag: int) -> "CRF":
        """Return a copy that decides `lag` steps late, with the same weights."""
        check_is_fitted(self)
        other = copy(self).set_params(lag=lag)
        *layers, chain = self.layers_
        assert isinstance(chain, Chain)
        other.layers_ = (*layers, Chain(chain.transitions, other.schedule().lag))
        return other

    def decode(self, features: Any, how: str) -> tuple[Array, Array]:
        if how not in ("smooth", "viterbi"):
            return super().decode(features, how)
        sequences = self._sequences(features, None)
        shares = sequences.marginals(None)
        return sequences.viterbi() if how == "viterbi" else shares.argmax(axis=1), shares

    def fit_rows(self, rows: TrainingRows) -> "CRF":
        return self.fit(rows.features, rows.labels, rows.sequences, rows.labels != "")

    def schedule(self) -> Schedule:
        """Check the parameters, and return them as a schedule."""
        for name, choices in (("weighting", WEIGHTINGS), ("objective", OBJECTIVES)):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        values = self.get_params()
        for name, (kind, most) in RANGES.items():
            value = values[name]
            if name == "chain_theta" and value is None:
                continue
            if not (
                isinstance(value, Integral if kind is int else Real) and 0 <= float(value) <= most
            ):
                number = "a whole number" if kind is int else "a number"
                raise InputError(f"{name} must be {number} from 0 to {most:g}, not {value!r}")
            values[name] = kind(value)
        return Schedule(**values)

    def _sequences(self, X: Any, sequences: Any) -> Sequences:
        X = self._rows_to_predict(X)
        parameters = Parameters(self.coef_, self.intercept_, self.transitions_)
        return parameters.sequences(self.standardiser_.transform(X), _lengths(sequences, len(X)))


def _lengths(sequences: Any, rows: int) -> Array:
    names = np.zeros(rows) if sequences is None else np.asarray(sequences)
    if names.shape != (rows,):
        raise InputError(f"sequences must name the sequence of each of the {rows} rows")
    return np.diff([0, *(np.flatnonzero(names[1:] != names[:-1]) + 1), rows])
