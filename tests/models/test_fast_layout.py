"""The fast layout of trees gives every integer that the small one gives."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesClassifier, GradientBoostingClassifier
from sklearn.exceptions import NotFittedError
from sklearn.tree import DecisionTreeClassifier

import hartool
from hartool import Flat
from hartool.models.learners.fast_layout import FastBoostedLayer, FastForestLayer
from hartool.models.learners.tree_set import TreeSet
from hartool.models.model import as_model
from tests.support import zoo
from tests.support.signals import SEEDS


def in_both_layouts(small, features):
    fast = as_model(small.with_layout("fast"))
    assert fast.layers[0].kind.startswith("fast_")
    found = fast.trace(features)
    zoo.assert_traces_equal(found, as_model(small).trace(features))
    zoo.assert_traces_equal(found, fast.trace(features, "reference"))
    return found


def chain(nodes, feature=0):
    """Make a tree whose first children form a chain. Its leaves hold 0 and 1 in turn."""
    children = np.column_stack([np.arange(nodes) + 1, -1 - np.arange(nodes) % 2]).astype(np.int32)
    children[-1, 0] = -1 - nodes % 2
    features, thresholds = np.full(nodes, feature, np.int16), -np.arange(nodes, dtype=np.int16)
    return TreeSet(np.zeros(1, np.int32), features, thresholds, children)


PURE = np.eye(2, dtype=np.int32) * 65536


@given(
    SEEDS,
    st.integers(1, 12),
    st.sampled_from([2, 3, 33, 75]),
    st.sampled_from([1, 7, 8, 255, 256, 2047]),
    st.sampled_from([2, 300, 65536]),
)
def test_forests_of_any_shape(seed, depth, classes, inputs, spread):
    """Many features leave few bits for links, so that jumps and long runs of votes are common."""
    random = np.random.default_rng(seed)
    features = (random.integers(spread, size=(300, inputs)) - 32768).astype(np.int16)
    learner = ExtraTreesClassifier(3, max_depth=depth, random_state=seed)
    in_both_layouts(Flat(learner).fit(features[::2], np.arange(150) % classes), features)


@pytest.mark.parametrize("classes", [2, 5])
@pytest.mark.parametrize(("inputs", "depth"), [(3, 2), (1500, 7)])
def test_boosted_trees(classes, inputs, depth):
    features = np.random.default_rng(0).integers(-32768, 32768, (300, inputs), np.int16)
    learner = GradientBoostingClassifier(n_estimators=4, max_depth=depth, max_features=2)
    flat = Flat(learner, random_state=0).fit(features[::2], np.arange(150) % classes)
    in_both_layouts(flat, features)


def test_a_value_on_a_threshold_and_a_step_either_side():
    features = np.array([[-32768], [-32767], [8], [12], [32766], [32767]], np.int16)
    flat = Flat(DecisionTreeClassifier()).fit(features, [0, 1, 1, 2, 2, 3])
    probes = np.array([[-32768], [-32767], [9], [10], [11], [32766], [32767]], np.int16)
    assert in_both_layouts(flat, probes).winners.tolist() == [0, 1, 1, 1, 2, 2, 3]


def test_a_tree_that_is_one_leaf_gives_a_tie_to_the_first_class():
    flat = Flat(DecisionTreeClassifier()).fit(np.zeros((4, 1)), [0, 1] * 2)
    found = in_both_layouts(flat, np.zeros((1, 1)))
    assert (found.scores.tolist(), found.winners.tolist()) == ([[5000, 5000]], [0])


@pytest.mark.parametrize("nodes", range(9, 15))
def test_a_first_child_that_just_fits_a_link_and_one_that_needs_a_jump(nodes):
    rows = np.zeros((nodes + 1, 2047), np.int16)
    rows[:, -1] = 1 - np.arange(nodes + 1)
    found = FastForestLayer(chain(nodes, 2046), 2047, PURE).kernel(rows)
    assert found.argmax(axis=1).tolist() == [step % 2 for step in range(nodes + 1)]


@pytest.mark.parametrize("size", [32767, 32768, 32769, 65535, 65536, 2**29])
def test_boosted_leaves_either_side_of_16_bits(size):
    values, biases = np.array([size, -size], np.int32), np.array([5], np.int32)
    found = FastBoostedLayer(chain(1), 1, values, biases, 1).kernel(np.array([[1], [0]], np.int16))
    assert found.ravel().tolist() == [5 + 2 * size, 5 - 2 * size]


def test_the_largest_tree_runs_and_one_more_node_is_refused():
    # With one feature, a link spans 8,191 cells. A node takes three, and two more for its jump.
    nodes = 14199
    rows = np.arange(1, -nodes - 1, -97, dtype=np.int16)[:, None]
    layer = FastForestLayer(chain(nodes), 1, PURE)
    np.testing.assert_array_equal(layer.kernel(rows), layer.reference(rows))
    with pytest.raises(hartool.InputError, match="limit the depth, or use the small layout"):
        replace(layer, trees=chain(nodes + 1))


def test_the_zoo_has_jumps_and_wide_leaves():
    (forest,) = zoo.get("fast-jumps").layers
    cells = forest.config().values["cells"]
    assert np.count_nonzero((cells[:-2] >> 8 == 2) & (cells[2:] == 0)) >= 3
    values = zoo.get("fast-boosting").layers[0].values
    assert values.min() < -32768 < 32768 < values.max()


def test_a_copy_in_another_layout_equals_a_fit_in_it_and_leaves_the_original_alone():
    small, fast = zoo.get("forest").estimator, zoo.get("fast-forest").estimator
    before = as_model(small).id
    copy = small.with_layout("fast")
    assert as_model(copy).id == as_model(fast).id != before
    assert (clone(copy).layout, small.layout, as_model(small).id) == ("fast", "small", before)
    assert as_model(fast.with_layout("small")).id == before


def test_a_learner_without_trees_is_the_same_in_either_layout():
    svm = zoo.get("svm")
    assert as_model(svm.estimator.with_layout("fast")).id == svm.id


def test_an_unknown_layout_and_an_unfitted_model_are_refused():
    with pytest.raises(hartool.InputError, match="'quick' is no layout of trees; choose from"):
        Flat(DecisionTreeClassifier(), layout="quick").fit([[0], [1]], [0, 1])
    with pytest.raises(hartool.InputError, match="None is no layout"):
        zoo.get("forest").estimator.with_layout(None)
    with pytest.raises(NotFittedError):
        Flat().with_layout("fast")


@pytest.mark.parametrize(
    ("name", "kind"), [("tree", "fast_forest"), ("boosting --trees 4", "fast_boosted")]
)
def test_the_command_line(run, recordings, name, kind):
    run("train", recordings, "--layout", "fast", "--model", *name.split())
    assert hartool.load("model.pkl").layers[0].kind == kind
    assert "116 decisions, 0 mismatches" in run("verify", "model.pkl", recordings).stdout
