"""A score that rests on the order of the activities is found out, and `auto` does without it."""

import json

import pytest

import hartool
from tests.support import falls, routines, zoo


@pytest.fixture(scope="module")
def scripted():
    return hartool.read(routines.by_a_script([1, 2, 3, 4]))


@pytest.fixture(scope="module")
def newcomers():
    return hartool.read(routines.by_a_script([5, 6]))


def test_a_crf_that_has_learnt_the_script_is_warned_of_and_shown_up(scripted, newcomers, caplog):
    hartool.train(scripted, "crf", keep_order=True, **routines.WINDOWS)
    hartool.train(routines.in_any_order([1, 2, 3, 4]), "crf", **routines.WINDOWS)
    assert "order" not in caplog.text
    model = hartool.train(scripted, "crf", **routines.WINDOWS)
    assert "owes much of its score to the order" in caplog.text
    recorded, reordered = (hartool.evaluate(model, newcomers, reorder=own) for own in (False, True))
    assert (recorded["reordered"], reordered["reordered"]) == (False, True)
    assert recorded["macro_f1"] > 0.95 > 0.8 > reordered["macro_f1"]


def test_compare_reorders_what_it_tests(scripted):
    def score(**options):
        result = hartool.compare(scripted, "crf", folds=2, **options, **routines.WINDOWS)
        return result["models"]["crf"]["macro_f1"]["mean"]

    assert score() > 0.95 > 0.8 > score(reorder=True)


def test_compare_takes_models_with_a_memory():
    data, names = routines.in_any_order([1, 2, 3, 4]), ["svm", "svm:memory", "svm:memory:lag=2"]
    result = hartool.compare(data, names, folds=2, reorder=True, **routines.WINDOWS)
    plain, prompt, late = (result["models"][name]["macro_f1"]["mean"] for name in names)
    assert plain + 0.08 < prompt < late
    for name in ("crf:memory", "lda:memory", "svm/ovo:memory"):
        with pytest.raises(hartool.InputError, match="leave out :memory"):
            hartool.compare(data, name)


@pytest.mark.slow
def test_auto_learns_the_script_only_if_told_to(scripted, newcomers, monkeypatch):
    # With no limit, no compiler is needed.
    monkeypatch.setenv("PATH", "")
    trials = []
    free = hartool.train(scripted, "auto", trials=trials, **routines.WINDOWS)
    routine = hartool.train(scripted, "auto", keep_order=True, **routines.WINDOWS)
    assert hartool.evaluate(free, newcomers)["macro_f1"] < 0.9
    assert hartool.evaluate(routine, newcomers)["macro_f1"] > 0.95
    (chosen,) = (trial for trial in trials if trial["chosen"])
    assert chosen["flash_bytes"] is None
    assert 0.6 < chosen["reordered_macro_f1"] < 0.9


@pytest.mark.parametrize("options", [{"model": "auto"}, {"model": "svm", "memory": True}], ids=str)
def test_too_little_to_validate_on_is_refused_or_warned_of(options, caplog):
    levels = {"a": 0, "b": 1, "c": 2}
    with pytest.raises(hartool.InputError, match="too few labelled windows"):
        hartool.train(routines.wearer(1, "ab", levels, bout_s=4), **options)
    rare = routines.wearer(1, "a" * 8 + "c" + "b" * 8, levels, bout_s=3)
    hartool.train(rare, features="mean", window_s=3, hop_s=3, **options)
    assert "no fold has a whole window of c" in caplog.text
    assert "windows say little" in caplog.text


def test_the_command_says_that_it_reordered(run, model_file, recordings):
    words = ["evaluate", model_file, recordings, "--subjects", 4, "--reorder"]
    assert "random order" in run(*words).stdout
    assert json.loads(run(*words, "--json").stdout)["reordered"]


def test_falls_have_no_order():
    with pytest.raises(hartool.InputError, match="leave out --reorder"):
        hartool.evaluate(zoo.cascade(), falls.dataset(), reorder=True)
