"""A CRF's float passes over sequences, which run in C."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hartool.fixed.arithmetic import Array
from hartool.fixed.native import ffi, lib, pointer

# Floors on the logarithms, so that no product in a pass underflows during a wild line search.
LEAST_EMISSION, LEAST_TRANSITION = -300.0, -100.0


class Loss(NamedTuple):
    value: float
    by_emission: Array
    by_transition: Array


class Sequences:
    """Emissions for the steps of several sequences, end to end, and one matrix of transitions."""

    def __init__(self, emissions: Array, transitions: Array, lengths: Array) -> None:
        # Column by column is many times faster than max(axis=1) where rows are short.
        highest = np.maximum.reduce(list(emissions.T))
        self._potentials = np.ascontiguousarray(emissions - highest[:, None])
        np.exp(
            np.maximum(self._potentials, LEAST_EMISSION, out=self._potentials), out=self._potentials
        )
        self._moves = np.exp(
            np.maximum(transitions - transitions.max(), LEAST_TRANSITION), order="C"
        )
        self._lengths = lengths

    def marginals(self, lag: int | None) -> Array:
        """Return the marginals given `lag` more steps, or with None the whole sequence."""
        out, work = np.empty_like(self._potentials), self._work(0)
        for chain, steps in self._chains():
            reach = chain.steps if lag is None else lag
            lib.host_crf_marginals(chain, reach, pointer(work), pointer(out[steps]))
        return out

    def viterbi(self) -> Array:
        path, work = np.empty(len(self._potentials), np.int32), self._work(0).view(np.uint8)
        for chain, steps in self._chains():
            lib.host_crf_viterbi(chain, pointer(work), pointer(path[steps]))
        return path

    def online_loss(self, codes: Array, weights: Array, lag: int, margins: Array) -> Loss:
        """Return the loss of each step's marginal at that lag.

        A wrong class gains the right one's margin.
        """
        rivals, work = np.exp(margins), self._work(lag + 1)
        return self._loss(
            codes, weights, lib.host_crf_online_loss, lag, pointer(rivals), pointer(work)
        )

    def sequence_loss(self, codes: Array, weights: Array) -> Loss:
        """Return the loss of each label given the one before.

        With equal weights, that is the loss of the whole sequence.
        """
        return self._loss(codes, weights, lib.host_crf_sequence_loss, pointer(self._work(0)))

    def _loss(self, codes: Array, weights: Array, run: Any, *arguments: Any) -> Loss:
        likelihoods = np.ones(len(codes))
        by_emission, by_transition = np.zeros_like(self._potentials), np.zeros_like(self._moves)
        whole = [pointer(array) for array in (codes, weights, likelihoods, by_emission)]
        transitions = pointer(by_transition)
        for chain, steps in self._chains():
            offsets = (steps.start,) * 3 + (steps.start * chain.classes,)
            parts = [start + offset for start, offset in zip(whole, offsets, strict=True)]
            run(chain, *arguments, ffi.new("host_crf_loss *", [*parts, transitions]))
        return Loss(-float(weights @ np.log(likelihoods)), by_emission, by_transition)

    def _chains(self) -> Iterator[tuple[Any, slice]]:
        potentials, moves, classes = (
            pointer(self._potentials),
            pointer(self._moves),
            len(self._moves),
        )
        start = 0
        for length in self._lengths.tolist():
            fields = [potentials + start * classes, moves, length, classes]
            yield ffi.new("host_crf_chain *", fields), slice(start, start + length)
            start += length

    def _work(self, extra_steps: int) -> Array:
        return np.empty((self._lengths.max() + extra_steps) * len(self._moves))
