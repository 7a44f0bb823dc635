"""The two layers of a memory in fixed point. csrc/models/htk_memory.h gives their formats."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hartool import limits
from hartool.fixed.arithmetic import INT16_MAX, Array, is_table, require, rough_log
from hartool.fixed.decide import FULL_CONFIDENCE
from hartool.fixed.logs import level, shares
from hartool.fixed.native import Config, lib, pointer
from hartool.fixed.stage import Buffer, Code, Layer

KEEP_ALL = 4096
# A step of `rough_log` is this many steps of the logarithms that `shares` takes.
FINE_STEPS = 16


@dataclass(frozen=True, eq=False)
class Evidence(Layer, kind="evidence"):
    """This layer turns a classifier's scores into calibrated logarithms of probabilities."""

    classes: int
    gain: int
    shift: int
    floor: int  # 0 where the scores are logarithms already
    biases: Array | None

    input_type = output_type = np.int32
    in_place = True

    def __post_init__(self) -> None:
        require(
            0 <= self.gain <= INT16_MAX
            and 0 <= self.shift < 32
            and 0 <= self.floor <= FULL_CONFIDENCE
            and (self.biases is None or is_table(self.biases, np.int16, self.classes)),
            "memory",
        )

    @property
    def inputs(self) -> int:
        return self.classes

    def config(self) -> Config:
        return Config("htk_evidence_config", self.stored_fields())

    def bound(self, limits: Array) -> Array:
        require(not self.floor or limits.max() <= FULL_CONFIDENCE, "memory")
        return np.full(self.classes, 2**20)

    def reference(self, rows: Array) -> Array:
        logs = FINE_STEPS * rough_log(rows + self.floor) if self.floor else rows
        distances = np.minimum(-level(logs) >> self.shift, INT16_MAX)
        biases = 0 if self.biases is None else FINE_STEPS * self.biases.astype(np.int64)
        return biases - (distances * self.gain >> 12)


@dataclass(frozen=True, eq=False)
class Recall(Layer, kind="recall"):
    """This layer weighs each decision's evidence against the beliefs of the one before."""

    keeps: Array

    input_type = output_type = np.int32
    remembers = True

    def __post_init__(self) -> None:
        require(
            is_table(self.keeps, np.int16, self.inputs)
            and self.inputs <= limits.MAX_CLASSES
            and 0 <= self.keeps.min() <= self.keeps.max() < KEEP_ALL,
            "memory",
        )

    @property
    def inputs(self) -> int:
        return len(self.keeps)

    def config(self) -> Config:
        return Config("htk_recall_config", {"keeps": self.keeps, "classes": self.inputs})

    def bound(self, limits: Array) -> Array:
        require(limits.max() <= 2**28, "memory")
        return np.full(self.inputs, FULL_CONFIDENCE)

    def reference(self, rows: Array) -> Array:
        keeps, beliefs = (
            self.keeps.astype(np.int64),
            np.zeros((len(rows) + 1, self.inputs), np.int64),
        )
        for step, evidence in enumerate(rows):
            spread = beliefs[step] @ (KEEP_ALL - keeps) // self.inputs + 1
            logs = evidence + FINE_STEPS * rough_log(beliefs[step] * keeps + spread)
            beliefs[step + 1] = shares(level(logs[None]))[0]
        return beliefs[1:]

    def kernel(self, rows: Array) -> Array:
        return self.streamer()(rows)

    def streamer(self) -> Callable[[Array], Array]:
        beliefs, config = np.zeros(self.inputs, np.int16), self.config()

        def push(rows: Array) -> Array:
            evidence = self.checked(rows)
            out = np.empty_like(evidence)
            given = (pointer(evidence), len(evidence), pointer(out))
            lib.host_recall(pointer(beliefs), config.bind(), *given)
            return out

        return push

    def code(self, name: str, source: str, target: str) -> Code:
        return Code(
            {name: self.config()},
            [f"htk_recall(state->beliefs, &{name}, {source}, {target});"],
            kept=[Buffer("int16_t", "beliefs", self.inputs)],
        )
