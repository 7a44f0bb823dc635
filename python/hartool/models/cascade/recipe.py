"""Training the fall cascade, for `train --model awelm`."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Real

import numpy as np
from sklearn.base import clone
from sklearn.metrics import average_precision_score

from hartool.errors import InputError
from hartool.features.coverage import left_out, warn_of_left_out
from hartool.features.fall import reference
from hartool.features.fall.fusion import ROW_FEATURES, ROW_STATUS, Fusion, Watch
from hartool.features.fall.impact import Impact
from hartool.features.fall.preset import fall_front_ends
from hartool.features.settings import Settings
from hartool.fixed.arithmetic import Array
from hartool.fixed.decide import FULL_CONFIDENCE
from hartool.models.cascade import tuning
from hartool.models.cascade.cascade import Cascade
from hartool.models.cascade.episodes import FALL, LABELS, OTHER, Labelling, check_has_falls
from hartool.models.cascade.gate import Gate
from hartool.models.cascade.judge import HALF, Judge, float_shares, levels
from hartool.models.cascade.options import DEFAULT_LEARNER, DEFAULT_RECALL
from hartool.models.cascade.reports import Gated, reports, watch_streams
from hartool.models.cascade.windows import TrainingWindows
from hartool.models.elm.estimators import WeightedELM
from hartool.models.elm.weighting import class_weights
from hartool.models.estimator import Estimator
from hartool.models.learners.flat import Flat
from hartool.models.learners.recipe import make_learner
from hartool.models.model import Model
from hartool.models.splitter import Folds
from hartool.reading.options import Names, listed
from hartool.reading.recording import Dataset
from hartool.reading.rotation import without_copies

log = logging.getLogger(__name__)

PRESETS = {"best": "fall", "paper": "fall-paper"}
POWERS_OF_TWO = [2**power for power in range(1, 11)]
# The paper's features and the tilt fill one block of 16, whose pair gives 32 nodes.
GATE_FEATURES, GATE_NODES = len(reference.IMPACT) + 1, 32
# A fall that a gate loses is lost for good, so its threshold is lowered by GATE_MARGIN, on the
# ELM's scale of -1 to 1. A few training falls say little about the weakest ones, so the eyeglass's
# is also lowered by GATE_DOUBT divided by their number.
GATE_MARGIN, GATE_DOUBT = 0.1, 6.0
# Where a gate lets through fewer rows of a class, the nearest to passing make up the number.
FEWEST_ROWS = 100


@dataclass(frozen=True)
class Tuning:
    paper: bool
    recall: float | None  # None leaves every threshold in the middle
    learner: str
    seed: int
    nodes: int | None
    C: float | None

    def grid(self, nodes: Sequence[int]) -> tuning.Grid:
        hidden, activation = ("dense", "sigmoid") if self.paper else ("hadamard", "relu")
        elm = WeightedELM(
            weighting="W2", hidden=hidden, activation=activation, random_state=self.seed
        )
        c_grid = POWERS_OF_TWO if self.paper else POWERS_OF_TWO[::2]
        return tuning.Grid(elm, nodes, c_grid if self.C is None else [self.C])


def train_cascade(
    dataset: Dataset,
    features: str | None,
    settings: Settings,
    seed: int,
    *,
    devices: str | Sequence[str] | None,
    recipe: str,
    recall: float | None,
    fall_labels: Names | None,
    learner: str | None,
    nodes: int | None,
    C: float | None,
) -> Model:
    if recipe not in PRESETS:
        raise InputError(f"recipe must be best or paper, not {recipe!r}")
    if features not in (None, *PRESETS.values()):
        raise InputError(f"awelm takes the features fall or fall-paper, not {features!r}")
    if recall is not None and not (isinstance(recall, Real) and 0 < recall <= 1):
        raise InputError(f"--recall must be above 0 and at most 1, not {recall}")
    paper = recipe == "paper"
    learner = learner or ("elm" if paper else DEFAULT_LEARNER)
    make_learner(learner)
    setup = Tuning(paper, recall or (None if paper else DEFAULT_RECALL), learner, seed, nodes, C)
    context = not paper and features != PRESETS["paper"]
    head, *others = fall_front_ends(dataset, settings, context, devices)

    named = tuple(listed(fall_labels))
    labelling = Labelling.of(dataset.recordings, named)
    check_has_falls(labelling, list(dataset.describe()["labels"]))
    if unknown := set(named) - labelling.falls:
        raise InputError(f"no recording has the label {min(unknown)!r}; correct --fall-labels")
    streams = list(head.streams(dataset))
    if not streams:
        raise InputError(f"no stretch of {head.channels[0]} is as long as a window; record more")
    warn_of_left_out(left_out(head, without_copies(dataset), any_window=True), "learnt")
    episodes = {stream.recording: labelling.episodes(stream.recording, head) for stream in streams}
    windows = TrainingWindows.of(head, streams, episodes)
    folds = windows.folds()
    log.info(
        "training on %d falls (%s), from %s",
        len(set(windows.falls) - {-1}),
        ", ".join(sorted(labelling.falls)),
        " and ".join(device.channels[0].removesuffix("_x") for device in (head, *others)),
    )
    gate, margins = _train_gate(setup, head, windows, folds)

    watch, everything, suspected = None, [], []
    for device in others:
        own = [s for trial in episodes for s in watch_streams(device, trial)]
        if not own:
            raise InputError(f"{device.channels[0]} is never heard with the head; fix --devices")
        wrist = TrainingWindows.of(device, own, episodes)
        wrist_gate, wrist_margins = _train_gate(setup, device, wrist, wrist.folds(), is_watch=True)
        watch = Model(device, wrist_gate)
        everything = wrist.gated(np.ones(len(wrist_margins), bool))
        suspected = wrist.gated(wrist_margins >= 0)

    fusion = Fusion.after(head, watch is not None)
    paired = _fused_rows(fusion, head, windows, np.ones(len(margins), bool), everything)
    passed = _fused_rows(fusion, head, windows, margins >= 0, suspected)
    judge = _train_judge(setup, fusion, windows, folds, margins, paired, passed)
    return Cascade(head, gate, tuple(dataset.subjects), watch, Model(fusion, judge), named)


def _train_gate(
    setup: Tuning, device: Impact, windows: TrainingWindows, folds: Folds, is_watch: bool = False
) -> tuple[Gate, Array]:
    """Train a gate, and return it with each window's out-of-fold score less the threshold."""

    def threshold(scores: Array) -> float:
        if setup.recall is None:
            return 0.0
        # The second stage averages two windows, so two must pass.
        falls = windows.best_of_each_fall(scores, rank=int(device.context))
        if is_watch:
            # The head's model can still catch what the watch misses.
            return tuning.for_recall(falls, setup.recall - (1 - setup.recall) / 2) - GATE_MARGIN
        return (
            tuning.for_recall(falls, (1 + setup.recall) / 2) - GATE_MARGIN - GATE_DOUBT / len(falls)
        )

    def quiet_share(scores: Array) -> float:
        return float(np.mean(scores[windows.labels == OTHER] < threshold(scores)))

    sizes = (
        [setup.nodes] if setup.nodes is not None else POWERS_OF_TWO if setup.paper else [GATE_NODES]
    )
    merit = tuning.f_score(windows.labels, 2) if setup.recall is None else quiet_share
    features = windows.features[:, :GATE_FEATURES]
    elm, scores = tuning.search(setup.grid(sizes), features, windows.labels, folds, merit)
    log.info(
        "%s: %d nodes, C %g; out of fold it passes %.1f%% of the falls and %.1f%% of other windows",
        device.channels[0].removesuffix("_x"),
        elm.n_nodes,
        elm.C,
        100 * np.mean(windows.best_of_each_fall(scores) >= threshold(scores)),
        100 * (1 - quiet_share(scores)),
    )
    return Gate.around(elm, threshold(scores), windows.features), scores - threshold(scores)


