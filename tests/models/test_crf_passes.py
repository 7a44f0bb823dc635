"""The float passes against enumeration of every path, and their gradients against differences."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.special import softmax

import hartool
from hartool.models.crf import weighting
from hartool.models.crf.learning import Learner
from hartool.models.crf.passes import Sequences
from tests.support.signals import SEEDS


def every_path(emissions, transitions):
    steps, classes = emissions.shape
    paths = np.array(list(product(range(classes), repeat=steps)))
    scores = emissions[np.arange(steps), paths].sum(axis=1)
    return paths, softmax(scores + transitions[paths[:, :-1], paths[:, 1:]].sum(axis=1))


def enumerated_marginals(emissions, transitions, lag):
    rows = []
    for step in range(len(emissions)):
        paths, odds = every_path(emissions[: step + lag + 1], transitions)
        rows.append(np.bincount(paths[:, step], odds))
    return np.array(rows)


@st.composite
def chains(draw):
    random, classes = np.random.default_rng(draw(SEEDS)), draw(st.integers(2, 5))
    lengths = np.array(draw(st.lists(st.integers(1, 5), min_size=1, max_size=3)))
    emissions = random.normal(0, 2, (lengths.sum(), classes))
    codes = random.integers(classes, size=len(emissions), dtype=np.int32)
    return emissions, random.normal(0, 2, (classes, classes)), lengths, codes


def split(values, lengths):
    return np.split(values, np.cumsum(lengths)[:-1])


@given(chains(), st.sampled_from([0, 1, 2, 9, None]))
def test_marginals_and_their_likelihood(chain, lag):
    emissions, transitions, lengths, codes = chain
    reach = 9 if lag is None else lag
    expected = np.vstack(
        [enumerated_marginals(e, transitions, reach) for e in split(emissions, lengths)]
    )
    sequences = Sequences(emissions, transitions, lengths)
    np.testing.assert_allclose(sequences.marginals(lag), expected, atol=1e-12)
    weights = np.arange(1.0, len(codes) + 1)
    loss = sequences.online_loss(codes, weights, reach, np.zeros(len(transitions)))
    assert loss.value == pytest.approx(-weights @ np.log(expected[np.arange(len(codes)), codes]))


@given(chains())
def test_viterbi_and_the_sequence_likelihood(chain):
    emissions, transitions, lengths, codes = chain
    best, likelihood = [], 0
    for part, truth in zip(split(emissions, lengths), split(codes, lengths), strict=True):
        paths, odds = every_path(part, transitions)
        best += paths[odds.argmax()].tolist()
        likelihood += np.log(odds[(paths == truth).all(axis=1)].item())
    sequences = Sequences(emissions, transitions, lengths)
    assert sequences.viterbi().tolist() == best
    assert sequences.sequence_loss(codes, np.ones(len(codes))).value == pytest.approx(-likelihood)


def test_the_softmax_margin_adds_a_cost_to_every_wrong_step():
    random = np.random.default_rng(0)
    z_scores, codes = random.normal(size=(4, 2)), np.array([0, 0, 1, 0], np.int32)
    schedule = hartool.CRF(
        0, chain_theta=0, weighting="margin", margin=3, objective="sequence"
    ).schedule()
    learner, flat = Learner(z_scores, codes, np.array([4]), 2, schedule), random.normal(size=10)
    parameters = learner.unpack(flat)
    paths, odds = every_path(parameters.emissions(z_scores), parameters.transitions)
    costly = odds * np.exp((paths != codes) @ np.array([1, 1, 3, 1]))
    expected = np.log(costly.sum() / odds[(paths == codes).all(axis=1)].item())
    assert learner.loss(flat, np.ones(4))[0] == pytest.approx(expected)


@pytest.mark.parametrize("classes", [2, 3, 4, 5])
@pytest.mark.parametrize("kind", [None, "margin"])
@pytest.mark.parametrize(("objective", "lag"), [("online", 0), ("online", 3), ("sequence", 0)])
def test_gradients_with_weights_and_unlabelled_steps(classes, kind, objective, lag):
    random = np.random.default_rng(classes)
    codes = random.integers(-1, classes, 30, np.int32)
    schedule = hartool.CRF(0.3, weighting=kind, objective=objective, lag=lag).schedule()
    learner = Learner(random.normal(size=(30, 3)), codes, np.array([12, 1, 17]), classes, schedule)
    flat, weights = random.normal(size=classes * (4 + classes)), random.random(30) * (codes >= 0)
    numeric = approx_fprime(flat, lambda at: learner.loss(at, weights)[0], 1e-7)
    np.testing.assert_allclose(learner.loss(flat, weights)[1], numeric, atol=1e-4)


@pytest.mark.parametrize("objective", ["online", "sequence"])
def test_wild_parameters_give_a_finite_loss(objective):
    random = np.random.default_rng(0)
    schedule = hartool.CRF(objective=objective, lag=4).schedule()
    codes = random.integers(0, 3, 500, np.int32)
    learner = Learner(random.normal(size=(500, 2)), codes, np.array([500]), 3, schedule)
    value, gradient = learner.loss(random.normal(0, 1e4, 18), np.ones(500))
    assert np.isfinite([value, *gradient]).all()


@pytest.mark.parametrize("beta", [1, 2])
def test_dynamic_weights_are_the_marginal_times_the_slope_of_the_expected_f_score(beta):
    random = np.random.default_rng(0)
    marginals, codes = random.dirichlet([1, 1, 1], 40), random.choice(3, 40, p=[0.7, 0.2, 0.1])
    own, counts = marginals[np.arange(40), codes], np.bincount(codes)
    hits = np.bincount(codes, own)
    false_alarms = marginals.sum(axis=0) - hits

    def expected_f(hits):
        precision, recall = hits / (hits + false_alarms), hits / counts
        return np.mean((1 + beta**2) * precision * recall / (beta**2 * precision + recall))

    slopes = approx_fprime(hits, expected_f)
    np.testing.assert_allclose(
        weighting.dynamic_weights(marginals, codes, beta), own * slopes[codes], 1e-5
    )


def test_fixed_weights_give_each_class_the_same_total():
    codes = np.array([0, 0, 0, -1, 2])
    np.testing.assert_allclose(weighting.inverse_frequency(codes, 3), [2 / 3] * 3 + [0, 2])
