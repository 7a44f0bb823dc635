import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hartool.features.vector import Vector
from tests.support.signals import single_rows


@given(
    single_rows(200, 1), st.integers(-200, 200) | st.integers(-8, 16), st.integers(-(2**29), 2**29)
)
def test_the_kernel_equals_the_reference_on_any_bits(rows, exponent, offset):
    for centre in (0, offset):
        vector = Vector(np.array([exponent], np.int16), np.array([centre], np.int32))
        np.testing.assert_array_equal(vector.kernel(rows), vector.reference(rows))


def test_rounding_saturation_and_values_that_are_no_numbers():
    values = [0.49, 0.5, -0.5, 1.5, -2.5, 32767.5, -1e30, np.inf, -np.inf, np.nan, -0.0, 1e-45]
    codes = Vector.identity(1, ()).kernel(np.array(values)[:, None])
    assert codes.ravel().tolist() == [0, 1, -1, 2, -3, 32767, -32768, 32767, -32768, 0, 0, 0]


def test_a_feature_that_single_precision_cannot_resolve_is_named(caplog):
    Vector.quantise(np.array([0.5, 1.7e9]), np.array([1.0, 10.0]), ("fine", "epoch"))
    assert "cannot resolve feature epoch" in caplog.text
