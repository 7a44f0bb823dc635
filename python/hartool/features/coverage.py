"""The labelled time that a front end's windows leave out, and that no score can speak for."""

import logging
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hartool.features.front_end import FrontEnd
from hartool.features.sampled import Sampled
from hartool.features.sampling import Run, even_runs, majority_labels
from hartool.logs import hushed
from hartool.reading.recording import UNLABELLED, Dataset, Recording, in_natural_order

log = logging.getLogger(__name__)

# A class that loses more than this share of its time, or of its takes, is warned of.
WORRYING_SHARE = 0.25
LeftOut = dict[str, dict[str, Any]]


def left_out(front_end: FrontEnd, dataset: Dataset, any_window: bool = False) -> LeftOut:
    """Count, for each label that loses any, the time and the takes that no window stands for.

    A take is an unbroken stretch of one label. It is lost if it gives its label to no window, or
    with `any_window`, if no window touches it. Other takes lose what lies in no labelled window.
    """
    if not isinstance(front_end, Sampled):
        return {}
    with hushed("hartool.features"):
        tables = [t for r in dataset.recordings for t in _takes(front_end, r, any_window)]
    found = {}
    for label, takes in pd.concat(tables).groupby("label") if tables else ():
        is_lost = takes["lost"] == takes["samples"]
        if takes["lost"].any():
            found[str(label)] = {
                "seconds": round(float(takes["lost"].sum() / front_end.rate_hz), 3),
                "of_seconds": round(float(takes["samples"].sum() / front_end.rate_hz), 3),
                "takes": int(is_lost.sum()),
                "of_takes": int((takes["samples"] > 0).sum()),
            }
    return {label: found[label] for label in in_natural_order(found)}


def is_worrying(lost: dict[str, Any]) -> bool:
    return (
        max(lost["seconds"] / lost["of_seconds"], lost["takes"] / lost["of_takes"]) > WORRYING_SHARE
    )


def warn_of_left_out(found: LeftOut, consequence: str) -> None:
    """Warn of each class that loses much. `consequence` is "learnt" or "scored"."""
    for label, lost in found.items():
        if not is_worrying(lost):
            continue
        if lost["seconds"] == lost["of_seconds"]:
            what = f"{label} never fills most of a window, so it is not {consequence}"
        elif lost["takes"]:
            what = (
                f"{lost['takes']} of {lost['of_takes']} takes of {label} give no window, "
                f"so they are not {consequence}"
            )
        else:
            what = (
                f"{lost['seconds']:.3g} of {lost['of_seconds']:.3g} s of {label} lie in no "
                f"labelled window, so they are not {consequence}"
            )
        log.warning("%s; %s", what, _advice(lost))


def _advice(lost: dict[str, Any]) -> str:
    if not lost["takes"]:
        return "a model trained with a shorter --window or --hop would use more"
    # Two thirds of a mean take leaves room for the shorter ones.
    seconds = min(lost["seconds"] / lost["takes"], lost["of_seconds"] / lost["of_takes"]) * 2 / 3
    step = 10 ** math.floor(math.log10(seconds))
    return (
        f"takes so short need a model trained with a --window of about {seconds // step * step:g}"
    )


def _takes(front_end: Sampled, recording: Recording, any_window: bool) -> Iterator[pd.DataFrame]:
    names = np.array(recording.label_names)
    for run in even_runs(
        recording, front_end.channels, front_end.steps_per_unit, front_end.rate_hz
    ):
        yield _takes_of_run(front_end, run, names, any_window)


def _takes_of_run(front_end: Sampled, run: Run, names: Any, any_window: bool) -> pd.DataFrame:
    codes, firsts = run.label_codes, front_end.first_samples(len(run.label_codes))
    length = front_end.window if any_window else front_end.labelled_samples
    given = majority_labels(codes, firsts, length)
    starts = np.flatnonzero(np.append(True, np.diff(codes) != 0))
    ends, labels = np.append(starts[1:], len(codes)), codes[starts]

    covered = np.zeros(len(codes), bool)
    for first in firsts if any_window else firsts[given != UNLABELLED]:
        covered[first : first + length] = True
    lost = np.add.reduceat(~covered, starts, dtype=np.int64)
    for code in () if any_window else np.unique(labels):
        own = firsts[given == code]
        touching = np.searchsorted(own, ends) - np.searchsorted(own, starts - length, "right")
        lost = np.where((labels == code) & (touching == 0), ends - starts, lost)
    known = labels != UNLABELLED
    return pd.DataFrame(
        {"label": names[labels[known]], "samples": (ends - starts)[known], "lost": lost[known]}
    )
