"""What each kind of work costs, from small models that are compiled and run on the target."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import joblib
import numpy as np
from scipy.optimize import nnls

from hartool.features.front_end import FrontEnd
from hartool.fixed.arithmetic import Array
from hartool.models.learners.flat import Flat
from hartool.models.model import Model
from hartool.training.search.budget import FIRMWARE_FLASH, FIRMWARE_RAM, FLASH, OPS, RAM
from hartool.training.search.front_ends import Work, narrowed, ram_of, work_of

MIXED_PROBES, MIXED_FEATURES = 6, 12


@dataclass(frozen=True, eq=False)
class Prices:
    """Of a front end's features with a linear model after them."""

    front_end: FrontEnd
    work: list[frozenset[Work]]  # by feature
    kinds: list[str]
    base: Array  # a cost
    once: Array  # a cost for each kind, if any work of it is done: its code
    each: Array  # and for each piece of it

    def of(self, places: Sequence[int]) -> Array:
        counts = _counts(self.work, places, self.kinds)
        return self.base + (counts > 0) @ self.once + counts @ self.each

    def for_variant(self, front_end: FrontEnd) -> "Prices":
        """For the same features on fewer samples."""
        each = self.each.copy()
        each[:, OPS] *= getattr(front_end, "window", 1) / getattr(self.front_end, "window", 1)
        each[:, [RAM, FIRMWARE_RAM]] = _ram(front_end, self.kinds)[:, None]
        return replace(self, front_end=front_end, each=each)


def find_prices(front_end: FrontEnd, classes: int, measure: Callable[[Model], Array]) -> Prices:
    work = work_of(front_end)
    kinds = sorted({kind for own in work for kind, _ in own})
    probes = _probes(work)
    models = [_linear_model(narrowed(front_end, places), classes) for places in probes]
    costs = np.array(joblib.Parallel(-1, prefer="threads")(map(joblib.delayed(measure), models)))
    counts = np.array([_counts(work, places, kinds) for places in probes])
    if (usable := np.isfinite(costs[:, OPS])).any():
        counts, costs = counts[usable], costs[usable]

    # Code is paid for once and tables by the feature; operations by the piece.
    ones, features = np.ones(len(costs)), kinds.index("feature")
    flash = nnls(np.column_stack([ones, counts > 0, counts[:, features]]), costs[:, FLASH])[0]
    scale = np.nan_to_num(costs[:, OPS], posinf=1e9)
    ops = nnls(np.column_stack([ones, counts]) / scale[:, None], ones)[0]
    ram = _ram(front_end, kinds)
    once, each = np.zeros((2, len(kinds), 3))
    once[:, FLASH], each[features, FLASH] = flash[1:-1], flash[-1]
    each[:, RAM], each[:, OPS] = ram, ops[1:]
    base = np.array([flash[0], np.min(costs[:, RAM] - counts @ ram), ops[0]])
    # The whole firmware costs what its recogniser does, and a fixed amount more.
    whole, firmware = [FLASH, RAM, OPS, FLASH, RAM], np.zeros(costs.shape[1])
    for total, own in ((FIRMWARE_FLASH, FLASH), (FIRMWARE_RAM, RAM)):
        firmware[total] = np.min(costs[:, total] - costs[:, own])
    return Prices(front_end, work, kinds, base[whole] + firmware, once[:, whole], each[:, whole])


def _probes(work: list[frozenset[Work]]) -> list[tuple[int, ...]]:
    """One feature of each sort, and mixtures, which tell shared work from a feature's own."""
    sorts = defaultdict(list)
    for place, own in enumerate(work):
        sorts[frozenset(kind for kind, _ in own) - {"gravity"}].append(place)
    random = np.random.default_rng(0)
    mixed = [random.permutation(len(work))[:MIXED_FEATURES] for _ in range(MIXED_PROBES)]
    runs = [
        np.arange(start, min(start + MIXED_FEATURES, len(work))) for start in (0, len(work) // 2)
    ]
    alone = [random.choice(places, 1) for places in sorts.values()]
    return list(dict.fromkeys(tuple(np.sort(own).tolist()) for own in [*alone, *mixed, *runs]))


def _linear_model(front_end: FrontEnd, classes: int) -> Model:
    rows = np.random.default_rng(0).integers(-999, 999, (4 * classes, front_end.outputs), np.int16)
    return Model(front_end, Flat().fit(rows, np.arange(len(rows)) % classes))


def _counts(work: list[frozenset[Work]], places: Sequence[int], kinds: list[str]) -> Array:
    found = Counter(kind for kind, _ in frozenset().union(*(work[place] for place in places)))
    return np.array([found[kind] for kind in kinds], np.float64)


def _ram(front_end: FrontEnd, kinds: list[str]) -> Array:
    kept = ram_of(front_end)
    return np.array([kept.get(kind, 0) for kind in kinds], np.float64)
