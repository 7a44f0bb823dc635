"""Print the figures of docs/benchmarks/falls.md."""

import argparse
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.model_selection import GridSearchCV, PredefinedSplit

import hartool
from hartool.fixed.arithmetic import Array
from hartool.models.cascade.cascade import Cascade
from hartool.models.cascade.episodes import FALL
from hartool.models.cascade.scores import by_stretch, episodes_of, event_scores, times_fired
from hartool.models.cascade.windows import TrainingWindows
from hartool.models.inputs import streams_for

FOLDS = 5
KERNEL_ROWS = 2000
KERNEL_GRID = {"C": [2, 16, 128], "gamma": [2**-7, 2**-4, 2**-1]}
CASCADES: dict[str, dict[str, Any]] = {
    "the paper's recipe": {"recipe": "paper"},
    "default": {},
    "default, seed 1": {"seed": 1},
    "default, seed 2": {"seed": 2},
    "--learner elm": {"learner": "elm"},
    "--recall 0.9": {"recall": 0.9},
    "--devices chest": {"devices": "chest"},
}


def folds(dataset: hartool.Dataset) -> Iterator[tuple[hartool.Dataset, ...]]:
    for fold in range(FOLDS):
        yield tuple(
            hartool.Dataset(
                tuple(r for r in dataset.recordings if (int(r.subject) % FOLDS == fold) == held)
            )
            for held in (False, True)
        )


def windows_of(model: Cascade, dataset: hartool.Dataset) -> TrainingWindows:
    streams = streams_for(model, dataset)
    return TrainingWindows.of(model.front_end, streams, episodes_of(model, streams))


def one_stage(model: Cascade, training: hartool.Dataset) -> dict[str, Callable[[Array], Any]]:
    """Fit the one-stage baselines on the paper's windows of the chest.

    The ELMs have the first stage's size and C.
    """
    windows = windows_of(model, training)
    known = windows.labels != ""
    X, y, own_folds = windows.features[known], windows.labels[known], windows.folds().numbers[known]
    settings = model.estimator.elm_.get_params()
    weighted = hartool.WeightedELM(**settings).fit(X, y)
    del settings["weighting"]
    plain = hartool.RegularizedELM(**settings).fit(X, y)
    # Its matrix grows with the square of the rows, so it gets every fall and some of the rest.
    some = (y == FALL) | (np.arange(len(y)) % (len(y) // KERNEL_ROWS) == 0)
    kernel = GridSearchCV(
        hartool.KernelELM(), KERNEL_GRID, scoring="f1_macro", cv=PredefinedSplit(own_folds[some])
    ).fit(X[some], y[some])
    return {
        "one-stage ELM": lambda rows: hartool.predict(plain, rows)["label"].to_numpy(),
        "one-stage weighted ELM": lambda rows: hartool.predict(weighted, rows)["label"].to_numpy(),
        "one-stage kernel ELM (float)": kernel.predict,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("umafall", type=Path)
    parser.add_argument("--verify", nargs="*", default=["host"], metavar="TARGET")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    dataset = hartool.read(arguments.umafall)

    trials: dict[str, Array] = defaultdict(lambda: np.zeros(3))
    events: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for number, (training, testing) in enumerate(folds(dataset)):
        for name, options in CASCADES.items():
            model = hartool.train(training, "awelm", **options)
            assert isinstance(model, Cascade)
            result = hartool.evaluate(model, testing)
            fall = result["per_class"][FALL]
            hits = fall["recall"] * fall["support"]
            trials[name] += [hits, hits / max(fall["precision"], 1e-9), fall["support"]]
            for stage, scores in result["events"]["stages"].items():
                if name == "default" or stage == "cascade":
                    events[f"{name}: {stage}"].append(scores)
            if options.get("recipe") == "paper":
                windows = windows_of(model, testing)
                episodes = episodes_of(model, windows.streams)
                for baseline, predict in one_stage(model, training).items():
                    fired = predict(windows.features) == FALL
                    alarms = times_fired(windows.gated(fired))
                    truth, said = (side == FALL for side in by_stretch(episodes, alarms))
                    trials[baseline] += [(truth & said).sum(), said.sum(), truth.sum()]
                    events[baseline].append(event_scores(episodes, alarms, float(fired.mean())))
            if name == "default" and number == 0:
                for part in model.parts:
                    print(part, hartool.profile(model, testing, part=part), flush=True)
            for target in arguments.verify if name == "default" else ():
                print(hartool.verify(model, testing, target=target), flush=True)

    print("\nby trial | precision | recall | found | alarmed | falls")
    for name, (hits, alarmed, falls) in trials.items():
        print(name, f"{hits / alarmed:.3f}", f"{hits / falls:.3f}", hits, alarmed, falls, sep=" | ")
    print("\nby event | precision | recall | false alarms an hour | delay | worst | radio")
    for name, parts in events.items():
        total = {key: np.array([part[key] or 0 for part in parts]) for key in parts[0]}
        found, false = total["detected"].sum(), total["false_alarms"].sum()
        print(
            f"{name} | {found / (found + false):.3f} | {found / total['falls'].sum():.3f} | "
            f"{false / total['hours'].sum():.1f} | "
            f"{total['delay_s'] @ total['detected'] / found:.2f} | "
            f"{total['worst_delay_s'].max():.1f} | "
            f"{np.average(total['radio_share'], weights=total['hours']):.1%}"
        )


if __name__ == "__main__":
    main()
