"""Every score says what labelled time it left out, and when it rests on a handful of windows."""

import re

import numpy as np
import pandas as pd
import pytest

import hartool
from hartool.reading.synthetic import synthetic_recording
from tests.support import falls, zoo


def with_taps(seconds, apart_s, subject=1):
    """A minute of activities, and then takes of tapping, each after that much of a gap."""
    random, parts = np.random.default_rng(subject), [synthetic_recording(subject, 60)]
    for length in seconds:
        take = parts[0][: round(50 * length)].assign(label="tap")
        take["time"] += parts[-1]["time"].max() + 0.02 + apart_s
        take["acc_x"] = random.normal(0, 2, len(take))
        parts.append(take)
    return pd.concat(parts)


def test_a_class_with_no_window_is_named_beside_the_score(run, model_file):
    with_taps([1] * 10, 5).to_csv("taps.csv", index=False)
    result = run("evaluate", model_file, "taps.csv")
    assert "all of tap (10.0 s)" in result.stdout
    assert "tap never fills most of a window, so it is not scored" in result.stderr
    lost = hartool.evaluate(hartool.load(model_file), "taps.csv")["left_out"]["tap"]
    assert lost == {"seconds": 10, "of_seconds": 10, "takes": 10, "of_takes": 10}


def test_lost_takes_are_counted_and_the_advice_keeps_them(caplog):
    table = with_taps([1] * 10 + [7], 5)
    hartool.train(table, "tree")
    (window,) = re.findall(r"10 of 11 takes of tap give no.*--window of about (.*)", caplog.text)
    caplog.clear()
    result = hartool.evaluate(hartool.train(table, "tree", window_s=float(window)), table)
    assert result["left_out"].get("tap", {"takes": 0})["takes"] == 0
    assert "takes of" not in caplog.text


def test_a_take_that_its_neighbours_outvote_is_left_out(model):
    table = synthetic_recording(4, 60)
    table.loc[200:229, "label"] = "tap"
    assert hartool.evaluate(model, table)["left_out"]["tap"]["seconds"] == 0.6


def test_a_handful_of_windows_is_said_to_be_so(model, caplog):
    result = hartool.evaluate(model, synthetic_recording(4, 60)[:400])
    assert list(result["few_windows"].values()) == [3]
    assert "a handful" in caplog.text


def test_compare_says_so_too(run):
    pd.concat([with_taps([1] * 4, 5, subject) for subject in (1, 2)]).to_csv("taps.csv")
    assert "all of tap (8.0 s)" in run("compare", "taps.csv", "--models", "lda").stdout


def test_a_fall_too_short_for_the_cascade_is_not_passed_over():
    short = falls.trial("fall", 0)[80:120].assign(subject=9)
    table = pd.concat([falls.session(9), short.assign(time=short["time"] + 900)])
    lost = hartool.evaluate(zoo.cascade(), table)["left_out"]["fall"]
    assert (lost["takes"], lost["of_takes"]) == (1, 3)
    assert lost["seconds"] == pytest.approx(2, abs=0.5)
