import tracemalloc

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.datasets import load_digits, make_circles, make_classification
from sklearn.model_selection import GridSearchCV

import hartool
from hartool import ELM, RegularizedELM, WeightedELM
from hartool.fixed.arithmetic import INT32_MAX
from hartool.fixed.dense import worst_sums
from hartool.models.elm.solve import LeastSquares
from hartool.models.elm.weighting import class_weights
from hartool.models.model import as_model
from tests.support.sklearn_checks import each_check


def imbalanced(rows):
    return make_classification(
        rows, 8, n_informative=5, n_classes=3, weights=[0.7, 0.2], flip_y=0, random_state=0
    )


def fixed_point(estimator, features):
    return hartool.predict(estimator, features)["label"].to_numpy()


@each_check(
    [
        ELM(16),
        RegularizedELM(64),
        WeightedELM(64),
        WeightedELM(32, hidden="dense", activation="sigmoid"),
    ]
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_clone_repr_and_grid_search():
    estimator = WeightedELM(32, weighting="W2", random_state=1)
    assert repr(clone(estimator)) == "WeightedELM(n_nodes=32, random_state=1, weighting='W2')"
    features, labels = make_circles(200, noise=0.05, factor=0.5, random_state=0)
    search = GridSearchCV(estimator, {"n_nodes": [1, 64], "C": np.logspace(1, 2, 2)}, cv=3)
    assert search.fit(features, labels).best_params_["n_nodes"] == 64
    assert (fixed_point(search, features) == labels).mean() > 0.98


@pytest.mark.parametrize("rows", [30, 1500], ids=["fewer rows than nodes", "more"])
@pytest.mark.parametrize("weighting", ["W1", "W2"])
def test_the_weights_are_both_forms_of_equation_8(rows, weighting):
    features, labels = imbalanced(rows)
    estimator = WeightedELM(48, C=7, weighting=weighting, random_state=0).fit(features, labels)
    H, T = estimator.hidden_values(features), 2 * np.eye(3)[labels] - 1
    factors = np.where((labels == 0) & (weighting == "W2"), 0.618, 1)
    W = np.diag(factors / np.bincount(labels)[labels])
    small = H.T @ np.linalg.inv(np.eye(rows) / 7 + W @ H @ H.T) @ W @ T
    large = np.linalg.inv(np.eye(48) / 7 + H.T @ W @ H) @ H.T @ W @ T
    np.testing.assert_allclose(estimator.output_weights_, small, atol=1e-9)
    np.testing.assert_allclose(estimator.output_weights_, large, atol=1e-9)


@pytest.mark.parametrize("rows", [30, 300])
def test_the_plain_elm_is_the_pseudo_inverse_and_the_regularised_one_equation_6(rows):
    features, labels = imbalanced(rows)
    T = 2 * np.eye(3)[labels] - 1
    plain = ELM(48, hidden="dense", random_state=0).fit(features, labels)
    H = plain.hidden_values(features)
    np.testing.assert_allclose(plain.output_weights_, np.linalg.pinv(H) @ T, atol=1e-7)
    ridged = RegularizedELM(48, C=2, hidden="dense", random_state=0).fit(features, labels)
    expected = np.linalg.solve(np.eye(48) / 2 + H.T @ H, H.T @ T)
    np.testing.assert_allclose(ridged.output_weights_, expected, atol=1e-9)


def test_weighting_recalls_the_rare_class():
    random = np.random.default_rng(0)
    labels = (np.arange(4000) % 50 == 0).astype(int)
    features = random.normal(size=(4000, 2)) + labels[:, None] * 1.2
    rare = features[labels == 1]
    assert RegularizedELM(32, random_state=0).fit(features, labels).predict(rare).mean() < 0.3
    assert WeightedELM(32, random_state=0).fit(features, labels).predict(rare).mean() > 0.7


def test_the_other_weightings():
    classes, counts = np.array(["a", "b", "c"]), np.array([100, 4, 0])
    np.testing.assert_allclose(class_weights("sqrt", classes, counts), [1 / 60, 1 / 12, 0])
    assert class_weights({"c": 3, "a": 1, "b": 2}, classes, counts).tolist() == [1, 2, 3]


def test_memory_does_not_grow_with_rows_times_nodes():
    def peak(rows):
        features, labels = imbalanced(rows)
        tracemalloc.start()
        WeightedELM(256, random_state=0).fit(features, labels).predict(features)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    # A row's hidden values would take 2,048 bytes.
    assert (peak(40000) - peak(4000)) / 36000 < 100


@pytest.mark.parametrize("hidden", ["hadamard", "dense"])
@pytest.mark.parametrize("activation", ["relu", "sigmoid"])
@pytest.mark.parametrize("kind", [ELM, RegularizedELM, WeightedELM])
def test_fixed_point_agrees_with_float(kind, hidden, activation):
    features, labels = load_digits(return_X_y=True)
    estimator = kind(200, hidden=hidden, activation=activation, random_state=0)
    held_out = estimator.fit(features[::2], labels[::2]).predict_proba(features[1::2])
    decisions = hartool.predict(estimator, features[1::2])
    assert (held_out.argmax(axis=1) == labels[1::2]).mean() > 0.9
    assert (decisions["label"] == held_out.argmax(axis=1)).mean() >= 0.99
    assert np.abs(decisions["confidence"] - held_out.max(axis=1)).mean() < 0.01


@pytest.mark.parametrize(
    "distort",
    [
        lambda x: (x - x.min()) / (np.ptp(x) + 1),
        lambda x: x * 1e-20,
        lambda x: x * [1e6, 1, 1e-3, 1, 1, 1, 1, 1] + [5e6, 0, 0, 2e4, 0, 0, 0, 0],
        lambda x: np.column_stack([x, np.full(len(x), 0.1), np.zeros(len(x))]),
        lambda x: np.rint(x * 2).astype(np.int16) + np.int16(32000),
    ],
    ids=["all in [0, 1)", "tiny", "one in the millions", "constant", "int16 near the top"],
)
def test_the_scale_of_a_feature_does_not_matter(distort):
    features, labels = imbalanced(600)
    features = distort(features)
    estimator = WeightedELM(128, random_state=0).fit(features, labels)
    found = fixed_point(estimator, features)
    assert (found == estimator.predict(features)).mean() >= 0.99
    assert (found == labels).mean() > 0.85


def test_rounding_with_feedback_beats_plain_rounding():
    random = np.random.default_rng(0)
    hidden = np.maximum(random.normal(size=(2000, 6)) @ random.normal(size=(6, 64)), 0)
    problem = LeastSquares(hidden.__getitem__, (hidden[:, 0] > 1).astype(int), np.ones(2000), 64, 2)
    exact = problem.solve(1.0)
    integers, step = problem.solve_in_int8(1.0, np.full(64, 1000))
    plain = np.rint(exact / step)
    assert np.std(hidden @ (integers * step - exact)) < np.std(hidden @ (plain * step - exact)) / 2


def test_output_weights_shrink_until_their_sums_fit():
    hidden = np.random.default_rng(0).choice([-1.0, 1.0], (2, 900))
    problem = LeastSquares(hidden.__getitem__, np.arange(2), np.ones(2), 900, 2)
    limits = np.full(900, 65536)
    integers, step = problem.solve_in_int8(1.0, limits)
    assert INT32_MAX / 2 < worst_sums(integers.T, limits).max() <= INT32_MAX
    np.testing.assert_allclose(hidden @ integers * step, [[1, -1], [-1, 1]], atol=0.01)


def test_a_class_that_a_fold_lacks_is_never_said():
    features, labels = imbalanced(300)
    names = np.array(["walk", "None", "sit"])[labels]
    estimator = WeightedELM(32, random_state=0).fit(features[labels != 2], names[labels != 2])
    assert set(fixed_point(estimator, features)) == {"walk", "None"}


def test_named_features_are_matched_by_name():
    features, labels = imbalanced(100)
    table = pd.DataFrame(features, columns=[f"acc_x (part {i})" for i in range(8)])
    estimator = ELM(16, random_state=0).fit(table, labels)
    shuffled = hartool.predict(estimator, table.iloc[:, ::-1], use_float=True)
    np.testing.assert_array_equal(shuffled["label"], estimator.predict(table))
    assert as_model(estimator).describe()["channels"] == list(table.columns)


@pytest.mark.parametrize(
    ("parameters", "shape", "classes", "message"),
    [
        ({"n_nodes": 4097}, (9, 2), 2, "nodes must be from 1 to 4,096"),
        ({"n_nodes": 2.5}, (9, 2), 2, "whole number"),
        ({"C": 0}, (9, 2), 2, "C must be a positive"),
        ({"C": np.nan}, (9, 2), 2, "C must be a positive"),
        ({"hidden": "sparse"}, (9, 2), 2, "hadamard, dense"),
        ({"activation": "tanh"}, (9, 2), 2, "relu, sigmoid"),
        ({"weighting": "W3"}, (9, 2), 2, "W1, W2, sqrt"),
        ({"weighting": {0: 1}}, (9, 2), 2, "no weight for class 1"),
        ({}, (9, 2048), 2, "features must be from 1 to 2,047"),
        ({}, (600, 2), 257, "classes must be from 2 to 256"),
        ({}, (9, 2), 1, "only one class"),
    ],
)
def test_bad_settings_and_sizes_are_refused(parameters, shape, classes, message):
    with pytest.raises(hartool.InputError, match=message):
        WeightedELM(**parameters).fit(np.zeros(shape), np.arange(shape[0]) % classes)
