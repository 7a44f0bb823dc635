import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import load_digits, load_iris, make_classification
from sklearn.ensemble import (
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

import hartool
from hartool import Flat
from hartool.models.model import as_model
from tests.support.signals import SEEDS
from tests.support.sklearn_checks import each_check

TREES = [
    DecisionTreeClassifier(max_depth=7),
    RandomForestClassifier(15, max_depth=6, class_weight="balanced"),
    ExtraTreesClassifier(5),
    GradientBoostingClassifier(n_estimators=8, max_features="sqrt"),
]
DIGITS, NUMBERS = load_digits(return_X_y=True)


@each_check([Flat(), Flat(LinearSVC()), Flat(RandomForestClassifier(3))])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def on_device(estimator, features):
    model = as_model(estimator)
    trace, expected = model.trace(features), model.trace(features, "reference")
    np.testing.assert_array_equal(trace.scores, expected.scores)
    return trace.scores / 10000


@pytest.mark.parametrize("classes", [2, 10])
@pytest.mark.parametrize("learner", TREES, ids=lambda learner: type(learner).__name__)
def test_trees_give_scikit_learns_probabilities(learner, classes):
    features, labels = (DIGITS * 4000 - 32768).astype(np.int16), NUMBERS % classes
    flat = Flat(learner, random_state=0).fit(features[::2], labels[::2])
    original = clone(learner).set_params(random_state=0).fit(features[::2], labels[::2])
    expected = original.predict_proba(features)
    np.testing.assert_allclose(flat.predict_proba(features), expected, atol=1e-12)
    assert np.abs(on_device(flat, features) - expected).max() < 0.01
    assert (on_device(flat, features).argmax(axis=1) == original.predict(features)).mean() >= 0.998


@pytest.mark.parametrize("classes", [2, 10])
def test_linear_models_give_scikit_learns_probabilities(classes):
    labels = NUMBERS % classes
    platt = CalibratedClassifierCV(LinearSVC(C=0.1), cv=3, ensemble=False)
    for learner, original in [(LogisticRegression(max_iter=500),) * 2, (LinearSVC(C=0.1), platt)]:
        flat = Flat(learner, random_state=0).fit(DIGITS[::2], labels[::2])
        z_scores = flat.coding_.standardiser.transform(DIGITS)
        expected = original.fit(z_scores[::2], labels[::2]).predict_proba(z_scores)
        np.testing.assert_allclose(flat.predict_proba(DIGITS), expected, atol=1e-3)
        assert np.abs(on_device(flat, DIGITS) - expected).max() < 0.005


@given(SEEDS, st.integers(1, 12), st.integers(2, 40), st.sampled_from([2, 300, 65536]))
def test_packed_trees_of_any_shape_equal_the_reference(seed, depth, classes, spread):
    random = np.random.default_rng(seed)
    features = (random.integers(spread, size=(300, 5)) - 32768).astype(np.int16)
    learner = ExtraTreesClassifier(3, max_depth=depth, random_state=seed)
    flat = Flat(learner).fit(features[::2], np.arange(150) % classes)
    assert np.abs(on_device(flat, features) - flat.predict_proba(features)).max() < 0.002


def test_a_value_on_a_threshold_and_a_step_either_side():
    features = np.array([[-32768], [-32767], [8], [12], [32766], [32767]], np.int16)
    flat = Flat(DecisionTreeClassifier()).fit(features, [0, 1, 1, 2, 2, 3])
    probes = np.array([[-32768], [-32767], [9], [10], [11], [32766], [32767]], np.int16)
    assert on_device(flat, probes).argmax(axis=1).tolist() == [0, 1, 1, 1, 2, 2, 3]


def test_float_features_of_any_size():
    features, labels = make_classification(1500, 6, n_informative=4, n_classes=3, random_state=0)
    features = features * [1e-9, 0.1, 1, 1e6, 1, 0] + [0, 0.5, 0, 5e6, 0, 7]
    flat = Flat(RandomForestClassifier(20), random_state=0).fit(features[::2], labels[::2])
    assert (on_device(flat, features).argmax(axis=1) == flat.predict(features)).mean() >= 0.998


def test_an_outlier_does_not_blur_the_other_rows_and_a_hopeless_tail_is_warned_of(caplog):
    features, labels = load_iris(return_X_y=True)
    features[0] = 99999
    flat = Flat(RandomForestClassifier(10), random_state=0).fit(features, labels)
    rest = features[1:]
    np.testing.assert_array_equal(on_device(flat, rest).argmax(axis=1), flat.predict(rest))
    assert not caplog.text
    Flat(DecisionTreeClassifier()).fit(10.0 ** np.arange(30)[:, None], np.arange(30) % 2)
    assert "fixed point differs from float" in caplog.text


def test_class_weights_go_to_the_classes_that_they_name():
    features, labels = load_iris(return_X_y=True)
    learner = DecisionTreeClassifier(max_depth=2, class_weight={2: 100}, random_state=0)
    expected = clone(learner).fit(features, labels + 1).predict(features)
    np.testing.assert_array_equal(
        Flat(learner).fit(features, labels + 1).predict(features), expected
    )
    with pytest.raises(hartool.InputError, match="two sides"):
        hartool.NestedDichotomy(learner).fit(features, labels)


def test_a_tree_that_is_one_leaf_and_ties():
    flat = Flat(DecisionTreeClassifier()).fit(np.zeros((6, 1)), [0, 1, 2] * 2)
    assert on_device(flat, np.zeros((1, 1))).argmax() == 0


def test_over_32767_nodes_with_256_features_and_classes():
    random = np.random.default_rng(0)
    features, labels = random.integers(-32768, 32768, (3000, 256), np.int16), np.arange(3000) % 256
    flat = Flat(ExtraTreesClassifier(12, max_features=1), random_state=0).fit(features, labels)
    assert len(flat.layers_[0].trees.features) > 32767
    np.testing.assert_array_equal(on_device(flat, features[:300]).argmax(axis=1), labels[:300])


@pytest.mark.parametrize(
    "learner",
    [
        KNeighborsClassifier(),
        GradientBoostingClassifier(n_estimators=2, init=KNeighborsClassifier()),
    ],
)
def test_a_learner_that_cannot_be_exported_works_in_float_and_is_refused_with_the_list(
    learner, tmp_path
):
    flat = Flat(learner).fit(DIGITS[:300], NUMBERS[:300] % 2)
    assert (
        hartool.predict(flat, DIGITS[:300], use_float=True)["label"] == NUMBERS[:300] % 2
    ).mean() > 0.9
    for action in (hartool.export, hartool.save):
        with pytest.raises(
            hartool.InputError, match="can be exported are LogisticRegression, LinearSVC"
        ):
            action(flat, tmp_path / "out")


@pytest.mark.parametrize(
    ("learner", "message"), [(RidgeClassifier(), "no probabilities"), (3, "not a scikit")]
)
def test_what_is_no_probabilistic_classifier_is_refused(learner, message):
    with pytest.raises(hartool.InputError, match=message):
        Flat(learner).fit(DIGITS[:50], NUMBERS[:50])


@pytest.mark.parametrize(
    "name", ["logistic", "svm", "tree", "forest --trees 5", "boosting --trees 9 --depth 2"]
)
def test_each_flat_model_on_the_command_line(run, recordings, name):
    run("train", recordings, "--model", *name.split())
    assert "116 decisions, 0 mismatches" in run("verify", "model.pkl", recordings).stdout
    assert hartool.evaluate(hartool.load("model.pkl"), recordings)["accuracy"] > 0.9


def test_train_takes_scikit_learns_own_classifiers(recordings):
    assert hartool.train(recordings, DecisionTreeClassifier()).describe()["stages"] == [
        "windows",
        "forest",
        "pick",
    ]
    scores = hartool.evaluate(hartool.train(recordings, KNeighborsClassifier(1)), recordings)
    assert (scores["accuracy"], scores["agreement"]) == (1, None)
