"""The marginal recursion (equation 20) in fixed point, with fixed-lag smoothing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hartool import limits
from hartool.fixed.arithmetic import Array, is_table, require, require_fit
from hartool.fixed.decide import FULL_CONFIDENCE
from hartool.fixed.logs import level, logarithm, power, shares
from hartool.fixed.native import Config, lib, pointer
from hartool.fixed.stage import Buffer, Code, Layer

SMOOTHING_CELLS = 1 << 20


@dataclass(frozen=True, eq=False)
class Chain(Layer, kind="crf_chain"):
    """A layer that takes each step's emissions, and gives its marginals."""

    transitions: Array
    lag: int

    input_type = np.int32
    output_type = np.int32
    remembers = True

    def __post_init__(self) -> None:
        limits.check_size("the lag", self.lag, limits.MAX_LAG, "change --lag", least=0)
        require(
            is_table(self.transitions, np.int32, self.inputs, self.inputs)
            and self.inputs <= limits.MAX_CLASSES,
            "table of transitions",
        )

    @property
    def inputs(self) -> int:
        return len(self.transitions)

    @property
    def delay(self) -> int:
        return self.lag

    def config(self) -> Config:
        return Config("htk_chain_config", {"classes": self.inputs, **self.stored_fields()})

    def bound(self, limits: Array) -> Array:
        largest = limits.max() + np.abs(self.transitions.astype(np.int64)).max()
        require_fit("an emission with a transition", largest, 2**28 - 1)
        return np.full(self.inputs, FULL_CONFIDENCE)

    def reference(self, rows: Array) -> Array:
        moves = self.transitions.astype(np.int64)
        forward = np.zeros_like(rows)
        for step, emissions in enumerate(rows):
            before = _carry(forward[step - 1], moves.T) if step else 0
            forward[step] = level(before + emissions)
        logs = forward
        size = max(SMOOTHING_CELLS // moves.size, 1)
        for start in range(0, len(rows), size):
            steps = np.arange(start, min(start + size, len(rows)))
            backward = np.zeros_like(rows[steps])
            for ahead in range(self.lag, 0, -1):
                later = steps[steps + ahead < len(rows)] + ahead
                seen = slice(len(later))
                backward[seen] = _carry(level(backward[seen] + rows[later]), moves)
            logs[steps] = level(backward + forward[steps])
        return shares(logs)

    def kernel(self, rows: Array) -> Array:
        push = self.streamer()
        return np.vstack([push(rows), push(rows[:0])])

    def streamer(self) -> Callable[[Array], Array]:
        counters = np.zeros(lib.HTK_CHAIN_COUNTERS, np.uint16)
        history, config = np.zeros(self._history_size, np.int32), self.config()

        def push(rows: Array) -> Array:
            emissions = self.checked(rows)
            out = np.empty((len(emissions) or self.lag, self.inputs), np.int32)
            made = lib.host_chain_marginals(
                *(pointer(counters), pointer(history), config.bind()),
                *(pointer(emissions), len(emissions)),
                *(pointer(np.empty(self.inputs, np.int32)), pointer(out)),
            )
            return out[:made]

        return push

    def code(self, name: str, source: str, target: str) -> Code:
        def step(emissions: str) -> list[str]:
            return [
                f"if (!htk_chain(state->counters, state->messages, &{name}, {emissions},",
                f"               scratch->logs, {target})) {{",
                "    return false;",
                "}",
            ]

        return Code(
            {name: self.config()},
            step(source),
            kept=[
                Buffer("int32_t", "messages", self._history_size),
                Buffer("uint16_t", "counters", lib.HTK_CHAIN_COUNTERS),
            ],
            scratch=[Buffer("int32_t", "logs", self.inputs)],
            flush=step("NULL") if self.lag else [],
        )

    @property
    def _history_size(self) -> int:
        return self.inputs * (self.lag + 2)


def _carry(message: Array, moves: Array) -> Array:
    """Carry a message over one step: the log-sum-exp of each row of `moves` plus the message."""
    terms = message[..., None, :] + moves
    largest = terms.max(axis=-1)
    return largest + logarithm(power(largest[..., None] - terms).sum(axis=-1))
