"""Output weights by weighted ridge regression onto targets of +1 and -1, and their rounding."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from hartool.fixed.arithmetic import INT32_MAX, Array
from hartool.fixed.dense import WEIGHT_MAX, worst_sums
from hartool.models.standardise import batches

# Ridges, as shares of the Gram matrix's mean diagonal, to try when rounding costs too much.
ROUNDING_RIDGES = (1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
HARMLESS_ROUNDING = 1e-3
SINGULAR = 1e-11


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """A weighted least-squares problem that keeps only nodes-by-nodes sums.

    `hidden` is asked for a batch of rows at a time.
    """

    hidden: Callable[[slice], Array]
    codes: Array
    weights: Array
    nodes: int
    classes: int

    def solve(self, ridge: float) -> Array:
        """Solve equation 8, with ridge = 1 / C, in whichever of its forms is the smaller."""
        return self.dual(ridge) if len(self.codes) < self.nodes else self.primal(ridge)

    def primal(self, ridge: float) -> Array:
        """Return (I/C + H'WH)^-1 H'WT."""
        gram, cross = self._sums
        return _solve_symmetric(gram, cross, ridge)

    def dual(self, ridge: float) -> Array:
        """Return H'(I/C + WHH')^-1 WT, made symmetric by splitting W."""
        hidden, targets = self._weighted(slice(None))
        return hidden.T @ _solve_symmetric(hidden @ hidden.T, targets, ridge)

    def solve_in_int8(self, ridge: float, hidden_limits: Array) -> tuple[Array, float]:
        """Return integer weights whose sums cannot overflow, and the real value of their step.

        Large weights that cancel do not survive rounding, so more ridge can end up closer.
        """
        gram, cross = self._sums
        size = np.trace(gram) / self.nodes or 1.0
        least = max(ridge, ROUNDING_RIDGES[0] * size)

        def loss(weights: Array) -> float:
            return float(np.sum(weights * (gram @ weights + ridge * weights - 2 * cross)))

        tried = []
        for stiffer in [
            least,
            *(share * size for share in ROUNDING_RIDGES if share * size > least),
        ]:
            factor = linalg.cholesky(_with_ridge(gram, stiffer))
            exact = linalg.cho_solve((factor, False), cross)
            integers, step = _round_to_fit(exact, factor, hidden_limits)
            rounded_loss = loss(integers * step)
            tried.append((rounded_loss, integers, step))
            if rounded_loss - loss(exact) <= HARMLESS_ROUNDING * self.weights.sum():
                break
        _, integers, step = min(tried, key=lambda attempt: attempt[0])
        return integers, step

    def _weighted(self, rows: slice) -> tuple[Array, Array]:
        roots = np.sqrt(self.weights[rows])[:, None]
        targets = np.where(self.codes[rows, None] == np.arange(self.classes), roots, -roots)
        return self.hidden(rows) * roots, targets

    @cached_property
    def _sums(self) -> tuple[Array, Array]:
        gram = np.zeros((self.nodes, self.nodes))
        cross = np.zeros((self.nodes, self.classes))
        for rows in batches(len(self.codes)):
            hidden, targets = self._weighted(rows)
            gram += hidden.T @ hidden
            cross += hidden.T @ targets
        return gram, cross


def _with_ridge(gram: Array, ridge: float) -> Array:
    stiffened = gram.copy()
    stiffened.flat[:: len(gram) + 1] += ridge
    return stiffened


def _solve_symmetric(gram: Array, right: Array, ridge: float) -> Array:
    if ridge > SINGULAR * gram.diagonal().max():
        return linalg.cho_solve(linalg.cho_factor(_with_ridge(gram, ridge)), right)
    return np.linalg.pinv(gram, SINGULAR, hermitian=True) @ right


def _round_to_fit(exact: Array, factor: Array, hidden_limits: Array) -> tuple[Array, float]:
    step = float(np.abs(exact).max()) / WEIGHT_MAX or 1.0
    while True:
        integers = _round_with_feedback(exact / step, factor)
        overflow = worst_sums(integers.T, hidden_limits).max() / INT32_MAX
        if overflow <= 1:
            return integers, step
        step *= 1.05 * overflow


def _round_with_feedback(exact: Array, factor: Array) -> Array:
    """Round by Babai's nearest plane, in which later nodes make up for the earlier ones' errors."""
    errors = np.zeros_like(exact)
    integers = np.zeros(exact.shape, np.int8)
    for node in reversed(range(len(exact))):
        wanted = exact[node] - factor[node, node + 1 :] @ errors[node + 1 :] / factor[node, node]
        integers[node] = np.clip(np.rint(wanted), -WEIGHT_MAX, WEIGHT_MAX)
        errors[node] = integers[node] - exact[node]
    return integers
