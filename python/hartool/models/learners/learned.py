"""A fitted learner in hartool's own terms, and the forms of the features that it may take."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hartool.features.vector import Vector
from hartool.fixed.arithmetic import Array, saturate
from hartool.fixed.decide import Pick
from hartool.fixed.scale import Scale
from hartool.fixed.stage import Layer
from hartool.fixed.wide import INPUT_LIMIT
from hartool.models.estimator import Estimator
from hartool.models.standardise import Standardiser
from hartool.plain import Storable

OUTLYING = 8


@dataclass(frozen=True, eq=False)
class Coding(Storable, kind="coding"):
    """One standardisation and one input coding, which all the nodes of a model share."""

    standardiser: Standardiser
    vector: Vector
    scale: Scale

    @classmethod
    def fit(cls, features: Array, names: tuple[str, ...], only_trees: bool) -> "Coding":
        standardiser = Standardiser.fit(features, np.ones(len(features)))
        if features.dtype == np.int16:
            vector = Vector.identity(features.shape[1], names)
        else:
            # A tree may split far out in a tail, so the codes span all the data, but for outliers
            # that would leave no steps for the rest. Z-scores need the mean, outliers and all.
            centres = np.median(features, axis=0) if only_trees else standardiser.means
            distances = np.abs(features - centres)
            usual = OUTLYING * np.quantile(distances, 0.98, axis=0) * only_trees
            reaches = np.minimum(distances.max(axis=0), np.where(usual > 0, usual, np.inf))
            vector = Vector.quantise(centres, reaches, names)
        return cls(standardiser, vector, standardiser.scale_after(vector, INPUT_LIMIT))

    def codes(self, features: Array) -> Array:
        """Scale features as the device does to make them int16, but without rounding."""
        scaled = np.ldexp(features.astype(np.float64), self.vector.exponents)
        return saturate(scaled - self.vector.offsets)


class Stages(NamedTuple):
    layers: tuple[Layer, ...]
    decide: Pick


class Learned(Storable, ABC):
    scaled: ClassVar[bool] = False  # whether its layers take the coding's z-scores

    @abstractmethod
    def proba(self, features: Array, coding: Coding) -> Array: ...

    @abstractmethod
    def stages(self, coding: Coding) -> Stages | None:
        """None for a learner that runs on the host only."""


@dataclass(frozen=True, eq=False)
class Native(Learned, kind="learned_native"):
    """One of hartool's own estimators, fitted on the coding's int16 features."""

    estimator: Estimator

    def proba(self, features: Array, coding: Coding) -> Array:
        return self.estimator.predict_proba(coding.codes(features))

    def stages(self, coding: Coding) -> Stages | None:
        return Stages(self.estimator.layers_, self.estimator.decide_)


@dataclass(frozen=True, eq=False)
class HostOnly(Learned, kind="learned_host_only"):
    estimator: Any
    standardised: bool

    def proba(self, features: Array, coding: Coding) -> Array:
        rows = coding.standardiser.transform(features) if self.standardised else features
        return self.estimator.predict_proba(rows)

    def stages(self, coding: Coding) -> Stages | None:
        return None
