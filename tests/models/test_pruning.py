from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hartool
from hartool.models.hierarchy.derive import random_hierarchy
from hartool.models.hierarchy.pruning import Pruner
from tests.support.signals import SEEDS

# Shares that make leaves tie, or sit on the paper's thresholds of 1/2, 2/3, 4/5 and 8/9.
AWKWARD = np.array(
    [0, 1, 1111, 2000, 2500, 3333, 3334, 4999, 5000, 5001, 6666, 6667, 7500, 8000, 8889, 10000]
)


def random_pruner(classes, members, random):
    labels, children = [str(number) for number in range(classes)], []
    for _ in range(members):
        hierarchy = random_hierarchy(labels, random)
        numbers = {
            name: n for n, name in enumerate(hierarchy.children, classes + len(children) // 2)
        }
        children += [numbers.get(name) or int(name) for name in hierarchy.branches]
    return Pruner(np.array(children, np.uint16).reshape(-1, 2), classes, "none")


def every_leaf(pruner, answers):
    """Plain recursion through every node, as an oracle."""
    totals = np.zeros((len(answers), pruner.classes), np.int64)

    def descend(child, mass):
        if child < pruner.classes:
            totals[:, child] += mass
            return
        second = (mass * answers[:, child - pruner.classes] + 5000) // 10000
        for below, part in zip(
            pruner.children[child - pruner.classes].tolist(), (mass - second, second), strict=True
        ):
            descend(below, part)

    for member in range(pruner.members):
        descend(pruner.classes + member * (pruner.classes - 1), np.full(len(answers), 10000))
    return totals


def random_answers(pruner, random):
    shape = 100, len(pruner.children)
    kinds = [
        random.choice(AWKWARD, shape),
        random.randint(10001, size=shape),
        random.randint(4999, 5002, shape),
    ]
    return np.vstack([*kinds, np.full((1, shape[1]), 5000)])


@settings(max_examples=300)
@given(st.integers(2, 20) | st.sampled_from([64, 256]), SEEDS)
def test_pruned_equals_full_always(classes, seed):
    random = np.random.RandomState(seed)
    pruner = random_pruner(classes, 1, random)
    answers = random_answers(pruner, random)[:: 1 + classes // 20]
    full, asked = every_leaf(pruner, answers), {}
    for rule in ("none", "paper", "bound"):
        scores, asked[rule] = replace(pruner, rule=rule).kernel(answers)
        np.testing.assert_array_equal(scores.argmax(axis=1), full.argmax(axis=1))
        np.testing.assert_array_equal(scores.max(axis=1), full.max(axis=1))
        assert ((scores == full) | (scores == 0)).all()
        for found, expected in zip(
            (scores, asked[rule]), replace(pruner, rule=rule).reference(answers), strict=True
        ):
            np.testing.assert_array_equal(found, expected)
    assert (asked["bound"] <= asked["paper"]).all()
    assert (asked["paper"] <= asked["none"]).all()


@given(st.integers(2, 12), st.integers(2, 6), SEEDS)
def test_an_ensemble_is_the_mean_of_whole_members(classes, members, seed):
    random = np.random.RandomState(seed)
    pruner = random_pruner(classes, members, random)
    answers = random_answers(pruner, random)
    expected = (every_leaf(pruner, answers) + members // 2) // members
    np.testing.assert_array_equal(pruner.kernel(answers)[0], expected)
    np.testing.assert_array_equal(pruner.reference(answers)[0], expected)
    with pytest.raises(hartool.InputError):
        replace(pruner, rule="bound")


@pytest.mark.parametrize(("likelier", "paper", "bound"), [(6667, 3, 2), (6668, 2, 2), (5400, 3, 3)])
def test_the_papers_threshold_is_two_thirds_for_a_depth_of_one(likelier, paper, bound):
    balanced = Pruner(np.array([[5, 6], [0, 1], [2, 3]], np.uint16), 4, "paper")
    answers = np.array([[likelier - 1, 5000, 8000]])
    assert balanced.kernel(answers)[1].item() == paper
    assert replace(balanced, rule="bound").kernel(answers)[1].item() == bound


def test_every_random_tree_is_as_likely():
    random = np.random.RandomState(0)
    shapes = [
        frozenset(map(frozenset, random_hierarchy("abcd", random).leaves.values()))
        for _ in range(3000)
    ]
    counts = [shapes.count(shape) for shape in set(shapes)]
    assert len(counts) == 15
    assert 150 < min(counts) < max(counts) < 250
