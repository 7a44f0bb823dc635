"""Prints the table of docs/benchmarks/peers.md, and draws its plot. Needs the `benchmark` extra."""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot

import hartool
from hartool.features.presets import make_front_end
from hartool.models.inputs import first_decisions
from tools.benchmarks.elm import TEST_SUBJECTS
from tools.benchmarks.peer_models import peer_rows

PROFILED_DECISIONS = 100
PAPERS_70 = "mean,std,skew,kurtosis,iqr,entropy,peak_frequency,correlation,magnitude_area"
OURS: dict[str, dict[str, Any]] = {
    "auto, 8k / 2k / 40,000": {"max_flash": "8k", "max_ram": "2k", "max_ops": 40_000},
    "auto, 4k / 2k / 25,000": {"max_flash": "4k", "max_ram": "2k", "max_ops": 25_000},
    "crf, which learns the script": {"model": "crf", "keep_order": True},
    "welm": {"model": "welm"},
    "logistic, 70 features": {"model": "logistic", "only": PAPERS_70},
    "10 trees of depth 10": {"model": "forest", "trees": 10, "depth": 10, "only": PAPERS_70},
    "30 trees of depth 12": {"model": "forest", "only": PAPERS_70},
}
OURS |= {
    f"{name}, fast": {**own, "layout": "fast"} for name, own in OURS.items() if "trees" in name
}


def our_rows(training: hartool.Dataset, testing: hartool.Dataset) -> Iterator[dict[str, Any]]:
    for name, options in OURS.items():
        started = time.perf_counter()
        model = hartool.train(training, **{"model": "auto", **options})
        seconds = time.perf_counter() - started
        cost = hartool.profile(model, testing, max_decisions=PROFILED_DECISIONS)
        yield {
            "name": f"hartool, {name}",
            "macro_f1": hartool.evaluate(model, testing)["macro_f1"],
            "flash": cost["flash_bytes"],
            "ram": cost["ram_bytes"],
            **cost["per_decision"],
            "note": f"{model!r}, {seconds:.0f} s, "
            f"{hartool.verify(model, testing, target='host')['mismatches']} mismatches",
        }


def host_speed(model: hartool.Model, dataset: hartool.Dataset) -> None:
    for copies in (1, 10):
        data = replace(dataset, recordings=dataset.recordings * copies)
        seconds = []
        for _ in range(3):
            started = time.perf_counter()
            hartool.predict(model, data)
            seconds.append(time.perf_counter() - started)
        recorded = sum(len(recording.values) for recording in data.recordings) / 50
        print(
            f"predict, {copies} x: {min(seconds):.2f} s, {recorded / min(seconds):,.0f} x real time"
        )


def plot(rows: list[dict[str, Any]], path: Path) -> None:
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "hartool", "font.size": 9})
    figure, axes = pyplot.subplots(figsize=(8, 4.2), layout="constrained")
    for maker, style in (("hartool", "oC0"), ("emlearn", "sC1"), ("m2cgen", "^C2")):
        own = [row for row in rows if row["name"].startswith(maker)]
        places = np.array([(row["flash"] / 1024, row["macro_f1"]) for row in own])
        axes.plot(*places.T, style, label=maker)
        for row, place in zip(own, places, strict=True):
            name = row["name"].partition(", ")[2].replace(" of depth ", " x ").replace(" trees", "")
            below = "loadable" in name or "70" in name
            axes.annotate(name, place, (4, -11 if below else 5), textcoords="offset points", size=8)
    axes.set(xscale="log", xlabel="flash with the features, KB", ylabel="macro-F1 on HAPT")
    axes.set_xticks([4, 8, 16, 32, 64, 128, 256], labels=[4, 8, 16, 32, 64, 128, 256])
    axes.minorticks_off()
    axes.set_xlim(3, 400)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hapt", type=Path)
    parser.add_argument("--plot", type=Path, help="an SVG file to write")
    parser.add_argument("--speed", action="store_true", help="time `predict`, and no more")
    arguments = parser.parse_args()
    training = hartool.read(arguments.hapt, exclude_subjects=TEST_SUBJECTS)
    if arguments.speed:
        host_speed(hartool.train(training), hartool.read(arguments.hapt))
        return
    testing = hartool.read(arguments.hapt, subjects=TEST_SUBJECTS)
    streams = [list(make_front_end(training).streams(part)) for part in (training, testing)]
    peers = peer_rows(streams[0], streams[1], first_decisions(streams[1], PROFILED_DECISIONS))
    rows = []
    for source in (peers, our_rows(training, testing)):
        for row in source:
            print(row, flush=True)
            rows.append(row)
    if arguments.plot:
        plot(rows, arguments.plot)


if __name__ == "__main__":
    main()
