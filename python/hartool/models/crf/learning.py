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
    """Return z-scores in single precision, since reading them is what slows each iteration."""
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
        """Yield the flat parameters and the iterations so far, at first and after each round."""
        schedule = self.schedule
        weights = (self.codes >= 0).astype(np.float64)
        if schedule.weighting == "fixed":
            weights = weighting.inverse_frequency(self.codes, self.classes)
        dynamic = schedule.weighting == "dynamic"
        if dynamic and not schedule.rescale:
            weights *= weighting.homogeneous_weight(self.classes, schedule.beta)
        flat = np.zeros(self.classes * (self.z_scores.shape[1] + 1 + self.classes))
        flat, iterations = self._minimise(
            flat, weights, schedule.tau if dynamic else schedule.max_iter
        )
        yield flat, iterations
        for _ in range(schedule.rounds if dynamic else 0):
            weights = self._reweigh(flat, weights)
            flat, more = self._minimise(flat, weights, schedule.round_iter)
            iterations += more
            yield flat, iterations

    def unpack(self, flat: Array) -> Parameters:
        classes = self.classes
        weights, biases, transitions = np.split(flat, [-classes * (classes + 1), -(classes**2)])
        return Parameters(weights.reshape(classes, -1), biases, transitions.reshape(classes, -1))

    def loss(self, flat: Array, weights: Array) -> tuple[float, Array]:
        """Return -sum w log p + theta |parameters|^2, and its gradient."""
        schedule, parameters = self.schedule, self.unpack(flat)
        margins = np.zeros(self.classes)
        if schedule.weighting == "margin":
            margins = schedule.margin * weighting.rarity(self.codes, self.classes)
        emissions = parameters.emissions(self.z_scores)
        if schedule.objective == "sequence" and margins.any():
            # Raising every wrong class is the same as lowering the right one.
            steps = np.flatnonzero(self.codes >= 0)
            emissions[steps, self.codes[steps]] -= margins[self.codes[steps]]
        sequences = Sequences(emissions, parameters.transitions, self.lengths)
        if schedule.objective == "sequence":
            loss = sequences.sequence_loss(self.codes, weights)
        else:
            loss = sequences.online_loss(self.codes, weights, schedule.lag, margins)
        by_emission = loss.by_emission.astype(self.z_scores.dtype)
        parts = batches(len(emissions))
        by_weight = np.sum([by_emission[p].T @ self.z_scores[p] for p in parts], 0, np.float64)
        by_bias = np.ones(len(emissions)) @ loss.by_emission
        gradient = np.concatenate([by_weight.ravel(), by_bias, loss.by_transition.ravel()])
        penalties = np.full(len(flat), schedule.theta)
        if schedule.chain_theta is not None:
            penalties[parameters.weights.size :] = schedule.chain_theta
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
        schedule = self.schedule
        sequences = self.unpack(flat).sequences(self.z_scores, self.lengths)
        marginals = sequences.marginals(schedule.lag if schedule.objective == "online" else None)
        new = weighting.dynamic_weights(marginals, self.codes, schedule.beta)
        if schedule.rescale:
            new *= old.sum() / (new.sum() or 1)
        return schedule.damping * old + (1 - schedule.damping) * new