def _fused_rows(
    fusion: Fusion, head: Impact, windows: TrainingWindows, fired: Array, watch: list[Gated]
) -> Array:
    by_trial = {trial: list(own) for trial, own in groupby(watch, lambda w: w.stream.recording)}
    return np.vstack(
        [
            fusion.kernel(reports(fusion, head, own, by_trial.get(own.stream.recording, [])))
            for own in windows.gated(fired)
        ]
    )


def _train_judge(
    setup: Tuning,
    fusion: Fusion,
    windows: TrainingWindows,
    folds: Folds,
    margins: Array,
    paired: Array,
    passed: Array,
) -> Judge:
    """Train the second stage, and choose its thresholds out of fold.

    `paired` has a row for every window, and `passed` for those that the gate lets through.
    """
    alone, alone_by_fold = _train_branch(setup, windows.features, windows.labels, folds, margins)
    fused, fused_by_fold = None, dict[int, Estimator]()
    if fusion.has_watch:
        labels = np.where(paired[:, ROW_STATUS] == Watch.FUSED, windows.labels, "")
        fused, fused_by_fold = _train_branch(
            setup, paired[:, ROW_FEATURES:], labels, folds, margins
        )

    blend_ms = fusion.tolerance_ms if fusion.count > len(reference.IMPACT) else 0
    thresholds = np.full(len(Watch), HALF)
    if setup.recall is None:
        return Judge.of(fusion, alone, fused, thresholds, blend_ms)

    through, other = margins >= 0, windows.labels == OTHER

    def out_of_fold(rows: Array) -> Array:
        shares = np.zeros(len(rows), np.int64)
        for fold, estimator in alone_by_fold.items():
            held = folds.numbers[through] == fold
            shares[held] = float_shares(estimator, fused_by_fold.get(fold), rows[held])
        found = np.full(len(through), -1)
        found[through] = levels(rows, shares, blend_ms)
        return found

    def choose(found: Array, others: Array, name: str) -> int:
        assert setup.recall is not None
        falls = windows.best_of_each_fall(found)
        chosen = tuning.alarm_threshold(falls, found[others], setup.recall)
        reached = np.mean(falls >= chosen)
        log.log(
            logging.INFO if reached >= setup.recall else logging.WARNING,
            "%s: out of fold, a recall of %.3f for the %.3f wanted",
            *(name, reached, setup.recall),
        )
        return chosen

    unheard = passed.copy()
    unheard[:, ROW_STATUS] = Watch.SILENT
    thresholds[:] = choose(out_of_fold(unheard), other, "head only")
    if fusion.has_watch:
        found, statuses = out_of_fold(passed), np.full(len(through), Watch.SILENT)
        statuses[through] = passed[:, ROW_STATUS]
        # A watch that is there and saw nothing is evidence too, so then the head must be surer.
        doubted = found[other & (statuses == Watch.QUIET)].max(initial=0)
        thresholds[Watch.QUIET] = max(thresholds[Watch.QUIET], (doubted + FULL_CONFIDENCE) // 2)
        settled = np.where(found >= thresholds[statuses], FULL_CONFIDENCE, -1)
        found = np.where(statuses == Watch.FUSED, found, settled)
        thresholds[Watch.FUSED] = choose(found, other, "both devices")
    return Judge.of(fusion, alone, fused, thresholds, blend_ms)


def _train_branch(
    setup: Tuning, features: Array, labels: Array, folds: Folds, margins: Array
) -> tuple[Estimator, dict[int, Estimator]]:
    """Fit a classifier on what the gate lets through, weighted by the balance of those rows.

    Also return, for each fold, a copy that was fitted without it.
    """
    taken, numbers = np.zeros(len(labels), bool), np.unique(folds.numbers).tolist()
    for label in LABELS:
        for fold in numbers:
            own = np.flatnonzero((labels == label) & (folds.numbers == fold))
            count = max(int((margins[own] >= 0).sum()), FEWEST_ROWS // len(numbers))
            taken[own[np.argsort(-margins[own], kind="stable")[:count]]] = True
        if len(set(folds.numbers[taken & (labels == label)])) < 2:
            raise InputError(
                f"too few windows of {label} have both devices; record more, or name one device"
            )
    features, labels, own_folds = features[taken], labels[taken], folds.take(taken)

    estimator: Estimator
    if setup.learner == "elm":
        merit = tuning.f_score(labels, 0.5)
        if setup.recall is not None:
            merit = lambda scores: average_precision_score(labels == FALL, scores)  # noqa: E731
        grid = setup.grid(POWERS_OF_TWO if setup.paper else [64, 256])
        estimator, _ = tuning.search(grid, features, labels, own_folds, merit)
    else:
        learner = make_learner(setup.learner)
        if "class_weight" in learner.get_params():
            counts = np.array([(labels == label).sum() for label in LABELS])
            weights = class_weights("W2", np.array(LABELS), counts) * len(labels) / 2
            learner.set_params(class_weight=dict(zip(LABELS, weights.tolist(), strict=True)))
        estimator = Flat(learner, random_state=setup.seed).fit(features, labels)
    parts = {fold: own_folds.training(fold) for fold in numbers if setup.recall is not None}
    return estimator, {
        fold: clone(estimator).fit(features[part], labels[part]) for fold, part in parts.items()
    }
