"""What each kind of work costs, from small models that are compiled and run on the target."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import joblib
import numpy as np
from scipy.optimize import nnls

from hartool.features.front_end import FrontEnd
from hartool.fixed.arithmetic import Array
from hartool.models.learners.flat import Flat
from hartool.models.model import Model
from hartool.training.search.budget import FIRMWARE_FLASH, FIRMWARE_RAM, FLASH, OPS, RAM, RESOURCES
from hartool.training.search.front_ends import narrowed
from hartool.training.search.work import Work, work_of

MIXED_FEATURES = (4, 8, 12, 12, 20, 30)
# The whole firmware costs what its recogniser does, and a fixed amount more.
WHOLE = {FIRMWARE_FLASH: FLASH, FIRMWARE_RAM: RAM}


class Needs:
    """Which pieces of work each feature of a front end needs, as a table."""

    def __init__(self, front_end: FrontEnd) -> None:
        self.by_feature = work_of(front_end)
        self.pieces = sorted(frozenset().union(*self.by_feature), key=repr)
        self.kinds = sorted({piece.kind for piece in self.pieces})
        self.table = np.array(
            [[p in own for p in self.pieces] for own in self.by_feature], np.float32
        )
        self.of_kind = np.array(
            [[p.kind == k for k in self.kinds] for p in self.pieces], np.float32
        )

    @property
    def can_narrow(self) -> bool:
        return len(set(self.by_feature)) > 1

    def chosen(self, sets: Sequence[Sequence[int]]) -> Array:
        """Give each set of features as a row that is true for its own."""
        masks = np.zeros((len(sets), len(self.by_feature)), bool)
        for mask, places in zip(masks, sets, strict=True):
            mask[list(places)] = True
        return masks

    def done(self, masks: Array) -> Array:
        return (masks.astype(np.float32) @ self.table > 0).astype(np.float32)

    def field(self, read: Callable[[Work], float]) -> Array:
        return np.array([read(piece) for piece in self.pieces], np.float64)


@dataclass(frozen=True, eq=False)
class Prices:
    """The costs of a front end's features with a linear model after them."""

    needs: Needs
    base: Array  # a cost, which is an array by the names of RESOURCES
    # By kind: the flash of its code, the flash of each piece, and the operations of each run.
    code: dict[str, float]
    flash: dict[str, float]
    ops: dict[str, float]

    def of(self, places: Sequence[int]) -> Array:
        return self.of_masks(self.needs.chosen([places]))[0]

    def of_masks(self, masks: Array) -> Array:
        done = self.needs.done(masks)
        once, each = self._tables
        return self.base + (done @ self.needs.of_kind > 0) @ once + done @ each

    def for_variant(self, front_end: FrontEnd) -> "Prices":
        """Give the prices of the same kinds of work on fewer samples."""
        return replace(self, needs=Needs(front_end))

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        needs = self.needs
        once, each = (np.zeros((len(own), len(RESOURCES))) for own in (needs.kinds, needs.pieces))
        once[:, FLASH] = [self.code.get(kind, 0) for kind in needs.kinds]
        each[:, FLASH] = needs.field(lambda p: p.has_own_flash * self.flash.get(p.kind, 0))
        each[:, RAM] = needs.field(lambda p: p.ram_bytes)
        each[:, OPS] = needs.field(lambda p: p.runs * self.ops.get(p.kind, 0))
        for total, own in WHOLE.items():
            once[:, total], each[:, total] = once[:, own], each[:, own]
        return once, each


def find_prices(front_end: FrontEnd, classes: int, measure: Callable[[Model], Array]) -> Prices:
    needs = Needs(front_end)
    probes = _probes(needs.by_feature)
    models = [_linear_model(narrowed(front_end, places), classes) for places in probes]
    costs = np.array(joblib.Parallel(-1, prefer="threads")(map(joblib.delayed(measure), models)))
    done = needs.done(needs.chosen(probes))
    if (usable := np.isfinite(costs[:, OPS])).any():
        done, costs = done[usable], costs[usable]

    def by_kind(read: Callable[[Work], float]) -> Array:
        return (done * needs.field(read)) @ needs.of_kind

    ones, kinds = np.ones(len(costs)), len(needs.kinds)
    pieces, present = by_kind(lambda p: p.has_own_flash), done @ needs.of_kind > 0
    flash = nnls(np.column_stack([ones, present, pieces]), costs[:, FLASH], maxiter=10_000)[0]
    # Operations are fitted to their relative error, since probes differ a hundredfold in them.
    scale = np.nan_to_num(costs[:, OPS], posinf=1e9)[:, None]
    ops = nnls(np.column_stack([ones, by_kind(lambda p: p.runs)]) / scale, ones, maxiter=10_000)[0]
    base = np.zeros(len(RESOURCES))
    base[[FLASH, OPS]] = flash[0], ops[0]
    base[RAM] = np.min(costs[:, RAM] - by_kind(lambda p: p.ram_bytes).sum(axis=1))
    for total, own in WHOLE.items():
        base[total] = base[own] + np.min(costs[:, total] - costs[:, own])
    columns = (flash[1 : 1 + kinds], flash[1 + kinds :], ops[1:])
    return Prices(needs, base, *(dict(zip(needs.kinds, own, strict=True)) for own in columns))


def _probes(work: list[frozenset[Work]]) -> list[tuple[int, ...]]:
    """Pick a feature for each kind of work, and mixtures that tell shared work from its own."""
    random = np.random.default_rng(0)
    users = defaultdict(list)
    for place, own in enumerate(work):
        for piece in own:
            users[piece.kind].append(place)
    # The feature that needs the least else says the most about that kind.
    alone = [[min(own, key=lambda place: len(work[place]))] for _, own in sorted(users.items())]
    mixed = [random.permutation(len(work))[:count].tolist() for count in MIXED_FEATURES]
    runs = [range(len(work))[start:][:16] for start in (0, len(work) // 2)]
    return list(dict.fromkeys(tuple(sorted(own)) for own in [*alone, *mixed, *runs]))


def _linear_model(front_end: FrontEnd, classes: int) -> Model:
    rows = np.random.default_rng(0).integers(-999, 999, (4 * classes, front_end.outputs), np.int16)
    return Model(front_end, Flat().fit(rows, np.arange(len(rows)) % classes))
