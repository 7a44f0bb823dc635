"""Each kernel against its reference, and each reference against the float that it stands for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, softmax

import hartool
from hartool.fixed.activation import SIGMOID_ONE, Relu, Sigmoid
from hartool.fixed.arithmetic import INT32_MAX
from hartool.fixed.decide import Decide
from hartool.fixed.dense import Dense, NarrowDense
from hartool.fixed.scale import Scale
from tests.support.signals import SEEDS, int16_rows

EVERY_INT16 = np.arange(-32768, 32768).astype(np.int16)[:, None]


def both(layer, rows):
    rows = np.asarray(rows, np.int16)
    expected = layer.reference(rows.astype(np.int64))
    np.testing.assert_array_equal(layer.kernel(rows), expected)
    assert (np.abs(expected) <= layer.bound(np.abs(rows.astype(np.int64)).max(axis=0))).all()
    return expected


@given(st.floats(-32768, 32767), st.floats(0.01, 16000))
def test_scaling_is_within_a_step_of_float(centre, factor):
    found = both(Scale.quantise(np.array([centre]), np.array([factor]), 3000), EVERY_INT16)
    assert np.abs(found - np.clip((EVERY_INT16 - centre) * factor, -3000, 3000)).max() < 1.4


def test_half_a_step_rounds_up_for_both_signs():
    rows = [[-3], [-2], [-1], [0], [1], [2], [3]]
    halve = Scale.quantise(np.zeros(1), np.array([0.5]), 100)
    assert both(halve, rows).ravel().tolist() == [-1, -1, 0, 0, 1, 1, 2]
    narrow = NarrowDense.fitting(np.ones((1, 1), np.int8), np.zeros(1, np.int32), np.array([32768]))
    assert both(narrow, rows).ravel().tolist() == [-1, -1, 0, 0, 1, 1, 2]


def test_a_value_on_the_clip_and_a_step_either_side():
    rows = [[99], [100], [101], [-99], [-100], [-101]]
    found = both(Scale.quantise(np.zeros(1), np.ones(1), 100), rows)
    assert found.ravel().tolist() == [99, 100, 100, -99, -100, -100]


@given(st.data(), st.integers(1, 40), st.integers(1, 9), SEEDS)
def test_dense_layers(data, inputs, outputs, seed):
    random = np.random.default_rng(seed)
    weights = random.integers(-128, 128, (outputs, inputs), np.int8)
    biases = random.integers(-(2**30), 2**30, outputs, np.int32)
    rows = data.draw(int16_rows(8, inputs))
    exact = rows.astype(object) @ weights.T.astype(object) + biases
    assert both(Dense(weights, biases), rows).tolist() == exact.tolist()
    narrow = NarrowDense.fitting(weights, biases, np.full(inputs, 32768))
    assert np.abs(both(narrow, rows) - exact / 2**narrow.shift).max() <= 0.5


def test_a_sum_that_just_fits_is_exact_and_one_more_is_refused():
    weights, rows = np.full((1, 511), -128, np.int8), np.full((1, 511), -32768)
    room = INT32_MAX - 511 * 128 * 32768
    assert both(Dense(weights, np.array([room], np.int32)), rows).item() == INT32_MAX
    with pytest.raises(hartool.InputError, match="could reach 2,147,483,648"):
        Dense(weights, np.array([room + 1], np.int32)).bound(np.full(511, 32768))


@pytest.mark.parametrize("count", [1, 2, 3, 4, 7, 64])
def test_relu(count):
    rows = np.resize(EVERY_INT16, (65536 // count, count))
    np.testing.assert_array_equal(both(Relu(count), rows), rows.clip(0))


@pytest.mark.parametrize("unit", [3.0, 170.5, 4096.0])
def test_the_sigmoid_is_within_a_thousandth_of_float(unit):
    found = both(Sigmoid.quantise(1, unit), EVERY_INT16) / SIGMOID_ONE
    assert np.abs(found - expit(EVERY_INT16 / unit)).max() < 0.0011


def decide(stage, scores):
    scores = np.array(scores, np.int64)
    np.testing.assert_array_equal(stage.kernel(scores), stage.reference(scores))
    return stage.reference(scores)


@given(st.integers(2, 256), st.floats(-8, -4), SEEDS)
def test_confidence_is_the_softmax(classes, exponent, seed):
    step = 10**exponent
    scores = np.rint(np.random.default_rng(seed).normal(0, 3, (20, classes)) / step)
    shares = softmax(scores * step, axis=1)
    winners, confidences = decide(Decide.quantise(classes, step), scores).T
    np.testing.assert_array_equal(winners, shares.argmax(axis=1))
    assert np.abs(confidences / 10000 - shares.max(axis=1)).max() < 0.003


def test_equal_scores_go_to_the_first_and_extremes_do_not_wrap():
    low, high = -INT32_MAX - 1, INT32_MAX
    scores = [[5, 5, 5], [low, high, high], [low, low, high], [4, 5, 4]]
    found = decide(Decide.quantise(3, 1e-6), scores).tolist()
    assert found == [[0, 3333], [1, 5000], [2, 10000], [1, 3333]]
