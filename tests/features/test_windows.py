"""The front end: C against the integer reference, and that against SciPy in float."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, stats

import hartool
from hartool.features.imu import fft, reference
from hartool.features.imu.preset import gravity_filter, imu_features
from hartool.features.presets import make_front_end
from tests.support import zoo
from tests.support.signals import channel, int16_rows

LENGTHS = st.one_of(st.integers(4, 200), st.sampled_from([4, 12, 13, 192, 193, 768, 769, 1024]))


@settings(max_examples=150)
@given(st.data(), LENGTHS, st.integers(1, 6), st.booleans(), st.floats(0.5, 2000))
def test_the_kernels_equal_the_reference(data, window, channels, median, rate_hz):
    hop = data.draw(st.integers(1, window + 5))
    names = zoo.SIX_AXES[:channels]
    # Any order and subset, so that work shared between features is used and dropped every way.
    features = data.draw(st.permutations(imu_features(names)))[: data.draw(st.integers(1, 97))]
    features = data.draw(
        st.sampled_from([features, sorted(features, key=lambda f: f.split(":")[1])])
    )
    front_end = zoo.windows(names, window, hop, rate_hz, median, features)
    samples = data.draw(int16_rows(window + 2 * hop + data.draw(st.integers(0, hop - 1)), channels))
    expected = front_end.reference(samples)
    assert len(expected) == 3
    np.testing.assert_array_equal(front_end.kernel(samples), expected)


def test_the_reference_never_calls_c(monkeypatch):
    model = zoo.get("imu")
    for module in ("features.imu.windows", "fixed.stage", "fixed.native"):
        monkeypatch.setattr(f"hartool.{module}.lib", None)
    assert len(model.trace(np.ones((150, 6), np.int16), "reference").winners) == 1
    with pytest.raises(AttributeError):
        model.trace(np.ones((150, 6), np.int16))


@given(channel(50))
def test_the_median_is_scipys_a_sample_late(samples):
    found = reference.median_of_three(samples.astype(np.int64))
    np.testing.assert_array_equal(found[2:], signal.medfilt(samples.astype(float), 3)[1:-1])
    assert found[0] == found[1] == samples[0]


@given(channel(600), st.floats(5, 400))
def test_gravity_is_within_a_step_of_a_low_pass_at_a_quarter_hertz(samples, rate_hz):
    gain, shift = gravity_filter(rate_hz)
    weight, start = gain / 2**shift, float(samples[0])
    exact = signal.lfilter([weight], [1, weight - 1], samples - start) + start
    assert np.abs(reference.gravity(samples.astype(np.int64), gain, shift) - exact).max() < 1
    assert -np.log(1 - weight) * rate_hz / (2 * np.pi) == pytest.approx(0.25, rel=0.08)


def float_power(rows):
    length = rows.shape[1]
    size = fft.size_for(length)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(length), np.arange(1, size // 2 + 1)) / size)
    return np.abs(signal.detrend(rows, type="constant") @ waves) ** 2


def check_against_float(x, y):
    """The errors that docs/reference/features.md states."""
    length = x.shape[1]
    a, b = reference.Signal(x), reference.Signal(y)
    spread = np.ptp(x, axis=1)

    def error(kind, exact, unit=1):
        signals = (a, b, a)[: reference.KINDS[kind].signals]
        found = reference.KINDS[kind].reference(*signals)
        return np.abs(found - np.clip(exact * unit, -32767, 32767)) / unit

    assert (error("mean", x.mean(axis=1)) <= 0.5).all()
    assert not error("min", x.min(axis=1)).any()
    assert not error("max", x.max(axis=1)).any()
    assert not error("iqr", stats.iqr(x, axis=1, interpolation="nearest")).any()
    assert (error("magnitude_area", (2 * abs(x) + abs(y)).mean(axis=1)) <= 0.5).all()
    assert (error("std", x.std(axis=1)) <= 0.5 + spread / 2000).all()
    variance = np.minimum(x.var(axis=1), 32767 * 512)
    assert (error("variance", variance, 1 / 512) <= 256 + spread * (1 + spread / 2000)).all()
    rise = np.polyfit(np.arange(length), x.T, 1)[0] * (length - 1)
    assert (error("trend", rise) <= 0.5 + spread / 1000).all()
    skew, kurtosis = stats.skew(x, axis=1), stats.kurtosis(x, axis=1)
    assert (error("skew", skew, 1024) <= 0.02 + 0.01 * abs(skew)).all()
    assert (error("kurtosis", kurtosis, 128) <= 0.05 + 0.02 * abs(kurtosis)).all()
    assert (error("correlation", stats.pearsonr(x, y, axis=1).statistic, 16384) <= 0.002).all()
    power = float_power(x)
    assert (error("entropy", stats.entropy(power, base=2, axis=1), 1024) <= 0.05).all()
    peaks = reference.KINDS["peak_frequency"].reference(a)
    assert (power[np.arange(len(x)), peaks - 1] >= 0.95 * power.max(axis=1)).all()


@pytest.mark.parametrize("length", [13, 64, 90, 150, 300])
@pytest.mark.parametrize("size", [3, 300, 6000])
def test_features_are_close_to_scipys(length, size):
    random = np.random.default_rng(length)
    time = np.arange(length) / length
    tone = np.sin(random.uniform(0, 40, (200, 1)) * time) * random.uniform(0, 2, (200, 1))
    x = np.rint(size * (tone + random.laplace(size=tone.shape) / 3 + time) - 900).astype(np.int64)
    check_against_float(x.clip(-32767, 32767), x // 2 + random.integers(-size, size, x.shape))


@pytest.mark.real_data
def test_features_are_close_to_scipys_on_real_recordings(real_data):
    dataset = hartool.read(real_data / "hapt", subjects=1)
    for stream in make_front_end(dataset).streams(dataset):
        windows = sliding_window_view(stream.samples.astype(np.int64), 150, axis=0)[::100]
        for axis in range(6):
            check_against_float(windows[:, axis], windows[:, axis - 1])


@pytest.mark.parametrize("level", [-32768, 0, 32767])
def test_a_constant_signal_has_only_a_level(level):
    front_end = zoo.windows(("gyro_x", "gyro_y"))
    row = front_end.kernel(np.full((150, 2), level, np.int16))[0]
    for name, value in zip(front_end.features, row, strict=True):
        assert value == (level if name.startswith(("mean", "min", "max")) else 0), name
