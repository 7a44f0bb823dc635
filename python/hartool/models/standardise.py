"""Z-scores in float, and the stages that give the same in fixed point."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hartool.errors import InputError
from hartool.features.vector import Vector
from hartool.fixed.arithmetic import Array
from hartool.fixed.scale import Scale
from hartool.plain import Storable

# Clipping is what bounds every later sum. It also tames heavy tails, such as kurtosis has.
CLIP = 3.0
BATCH_ROWS = 1024


def batches(count: int) -> Iterator[slice]:
    return (slice(start, start + BATCH_ROWS) for start in range(0, count, BATCH_ROWS))


@dataclass(frozen=True, eq=False)
class Standardiser(Storable, kind="standardiser"):
    means: Array
    deviations: Array  # 0 for a constant feature, which is then ignored
    clip: float

    @classmethod
    def fit(cls, features: Array, weights: Array) -> "Standardiser":
        shares = weights / weights.sum()
        # Measuring from one row makes a constant feature's deviation exactly 0.
        origin = features[weights.argmax()].astype(np.float64)
        parts = list(batches(len(features)))
        with np.errstate(over="ignore", invalid="ignore"):
            means = origin + sum(shares[part] @ (features[part] - origin) for part in parts)
            variances = sum(shares[part] @ (features[part] - means) ** 2 for part in parts)
        if not np.isfinite(variances).all():
            raise InputError("a feature is too large to standardise; rescale it")
        return cls(means, np.sqrt(variances), CLIP)

    @property
    def factors(self) -> Array:
        return 1 / np.where(self.deviations > 0, self.deviations, np.inf)

    def transform(self, features: Array) -> Array:
        return np.clip((features - self.means) * self.factors, -self.clip, self.clip)

    def quantise(self, limit: int, names: tuple[str, ...], int16: bool) -> tuple[Vector, Scale]:
        """Make the stages in whose output `limit` stands for the clip.

        Features that are int16 already need no coding.
        """
        if int16:
            vector = Vector.identity(len(self.means), names)
        else:
            vector = Vector.quantise(self.means, self.clip * self.deviations, names)
        return vector, self.scale_after(vector, limit)

    def scale_after(self, vector: Vector, limit: int) -> Scale:
        centres = np.clip(np.ldexp(self.means, vector.exponents) - vector.offsets, -32768, 32767)
        factors = np.ldexp(self.factors, -vector.exponents) * limit / self.clip
        return Scale.quantise(centres, factors, limit)
