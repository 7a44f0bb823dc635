"""Fitting a CRF's parameters by L-BFGS, in rounds between which the weights may change."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from hartool.fixed.arithmetic import Array
from hartool.models.crf import weighting
from hartool.models.crf.passes import Sequences
from hartool.models.standardise import Standardiser, batches


class Parameters(NamedTuple):
    weights: Array  # classes by features
    biases: Array
    transitions: Array  # from the row's class to the column's

    def sequences(self, z_scores: Array, lengths: Array) -> Sequences:
        return Sequences(self.emissions(z_scores), self.transitions, lengths)

    def emissions(self, z_scores: Array) -> Array:
        # Batches stay in the cache, which halves the time of so thin a product.
        matrix = np.ascontiguousarray(self.weights.T, z_scores.dtype)
        return np.vstack([z_scores[part] @ matrix for part in batches(len(z_scores))]) + self.biases


class Schedule(NamedTuple):
    """The estimator's parameters, as its docstring explains them."""

    theta: float
    chain_theta: float | None
    weighting: str | None
    objective: str
    lag: int
    max_iter: int
    margin: float
    tau: int
    rounds: int
    round_iter: int
    beta: float
    damping: float
    rescale: bool


def training_scores(standardiser: Standardiser, features: Array) -> Array:
    """Z-scores in single precision: every iteration reads them twice, and waits on memory."""
    out = np.empty(features.shape, np.float32)
    for part in batches(len(features)):
        out[part] = standardiser.transform(features[part])
    return out


@dataclass(frozen=True, eq=False)
class Learner:
    z_scores: Array  # see `training_scores`
    codes: Array  # int32, -1 where unlabelled
    lengths: Array
    classes: int
    schedule: Schedule

    def stages(self) -> Iterator[tuple[Array, int]]:
        """The flat parameters and the iterations so far: before any round, then after each."""
        plan = self.schedule
        weights = (self.codes >= 0).astype(np.float64)
        if plan.weighting == "fixed":
            weights = weighting.inverse_frequency(self.codes, self.classes)
        dynamic = plan.weighting == "dynamic"
        if dynamic and not plan.rescale:
            weights *= weighting.homogeneous_weight(self.classes, plan.beta)
        flat = np.zeros(self.classes * (self.z_scores.shape[1] + 1 + self.classes))
        flat, iterations = self._minimise(flat, weights, plan.tau if dynamic else plan.max_iter)
        yield flat, iterations
        for _ in range(plan.rounds if dynamic else 0):
            weights = self._reweigh(flat, weights)
            flat, more = self._minimise(flat, weights, plan.round_iter)
            iterations += more
            yield flat, iterations

    def unpack(self, flat: Array) -> Parameters:
        classes = self.classes
        weights, biases, transitions = np.split(flat, [-classes * (classes + 1), -(classes**2)])
        return Parameters(weights.reshape(classes, -1), biases, transitions.reshape(classes, -1))

    def loss(self, flat: Array, weights: Array) -> tuple[float, Array]:
        """-sum w log p + theta |parameters|^2, and its gradient."""
        plan, parameters = self.schedule, self.unpack(flat)
        margins = np.zeros(self.classes)
        if plan.weighting == "margin":
            margins = plan.margin * weighting.rarity(self.codes, self.classes)
        emissions = parameters.emissions(self.z_scores)
        if plan.objective == "sequence" and margins.any():
            # Raising every wrong class is the same as lowering the right one.
            steps = np.flatnonzero(self.codes >= 0)
            emissions[steps, self.codes[steps]] -= margins[self.codes[steps]]
        sequences = Sequences(emissions, parameters.transitions, self.lengths)
        if plan.objective == "sequence":
            loss = sequences.sequence_loss(self.codes, weights)
        else:
            loss = sequences.online_loss(self.codes, weights, plan.lag, margins)
        by_emission = loss.by_emission.astype(self.z_scores.dtype)
        parts = batches(len(emissions))
        by_weight = np.sum([by_emission[p].T @ self.z_scores[p] for p in parts], 0, np.float64)
        by_bias = np.ones(len(emissions)) @ loss.by_emission
        gradient = np.concatenate([by_weight.ravel(), by_bias, loss.by_transition.ravel()])
        penalties = np.full(len(flat), plan.theta)
        if plan.chain_theta is not None:
            penalties[parameters.weights.size :] = plan.chain_theta
        return loss.value + float(penalties @ flat**2), gradient + 2 * penalties * flat

    def _minimise(self, flat: Array, weights: Array, iterations: int) -> tuple[Array, int]:
        total = weights.sum()

        def mean_loss(flat: Array) -> tuple[float, Array]:
            value, gradient = self.loss(flat, weights)
            return value / total, gradient / total

        if not iterations or not total:
            return flat, 0
        result = minimize(
            mean_loss, flat, jac=True, method="L-BFGS-B", options={"maxiter": iterations}
        )
        return result.x, result.nit

    def _reweigh(self, flat: Array, old: Array) -> Array:
        plan = self.schedule
        sequences = self.unpack(flat).sequences(self.z_scores, self.lengths)
        marginals = sequences.marginals(plan.lag if plan.objective == "online" else None)
        new = weighting.dynamic_weights(marginals, self.codes, plan.beta)
        if plan.rescale:
            new *= old.sum() / (new.sum() or 1)
        return plan.damping * old + (1 - plan.damping) * new
