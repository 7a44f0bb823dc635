"""The stages that turn scores into a class and a confidence."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from hartool.fixed.arithmetic import Array, require
from hartool.fixed.native import Config
from hartool.fixed.stage import Code, run_rows
from hartool.plain import Storable

FULL_CONFIDENCE = 10000


@dataclass(frozen=True, eq=False)
class Pick(Storable, kind="pick"):
    """The last stage, which gives the winner's index, and its score as the confidence."""

    classes: int

    def config(self) -> Config:
        return Config(f"htk_{self.kind}_config", self.stored_fields())

    def reference(self, scores: Array) -> Array:
        return np.column_stack([scores.argmax(axis=1), scores.max(axis=1)])

    def shares(self, scores: Array) -> Array:
        """Return what every class's confidence would be, in float, for drawing curves."""
        return scores / FULL_CONFIDENCE

    def kernel(self, scores: Array) -> Array:
        rows = np.ascontiguousarray(scores, np.int32).reshape(len(scores), self.classes)
        return run_rows(
            f"htk_{self.kind}", self.config(), rows, np.empty((len(rows), 2), np.uint16)
        )

    def code(self, name: str, source: str, target: str) -> Code:
        return Code({name: self.config()}, [f"htk_{self.kind}(&{name}, {source}, {target});"])


@dataclass(frozen=True, eq=False)
class Decide(Pick, kind="decide"):
    """The last stage for scores that are not probabilities.

    The confidence is the winner's softmax.
    """

    gain: int
    shift: int

    def __post_init__(self) -> None:
        require(self.classes > 0 and 0 <= self.gain < 2**16 and 0 <= self.shift < 32, "decision")

    @classmethod
    def quantise(cls, classes: int, nats_per_step: float) -> "Decide":
        """Make the stage whose softmax is over the scores times `nats_per_step`."""
        gain = nats_per_step / math.log(2) * 2**26
        # A gain from 2^14 up lets 16 bits of distance span all the shares that count.
        shift = int(np.clip(15 - math.frexp(gain)[1], 0, 31))
        return cls(classes, min(round(gain * 2**shift), 2**16 - 1), shift)

    @property
    def nats_per_step(self) -> float:
        return self.gain * math.log(2) / 2 ** (26 + self.shift)

    def shares(self, scores: Array) -> Array:
        return softmax(scores * self.nats_per_step, axis=1)

    def reference(self, scores: Array) -> Array:
        distance = (scores.max(axis=1, keepdims=True) - scores) >> self.shift
        halvings = np.where(distance < 2**16, (distance * self.gain) >> 16, 2**16)
        fraction = halvings & 1023
        drop = (fraction * (22007 - ((5623 * fraction) >> 10))) >> 10
        total = ((32768 - drop) >> np.minimum(halvings >> 10, 16)).sum(axis=1)
        confidence = (FULL_CONFIDENCE * 32768 + total // 2) // total
        return np.column_stack([scores.argmax(axis=1), confidence])
