import numpy as np
import pandas as pd
import pytest

import hartool
from hartool.features.sampling import even_runs, majority_labels, warn_of_resampling
from hartool.reading.clock import nominal_rate
from hartool.reading.recording import Recording

RANDOM = np.random.default_rng(0)
TICKS = np.arange(500)


def runs(times, values, rate_hz=50.0):
    codes = np.zeros(len(values), np.int32)
    recording = Recording("r", "", ("v",), np.array(values, float)[:, None], times, ("a",), codes)
    return list(even_runs(recording, ["v"], [1.0], rate_hz))


@pytest.mark.parametrize(
    "times",
    [
        TICKS / 50,
        TICKS / 50 + RANDOM.uniform(-0.004, 0.004, 500),
        TICKS // 5 / 10,
        TICKS // 50.0,
        None,
    ],
    ids=["even", "jitter", "bursts", "whole seconds", "no times"],
)
def test_samples_at_the_models_rate_are_left_alone(times):
    values = RANDOM.integers(-999, 999, 500)
    (run,) = runs(times, values)
    np.testing.assert_array_equal(run.samples[:, 0], values)
    assert times is None or nominal_rate(times) == 50


@pytest.mark.parametrize("own_rate", [20, 52, 104, 400])
def test_another_rate_is_resampled(own_rate, caplog):
    times = np.arange(10 * own_rate) / own_rate
    (run,) = runs(times, 1000 * np.sin(times))
    assert len(run.samples) in (498, 499, 500)
    assert np.abs(run.samples[:, 0] - 1000 * np.sin(np.arange(len(run.samples)) / 50)).max() < 6
    table = pd.DataFrame({"time": times, "acc_x": 1.0})
    warn_of_resampling(hartool.read(table), "acc_x", 50)
    assert ("resampled" in caplog.text) == (own_rate != 52)


def test_what_is_too_fast_does_not_fold_down():
    times = np.arange(4000) / 400
    (run,) = runs(times, 1000 * np.sin(2 * np.pi * 51 * times))
    assert np.abs(run.samples[2:-2]).max() < 30


def test_a_few_dropped_samples_are_filled_in():
    kept = np.delete(TICKS, [100, 200, 201, 202])
    (run,) = runs(kept / 50, kept)
    np.testing.assert_array_equal(run.samples[:, 0], TICKS)
    assert nominal_rate(kept / 50) == 50


@pytest.mark.parametrize("jump", [3.0, -4.0], ids=["gap", "clock that wraps"])
def test_a_jump_in_time_ends_a_run(jump):
    first, second = runs(TICKS / 50 + jump * (TICKS >= 300), TICKS)
    assert (len(first.samples), len(second.samples), second.start) == (300, 200, 6 + jump)


def test_clipping_is_reported(caplog):
    (run,) = runs(None, [1e9, -1e300, 5])
    assert run.samples[:, 0].tolist() == [32767, -32768, 5]
    assert "2 values of v are beyond the model's range" in caplog.text


def test_milliseconds_taken_for_seconds_are_refused():
    with pytest.raises(hartool.InputError, match=r"0.05 Hz.*time \(ms\)"):
        runs(TICKS * 20.0, TICKS)


def test_a_window_has_the_label_of_most_of_its_samples():
    codes = np.array([0, 0, 0, 1, 1, 1, 0, 0, -1, -1, -1, 2, 1, 2, 2, 0])
    assert majority_labels(codes, np.array([0, 2, 4, 8, 12]), 4).tolist() == [0, 1, 0, -1, 2]


def test_a_coarse_clock_that_starts_mid_tick_shows_its_rate_and_its_gaps():
    kept = np.delete(np.arange(35, 1500), np.s_[615:715])
    assert nominal_rate(kept // 50.0) == 50
    assert [run.samples[:, 0].tolist() for run in runs(kept // 50.0, kept)] == [
        list(range(35, 650)),
        list(range(750, 1500)),
    ]


@pytest.mark.parametrize(("measured", "nominal"), [(51.2, 51.2), (102.4, 102.4), (50.13, 50)])
def test_the_nominal_rate(measured, nominal):
    assert nominal_rate(TICKS / measured) == nominal


@pytest.mark.parametrize("late_s", [0.012, 0.019, 0.1])
@pytest.mark.parametrize("lost", [[], [105, 305, 306]], ids=["none lost", "some lost"])
def test_late_arrivals_are_not_dropped_samples(late_s, lost):
    arrivals = np.maximum.accumulate(TICKS / 50 + late_s * (TICKS % 25 == 12)) + TICKS * 1e-7
    assert nominal_rate(np.delete(arrivals, lost)) == 50


@pytest.mark.parametrize("rate", [60, 104, 208])
def test_dropped_samples_show_on_a_clock_of_milliseconds(rate):
    ticks = np.arange(5000)
    assert nominal_rate(np.round(ticks[ticks % 30 != 7] / rate, 3)) == pytest.approx(rate, rel=5e-3)
