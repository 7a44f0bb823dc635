"""The smoothing stage: its integers, what it gains, and what it must not learn."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hartool
from hartool.fixed.decide import FULL_CONFIDENCE
from hartool.models.memory.fitting import HeldOut, added_delay, choose_smoothing
from hartool.models.memory.layers import KEEP_ALL, Recall
from hartool.models.memory.memory import Smoothing
from tests.support import routines, zoo
from tests.support.signals import SEEDS


@pytest.fixture(scope="module")
def training():
    return hartool.read(routines.in_any_order([1, 2, 3, 4]))


@pytest.fixture(scope="module")
def testing():
    return hartool.read(routines.in_any_order([5, 6, 7]))


@given(SEEDS, st.sampled_from([2, 3, 12, 256]), st.sampled_from([10, 5000, 2**20]))
def test_the_kernel_equals_the_reference_in_any_pieces(seed, classes, spread):
    random = np.random.default_rng(seed)
    layer = Recall(random.choice([0, 1, 2000, KEEP_ALL - 1], classes).astype(np.int16))
    evidence = random.integers(-spread, spread, (12, classes), np.int32)
    push = layer.streamer()
    found = np.vstack([push(evidence[:5]), push(evidence[5:])])
    np.testing.assert_array_equal(found, layer.reference(evidence))


@pytest.mark.parametrize("name", ["forest", "svm", "boosting", "odd-logistic", "one-input"])
@pytest.mark.parametrize("lag", [0, 2])
def test_the_integers_follow_the_float_filter(name, lag):
    model = zoo.remembering(zoo.get(name), lag)
    scale = 1 if name == "one-input" else 300
    rows = np.random.default_rng(1).normal(0, scale, (300, model.front_end.inputs))
    _, shares = model.decode(rows, "online")
    scores = model.trace(rows.astype(np.float32)).scores / FULL_CONFIDENCE
    assert np.abs(scores - shares).mean() < 0.01


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("logistic", {}),
        ("svm", {}),
        ("welm", {"nodes": 32}),
        ("mlp", {"nodes": 8}),
        ("forest", {"trees": 5, "depth": 4}),
        ("hierarchy", {}),
    ],
    ids=str,
)
def test_every_model_gains_from_a_memory(training, testing, model, options):
    plain, remembering = (
        hartool.train(training, model, memory=memory, **options, **routines.WINDOWS)
        for memory in (False, True)
    )
    before, after = (hartool.evaluate(own, testing, reorder=True) for own in (plain, remembering))
    assert after["macro_f1"] > before["macro_f1"] + 0.08
    assert after["agreement"] > 0.97
    assert 0 < remembering.describe()["memory_delay_s"] < 4
    assert "memory_delay_s" not in plain.describe()
    assert hartool.verify(remembering, testing, max_decisions=50)["mismatches"] == 0


def test_a_model_that_rejects_takes_a_memory_too(training, testing):
    plain, remembering = (
        hartool.train(training, "logistic", memory=memory, reject="c", **routines.WINDOWS)
        for memory in (False, True)
    )
    before, after = (hartool.evaluate(own, testing)["macro_f1"] for own in (plain, remembering))
    assert after > before
    assert hartool.verify(remembering, testing, max_decisions=50)["mismatches"] == 0


def test_two_classes_and_a_lag(testing):
    training, testing = (routines.in_any_order(own, "ab") for own in ([1, 2, 3], [5, 6, 7]))
    prompt, late = (
        hartool.train(training, "logistic", memory=True, lag=lag, **routines.WINDOWS)
        for lag in (0, 3)
    )
    assert (prompt.lag, late.lag, late.with_lag(0).lag) == (0, 3, 0)
    assert late.describe()["memory_delay_s"] > prompt.describe()["memory_delay_s"] + 1
    assert (
        hartool.evaluate(late, testing)["macro_f1"] > hartool.evaluate(prompt, testing)["macro_f1"]
    )


def test_a_file_an_activity_still_gives_a_memory_that_lets_go(tmp_path, testing):
    for subject, (level, label) in itertools.product([1, 2, 3], enumerate("abc")):
        table = routines.wearer(10 * subject + level, label, {label: level}, bout_s=120)
        table.assign(subject=subject).to_csv(tmp_path / f"{label}{subject}.csv", index=False)
    model = hartool.train(tmp_path, "logistic", memory=True, **routines.WINDOWS)
    assert hartool.evaluate(model, testing)["macro_f1"] > 0.85


def test_no_activity_is_expected_after_any_other():
    model = hartool.train(
        routines.by_a_script([1, 2, 3]), "logistic", memory=True, **routines.WINDOWS
    )
    for row, own in enumerate(model.memory.smoothing.transitions()):
        assert np.ptp(np.delete(own, row)) == 0


def test_validation_takes_no_memory_where_activities_do_not_last():
    random = np.random.default_rng(0)
    codes = random.integers(0, 3, 3000)
    logs = 2 * np.eye(3)[codes] + random.normal(size=(3000, 3))
    logs -= np.log(np.exp(logs).sum(axis=1, keepdims=True))
    smoothing = choose_smoothing([HeldOut(logs, codes, np.array([3000]))], 0)
    assert not smoothing.keeps.any()
    # These scores claim half of what they know.
    assert smoothing.sharpness == pytest.approx(2, rel=0.15)


def test_the_delay_is_how_much_later_a_change_is_seen():
    codes = np.repeat([0, 1, 0], 40)
    held = HeldOut(np.log(np.where(np.eye(2)[codes], 0.7, 0.3)), codes, np.array([120]))
    stubborn = Smoothing(1.0, np.zeros(2), np.full(2, 0.99))
    late = np.flatnonzero(held.winners(stubborn)[40:] == 1)[0]
    assert added_delay(held, stubborn, 0) == late > 2
    assert added_delay(held, stubborn._replace(keeps=np.zeros(2)), 0) == 0


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("crf", {"memory": True}, "memory of its own; leave out --memory"),
        (hartool.CRF(), {"memory": True}, "memory of its own; leave out --memory"),
        ("awelm", {"memory": True}, "memory of its own"),
        ("auto", {"memory": False, "lag": 2}, "leave out --no-memory or --lag"),
        ("logistic", {"memory": True, "lag": -1}, "lag"),
        ("logistic", {"memory": True, "lag": 10**6}, "lag"),
    ],
    ids=str,
)
def test_refusals(training, model, options, message):
    with pytest.raises(hartool.InputError, match=message):
        hartool.train(training, model, **options, **routines.WINDOWS)
