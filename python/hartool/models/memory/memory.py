"""A memory's settings in float, and what a model stores of them."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hartool.errors import InputError
from hartool.fixed.arithmetic import INT16_MAX, Array
from hartool.fixed.decide import FULL_CONFIDENCE, Decide
from hartool.fixed.logs import STEPS_PER_NAT, Softmax
from hartool.fixed.stage import Layer
from hartool.models.crf.chain import Chain
from hartool.models.crf.passes import Sequences
from hartool.models.estimator import Estimator
from hartool.models.memory.layers import FINE_STEPS, KEEP_ALL, Evidence, Recall
from hartool.plain import Storable

# A share of 0, as trees give, counts as this many ten-thousandths, so that it rules nothing out.
SHARE_FLOOR = 100
TINY = 1e-30


class Smoothing(NamedTuple):
    """How a classifier's probabilities are calibrated, and how long each class is remembered."""

    sharpness: float  # the factor on their logarithms
    biases: Array  # added to those, in nats
    keeps: Array  # the share of its belief that each class keeps from one decision to the next

    def transitions(self) -> Array:
        spread = (1 - self.keeps)[:, None] / len(self.keeps)
        return np.log(np.diag(self.keeps) + spread)

    def sequences(self, logs: Array, lengths: Array) -> Sequences:
        return Sequences(self.sharpness * logs + self.biases, self.transitions(), lengths)

    def of_classes(self, places: Array) -> "Smoothing":
        return Smoothing(self.sharpness, self.biases[places], self.keeps[places])


def check_has_no_memory(estimator: Estimator) -> None:
    if any(layer.remembers for layer in estimator.layers_):
        raise InputError(f"this {estimator.title} has a memory of its own; leave out --memory")


def log_shares(estimator: Estimator, shares: Array) -> Array:
    """Take the logarithms of the estimator's probabilities, as its memory does on the device."""
    floor = TINY if _nats_per_step(estimator) else SHARE_FLOOR / FULL_CONFIDENCE
    return np.log(shares + floor)


@dataclass(frozen=True, eq=False)
class Memory(Storable, kind="memory"):
    """A smoothing stage that knows how long activities last, but not which follows which."""

    sharpness: float
    biases: Array
    keeps: Array
    skipped: int  # of the estimator's last layers: a softmax would only be undone again
    evidence: Evidence
    last: Recall | Chain  # the CRF's chain does the same job with a lag
    delay_s: float | None = None  # how much later a change of activity was seen, in validation

    @classmethod
    def after(cls, estimator: Estimator, smoothing: Smoothing) -> "Memory":
        check_has_no_memory(estimator)
        nats = _nats_per_step(estimator)
        gain = smoothing.sharpness * (nats * STEPS_PER_NAT or 1) * 4096
        # A gain from 2^14 up lets 15 bits of distance span all the probabilities that count.
        shift = int(np.clip(15 - math.frexp(gain)[1], 0, 31))
        biases = np.rint(smoothing.biases * STEPS_PER_NAT / FINE_STEPS).astype(np.int16)
        evidence = Evidence(
            len(biases),
            min(round(gain * 2**shift), INT16_MAX),
            shift,
            0 if nats else SHARE_FLOOR,
            biases if biases.any() else None,
        )
        skipped = int(_ends_in_softmax(estimator))
        return cls(*smoothing, skipped, evidence, _last_layer(smoothing, 0))

    @property
    def smoothing(self) -> Smoothing:
        return Smoothing(self.sharpness, self.biases, self.keeps)

    def layers(self, own: tuple[Layer, ...]) -> tuple[Layer, ...]:
        """Put this memory after an estimator's layers."""
        return (*own[: len(own) - self.skipped], self.evidence, self.last)

    def with_lag(self, lag: int) -> "Memory":
        if lag == self.last.delay:
            return self
        return replace(self, last=_last_layer(self.smoothing, lag), delay_s=None)

    def decode(self, logs: Array, how: str) -> tuple[Array, Array]:
        """In float, give one stream's winners and every class's share, as a CRF would."""
        if how not in ("online", "smooth", "viterbi"):
            raise InputError(f"decode must be online, smooth or viterbi, not {how!r}")
        sequences = self.smoothing.sequences(logs, np.array([len(logs)]))
        shares = sequences.marginals(self.last.delay if how == "online" else None)
        return sequences.viterbi() if how == "viterbi" else shares.argmax(axis=1), shares


def _last_layer(smoothing: Smoothing, lag: int) -> Recall | Chain:
    if lag:
        return Chain(np.rint(smoothing.transitions() * STEPS_PER_NAT).astype(np.int32), lag)
    return Recall(np.minimum(np.rint(smoothing.keeps * KEEP_ALL), KEEP_ALL - 1).astype(np.int16))


def _ends_in_softmax(estimator: Estimator) -> bool:
    last = estimator.device_layers()[-1]
    return isinstance(last, Softmax) and last.count > 1 and not last.sigmoids


def _nats_per_step(estimator: Estimator) -> float:
    """Give the unit of the estimator's logarithms of odds, or 0 if it only has shares."""
    if isinstance(estimator.decide_, Decide):
        return estimator.decide_.nats_per_step
    return 1 / STEPS_PER_NAT if _ends_in_softmax(estimator) else 0.0
