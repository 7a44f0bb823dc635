import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import hadamard

import hartool
from hartool.models.elm.hadamard import Hadamard
from tests.support.signals import SEEDS

INPUTS = st.one_of(st.integers(1, 140), st.sampled_from([15, 16, 255, 256, 600]))


def draw(inputs, nodes, seed=0):
    return Hadamard.draw(inputs, nodes, 0.2, np.random.RandomState(seed))


@given(INPUTS, st.integers(1, 300), SEEDS)
def test_the_worst_input_for_each_node_stays_in_bounds_and_close_to_float(inputs, nodes, seed):
    layer, limit = draw(inputs, nodes, seed)
    matrix, offsets = layer.affine()
    worst = np.where(matrix.T[:32] < 0, -limit, limit)
    rows = np.vstack([worst, -worst, np.full((1, inputs), limit)])
    expected = layer.reference(rows)
    np.testing.assert_array_equal(layer.kernel(rows.astype(np.int16)), expected)
    assert (np.abs(expected) <= layer.bound(np.full(inputs, limit))).all()
    assert np.abs(expected - (rows @ matrix + offsets)).max() < 2 * layer.block**0.5


def test_a_block_is_two_rounds_of_signs_and_hadamard_matrices():
    layer, _ = draw(14, 32)
    for lane in (0, 1):
        first, second = (
            1 - 2 * (word >> np.arange(15, -1, -1) & 1) for word in layer.signs[0, :, 0, lane]
        )
        matrix = np.diag(first) @ hadamard(16) @ np.diag(second) @ hadamard(16) / 16
        np.testing.assert_allclose(layer.affine()[0][:, lane::2], matrix[:14])


def test_it_stores_two_bits_a_node():
    assert draw(70, 256)[0].signs.nbytes == 256 * 2 // 8


def test_inputs_that_could_overflow_are_refused():
    layer, limit = draw(70, 256)
    with pytest.raises(hartool.InputError, match="a hidden value could reach"):
        layer.bound(np.full(70, limit + 10))
