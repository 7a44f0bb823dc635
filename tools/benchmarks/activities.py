"""Prints the tables of docs/benchmarks/activities.md: `auto` on new wearers, in any order."""

import argparse
import logging
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import hartool
from hartool.reading.recording import UNLABELLED
from hartool.reading.reordering import reordered
from tools.benchmarks.elm import TEST_SUBJECTS

HELD_OUT = {"hapt": TEST_SUBJECTS, "wisdm": ",".join(map(str, range(4, 49, 4)))}
SHUFFLES, PROFILED_DECISIONS = 5, 100
VERIFIED_DECISIONS = {"host": None, "stm32": 200, "msp430": 30}
ROOMY = {"max_flash": "16k", "max_ram": "4k"}
CASES: dict[str, dict[str, Any]] = {
    "no limit": {},
    "16k, 4k": ROOMY,
    "16k, 4k, 60,000": {**ROOMY, "max_ops": 60_000},
    "6k, 1k, 20,000": {"max_flash": "6k", "max_ram": "1k", "max_ops": 20_000},
    "16k, 4k, 60,000, keep order": {**ROOMY, "max_ops": 60_000, "keep_order": True},
    "G2553": {"target": "msp430", "board": "lpmsp430g2553"},
}


def without_transitions(dataset: hartool.Dataset) -> hartool.Dataset:
    """Take the labels off HAPT's postural transitions, which leaves its six basic activities."""
    recordings = []
    for recording in dataset.recordings:
        names = recording.label_names
        is_basic = np.array([*("_TO_" not in name for name in names), False])[recording.label_codes]
        codes = np.where(is_basic, recording.label_codes, UNLABELLED).astype(np.int32)
        recordings.append(replace(recording, label_codes=codes))
    return replace(dataset, recordings=tuple(recordings))


def reordered_scores(model: hartool.Model, testing: hartool.Dataset) -> list[float]:
    """Give each shuffle's macro-F1 over the basic activities. Saying a transition is a mistake."""
    scores = []
    for seed in range(SHUFFLES):
        result = hartool.evaluate(model, reordered(without_transitions(testing), seed))
        scores.append(
            np.mean([own["f1"] for own in result["per_class"].values() if own["support"]])
        )
    return list(map(float, scores))


def measured(folder: Path, case: str, seed: int) -> tuple[hartool.Model, dict[str, Any]]:
    options = CASES[case]
    # The smallest board's sensor has no gyroscope.
    channels = "acc" if "board" in options else None
    training = hartool.read(folder, exclude_subjects=HELD_OUT[folder.name], channels=channels)
    testing = hartool.read(folder, subjects=HELD_OUT[folder.name], channels=channels)
    trials: list[dict[str, Any]] = []
    started = time.perf_counter()
    model = hartool.train(training, "auto", trials=trials, seed=seed, **options)
    seconds = time.perf_counter() - started
    (chosen,) = (trial for trial in trials if trial["chosen"])
    where = {key: options[key] for key in ("target", "board") if key in options}
    cost = hartool.profile(model, testing, max_decisions=PROFILED_DECISIONS, **where)
    scores = reordered_scores(model, testing)
    return model, {
        "data": folder.name,
        "limits": case,
        **{key: chosen[key] for key in ("model", "preset", "features", "rate_hz", "delay_s")},
        "reordered": f"{np.mean(scores):.3f} ({min(scores):.3f} to {max(scores):.3f})",
        "as_recorded": round(hartool.evaluate(model, testing)["macro_f1"], 3),
        **{key: value for key, value in cost.items() if key.endswith(("flash_bytes", "ram_bytes"))},
        "ops": cost["per_decision"],
        "search_s": round(seconds),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder named hapt or wisdm")
    parser.add_argument("--case", action="append", choices=CASES, help="only these limits")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--save", type=Path, help="a folder to keep the models in")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    for case in arguments.case or CASES:
        model, row = measured(arguments.data, case, arguments.seed)
        testing = hartool.read(arguments.data, subjects=HELD_OUT[arguments.data.name])
        for target, most in VERIFIED_DECISIONS.items():
            found = hartool.verify(model, testing, target=target, max_decisions=most)
            row[f"mismatches on {target}"] = f"{found['mismatches']} of {found['decisions']}"
        print(row, flush=True)
        if arguments.save:
            hartool.save(model, arguments.save / f"{arguments.data.name}, {case}.pkl")


if __name__ == "__main__":
    main()
