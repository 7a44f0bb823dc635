"""Sagha and others' rejection: a class's decisions below its own threshold go to the Null class."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hartool.errors import InputError
from hartool.fixed.arithmetic import Array, is_table, require
from hartool.fixed.decide import FULL_CONFIDENCE, Pick
from hartool.fixed.native import Config
from hartool.fixed.stage import Buffer, Code, Layer, chain_run, run_rows
from hartool.models.estimator import Estimator
from hartool.models.folds import TrainingRows

CANDIDATES, SWEEPS = 100, 3


def fit_thresholds(winners: Array, confidences: Array, truth: Array, classes: int) -> Array:
    """Choose the thresholds with the best weighted F-score, a class at a time, in sweeps.

    The score includes Null, whose code is `classes`.
    """
    support = np.bincount(truth, minlength=classes + 1)

    def f_of(hits: Array, said: Array, code: int) -> Array:
        return support[code] * 2 * hits / np.maximum(said + support[code], 1)

    # Each class's table has its candidate thresholds, and for each of them its own F-score, how
    # many decisions are rejected, and how many of those are truly Null.
    tables = []
    for code in range(classes):
        order = np.flatnonzero(winners == code)[
            np.argsort(confidences[winners == code], kind="stable")
        ]
        own = np.append(confidences[order], np.inf)
        cuts = np.unique(
            np.searchsorted(own, own[np.linspace(0, len(order), CANDIDATES).astype(int)])
        )
        right, null = (np.append(0, np.cumsum(truth[order] == c)) for c in (code, classes))
        own_f = f_of(right[-1] - right[cuts], len(order) - cuts, code)
        tables.append((np.append(-np.inf, own[cuts[1:]]), own_f, cuts, null[cuts]))

    chosen = [0] * classes
    gone = hits = 0
    for code in list(range(classes)) * SWEEPS:
        _, own_f, cuts, nulls = tables[code]
        gone, hits = gone - cuts[chosen[code]], hits - nulls[chosen[code]]
        chosen[code] = int(np.argmax(own_f + f_of(hits + nulls, gone + cuts, classes)))
        gone, hits = gone + cuts[chosen[code]], hits + nulls[chosen[code]]
    return np.array([table[0][at] for table, at in zip(tables, chosen, strict=True)])


@dataclass(frozen=True, eq=False)
class Reject(Layer, kind="reject"):
    """A model's last layer and its decision, and then the thresholds."""

    layer: Layer
    decide: Pick
    thresholds: Array

    output_type = np.int32

    def __post_init__(self) -> None:
        classes = self.layer.outputs
        fits = is_table(self.thresholds, np.uint16, classes) and self.decide.classes == classes
        require(fits and self.layer.output_type == np.int32, "rejection")

    @property
    def input_type(self) -> type:  # type: ignore[override]
        return self.layer.input_type

    @property
    def remembers(self) -> bool:  # type: ignore[override]
        return self.layer.remembers

    @property
    def inputs(self) -> int:
        return self.layer.inputs

    @property
    def outputs(self) -> int:
        return self.layer.outputs + 1

    @property
    def delay(self) -> int:
        return self.layer.delay

    @property
    def groups(self) -> tuple[str, ...]:
        return self.layer.groups

    def config(self) -> Config:
        values = {"thresholds": self.thresholds, "classes": self.layer.outputs}
        return Config("htk_reject_config", values)  # type: ignore[arg-type]

    def bound(self, limits: Array) -> Array:
        self.layer.bound(limits)
        return np.full(self.outputs, FULL_CONFIDENCE)

    def scores(self, winners: Array, confidences: Array) -> Array:
        kept = confidences >= self.thresholds[winners]
        out = np.zeros((len(winners), self.outputs), np.int64)
        score = np.maximum(np.where(kept, confidences, FULL_CONFIDENCE - confidences), 1)
        out[np.arange(len(winners)), np.where(kept, winners, -1)] = score
        return out

    def reference(self, rows: Array) -> Array:
        return self.scores(*self.decide.reference(self.layer.reference(rows)).T)

    def kernel(self, rows: Array) -> Array:
        return self._rejected(self.layer.kernel(rows))

    def streamer(self) -> Callable[[Array], Array]:
        push = self.layer.streamer()
        return lambda rows: self._rejected(push(rows))

    def code(self, name: str, source: str, target: str) -> Code:
        inner = self.layer.code(name, source, target)
        decide = self.decide.code(f"{name}_decide", target, "scratch->winner")
        after = [*decide.statements, f"htk_reject(&{name}_reject, scratch->winner, {target});"]
        return replace(
            inner,
            configs={**inner.configs, **decide.configs, f"{name}_reject": self.config()},
            statements=inner.statements + after,
            flush=inner.flush + after if inner.flush else [],
            scratch=[*inner.scratch, Buffer("uint16_t", "winner", 2)],
        )

    def _rejected(self, scores: Array) -> Array:
        out = np.empty((len(scores), self.outputs), np.int32)
        return run_rows("htk_reject", self.config(), self.decide.kernel(scores), out)


class Rejecting(Estimator, kind="rejecting"):
    """An estimator that never saw the Null class, with thresholds from rows that have it."""

    inner_: Estimator

    @classmethod
    def train(
        cls, fit: Callable[[TrainingRows], Estimator], rows: TrainingRows, null: str
    ) -> "Rejecting":
        if null not in rows.labels or not null:
            raise InputError(f"no window has the label {null!r}; give --reject the Null class's")
        if len(others := set(rows.labels) - {null, ""}) < 2:
            raise InputError(
                f"rejecting {null} leaves {len(others)} of the two classes that training needs; "
                "leave out --reject"
            )
        inner = fit(rows._replace(labels=np.where(rows.labels == null, "", rows.labels)))
        layers = inner.device_layers()
        sequences = rows.features_by_sequence()
        scores = np.vstack([chain_run(layers, features, "kernel") for features in sequences])
        known = rows.labels != ""
        classes = np.append(inner.classes_, null)
        truth = np.array([classes.tolist().index(label) for label in rows.labels[known]])
        winners, confidences = inner.decide_.kernel(scores)[known].T
        found = fit_thresholds(winners, confidences, truth, len(classes) - 1)
        return cls._around(inner, classes, np.clip(found, 0, FULL_CONFIDENCE + 1).astype(np.uint16))

    @classmethod
    def _around(cls, inner: Estimator, classes: Array, thresholds: Array) -> "Rejecting":
        self = cls()
        *layers, last = inner.layers_
        self.inner_, self.classes_, self.input_stage_ = inner, classes, inner.input_stage_
        self.layers_ = (*layers, Reject(last, inner.decide_, thresholds))
        self.decide_ = Pick(len(classes))
        return self

    @property
    def title(self) -> str:
        return f"{self.inner_.title} with rejection"

    @property
    def _reject(self) -> Reject:
        assert isinstance(self.layers_[-1], Reject)
        return self.layers_[-1]

    def predict_proba(self, X: Any) -> Array:
        shares = self.inner_.predict_proba(X)
        confidences = np.rint(shares.max(axis=1) * FULL_CONFIDENCE).astype(np.int64)
        return self._reject.scores(shares.argmax(axis=1), confidences) / FULL_CONFIDENCE

    def with_lag(self, lag: int) -> "Rejecting":
        return self._around(self.inner_.with_lag(lag), self.classes_, self._reject.thresholds)
