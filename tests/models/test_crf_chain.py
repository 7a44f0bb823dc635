"""The fixed-point recursion against its reference and against float."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hartool
from hartool.fixed.logs import STEPS_PER_NAT
from hartool.fixed.wide import WideDense
from hartool.models.crf.chain import Chain
from hartool.models.crf.passes import Sequences
from tests.support.signals import SEEDS, int16_rows


def in_float(chain, emissions):
    lengths = np.array([len(emissions)])
    sequences = Sequences(emissions / STEPS_PER_NAT, chain.transitions / STEPS_PER_NAT, lengths)
    return sequences.marginals(chain.lag)


@given(
    SEEDS,
    st.sampled_from([2, 3, 12, 256]),
    st.integers(0, 6),
    st.integers(1, 20),
    st.integers(0, 27),
)
def test_the_kernel_equals_the_reference_up_to_the_bound(seed, classes, lag, steps, bits):
    random = np.random.default_rng(seed)
    most = 2**bits - 1

    def draw(*shape):
        return random.integers(-2 * most, 2 * most + 1, shape).clip(-most, most).astype(np.int32)

    chain, emissions = (
        Chain(draw(classes, classes), lag),
        draw(min(steps, 1024 // classes), classes),
    )
    expected = chain.reference(emissions.astype(np.int64))
    np.testing.assert_array_equal(chain.kernel(emissions), expected)
    assert (expected <= chain.bound(np.full(classes, most))).all()
    assert np.abs(expected.sum(axis=1) - 10000).max() <= 5 + classes / 2


@pytest.mark.parametrize("lag", [0, 1, 20, 255])
def test_marginals_are_within_a_hundredth_of_float(lag):
    random = np.random.default_rng(lag)
    sticky = (np.eye(4) * 6 + random.normal(size=(4, 4))) * STEPS_PER_NAT
    chain = Chain(sticky.astype(np.int32), lag)
    emissions = (random.normal(0, 0.5, (3000, 4)) * STEPS_PER_NAT).astype(np.int32)
    assert np.abs(chain.kernel(emissions) / 10000 - in_float(chain, emissions)).max() < 0.005


def test_a_million_steps_neither_underflow_nor_lock_in():
    chain = Chain((np.eye(3) * 12 * STEPS_PER_NAT).astype(np.int32), 0)
    emissions = np.zeros((1_000_020, 3), np.int32)
    emissions[:1_000_000] = np.array([40, -40, -40]) * STEPS_PER_NAT
    emissions[1_000_000:, 2] = 2 * STEPS_PER_NAT
    marginals = chain.kernel(emissions)
    assert marginals[999_999].tolist() == [10000, 0, 0]
    assert marginals[-1].tolist() == [0, 0, 10000]
    assert np.abs(marginals / 10000 - in_float(chain, emissions)).max() < 0.001


def test_emissions_that_could_overflow_are_refused():
    with pytest.raises(hartool.InputError, match="an emission with a transition could reach"):
        Chain(np.ones((2, 2), np.int32), 0).bound(np.full(2, 2**28 - 1))


@given(st.data(), st.integers(1, 40), st.integers(-3, 2), SEEDS)
def test_the_wide_layer_keeps_its_precision_at_any_size_of_weight(data, inputs, exponent, seed):
    random = np.random.default_rng(seed)
    weights, biases = random.normal(0, 10.0**exponent, (3, inputs)), random.normal(0, 1000, 3)
    layer, rows = WideDense.quantise(weights, biases, 32768), data.draw(int16_rows(8, inputs))
    expected = layer.reference(rows.astype(np.int64))
    np.testing.assert_array_equal(layer.kernel(rows), expected)
    largest = layer.bound(np.full(inputs, 32768)).max()
    assert np.abs(expected - (rows @ weights.T + biases)).max() <= 1 + largest / 1000
