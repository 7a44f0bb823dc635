"""The running features: C against the integer reference, and that against plain float sums."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import hartool
from hartool.features.presets import make_front_end
from hartool.features.running.preset import running_features
from hartool.fixed.arithmetic import rough_log
from hartool.reading.synthetic import synthetic_recording
from hartool.training.search.front_ends import narrowed, with_fewer_samples
from tests.support import zoo
from tests.support.signals import int16_rows

TIME = np.arange(1500) / 50
STEPS_PER_OCTAVE = int(np.diff(rough_log(np.array([1024, 2048])))[0])


def last_row(features, **channels):
    front_end = zoo.running(tuple(channels), features=features)
    samples = np.rint(np.column_stack(list(channels.values()))).astype(np.int16)
    return front_end.kernel(samples[:1450])[-1].astype(float)


@settings(max_examples=150)
@given(st.data(), st.integers(2, 70), st.integers(2, 12), st.integers(1, 6), st.floats(5, 400))
def test_the_kernels_equal_the_reference(data, block, blocks, channels, rate_hz):
    names, hop = zoo.SIX_AXES[:channels], data.draw(st.integers(1, blocks + 1))
    # Any order and subset, so that work shared between features is used and dropped every way.
    features = data.draw(st.permutations(running_features(names, block * blocks, rate_hz)))
    features = features[: data.draw(st.sampled_from([1, 2, 5, 20, 300]))]
    filters = {"smoothing": data.draw(st.integers(0, 14)), "steering": data.draw(st.integers(0, 8))}
    front_end = zoo.running(names, block, blocks, hop, rate_hz, features, **filters)
    samples = data.draw(int16_rows(block * (blocks + 2 * hop) + block // 2, channels))
    expected = front_end.reference(samples)
    assert len(expected) == 3
    np.testing.assert_array_equal(front_end.kernel(samples), expected)

    push, cuts = front_end.streamer(), data.draw(st.lists(st.integers(0, len(samples)), max_size=4))
    np.testing.assert_array_equal(
        np.vstack([*map(push, np.split(samples, sorted(cuts)))]), expected
    )


def test_sums_and_extremes_are_those_of_the_window():
    x = np.random.default_rng(0).normal(0, 900, 1500) + 40 * TIME
    names = ["mean:x", "trend:x", "high:x", "low:x", "falling:x"]
    mean, trend, high, low, falling = last_row(names, x=x)
    window, one = x[1300:1450], rough_log(np.array([1]))[0]
    assert mean == pytest.approx(window.mean(), abs=1)
    assert trend == pytest.approx(window[100:].mean() - window[:50].mean(), abs=1)
    reaches = 2 ** ((np.array([high, low]) - one) / STEPS_PER_OCTAVE)
    np.testing.assert_allclose(reaches, [window.max() - mean, mean - window.min()], rtol=0.07)
    assert falling == (np.diff(np.rint(x[1299:1450])) < 0).sum()


def test_an_earlier_feature_is_that_of_the_window_before_or_else_of_the_first():
    kinds = ["mean", "trend", "size", "deviation"]
    names = [f"{when}{kind}:x" for when in ("", "earlier_") for kind in kinds]
    samples = np.random.default_rng(0).integers(-9000, 9000, (900, 1), np.int16)
    now, earlier = np.hsplit(zoo.running(("x",), hop=1, features=names).kernel(samples), 2)
    np.testing.assert_array_equal(earlier[[0, *range(3, len(now))]], now[[0, *range(len(now) - 3)]])


@pytest.mark.parametrize("name", ["deviation:x", "calm:x", "band:x:1", "band:x:4"])
def test_sizes_are_on_a_log_scale(name):
    x = np.random.default_rng(0).normal(0, 800, 1500)
    (quiet,), (loud,) = last_row([name], x=x), last_row([name], x=8 * x)
    assert loud - quiet == pytest.approx(3 * STEPS_PER_OCTAVE, rel=0.02)


def test_a_slower_tone_is_heard_in_lower_octaves():
    bands = [f"band:x:{octave}" for octave in range(1, 6)]
    tones = [5000 * np.sin(2 * np.pi * hz * TIME + 1) for hz in (19, 4.4, 1.1)]
    fast, middle, slow = (last_row(bands, x=tone) for tone in tones)
    # Against the middle tone, the fast one leads in the first octave and the slow one in the last.
    assert ((fast - middle).argmax(), (slow - middle).argmax()) in [(0, 3), (0, 4)]


def test_signs_tell_the_cadence_and_the_sense_of_a_rotation():
    x, y = (3000 * wave(2 * np.pi * 2 * TIME + 0.1) for wave in (np.cos, np.sin))
    names = ["crossings:x", "echo:x:500ms", "echo:x:240ms", "opposed:x:y", "turning:x:y:80ms"]
    crossings, whole_step, half_step, opposed, turning = last_row(names, x=x, y=y)
    assert (crossings, whole_step) == (12, 0)
    assert half_step > 135
    assert opposed == pytest.approx(75, abs=8)
    assert abs(turning) > 80
    assert last_row(names, x=x, y=-y)[-1] == pytest.approx(-turning, abs=8)


def test_what_is_along_and_across_gravity_does_not_depend_on_how_the_device_is_turned():
    recording = synthetic_recording(1, 60)
    table = recording[list(zoo.SIX_AXES)].to_numpy() * np.repeat([2048, 16], 3)
    sizes = ["deviation:{}.along", "band:{}.along:3", "size:{}.across", "band:{}.across:2"]
    names = [name.format(sensor) for name in sizes for sensor in ("acc", "gyro")]
    front_end, found = zoo.running(features=[*names, "mean:acc_x"]), []
    for turn in (np.eye(3), Rotation.from_rotvec([2, -1, 0.5]).as_matrix()):
        turned = np.hstack([table[:, :3] @ turn, table[:, 3:] @ turn])
        found.append(front_end.kernel(np.rint(turned).astype(np.int16)).astype(float))
    differences = np.abs(found[0] - found[1]).mean(axis=0)
    assert differences[:-1].max() < STEPS_PER_OCTAVE / 16
    assert differences[-1] > 500


@pytest.mark.needs("arm-none-eabi-gcc")
def test_a_longer_window_takes_no_more_memory_for_its_sums():
    names, costs = ["mean:acc_x", "deviation:acc.along", "band:acc_y:3", "high:acc_z"], []
    for block in (10, 300):
        front_end = zoo.running(zoo.SIX_AXES[:3], block, features=names)
        model = zoo.on_noise(front_end, n_nodes=4)
        costs.append(hartool.profile(model, np.ones((6 * block, 3)), max_decisions=2)["ram_bytes"])
    assert costs[1] <= costs[0] + 16 < 500


def test_narrowing_keeps_the_values_and_a_lower_rate_keeps_the_times(recordings):
    front_end = make_front_end(hartool.read(recordings), "running")
    places = [front_end.features.index(name) for name in ("band:gyro_y:3", "calm:acc.across")]
    narrow = narrowed(front_end, places)
    assert narrow.channels == ("acc_x", "acc_y", "acc_z", "gyro_y")
    samples = np.random.default_rng(0).integers(-3000, 3000, (400, 6), np.int16)
    expected = front_end.kernel(samples)[:, places]
    np.testing.assert_array_equal(narrow.kernel(samples[:, [0, 1, 2, 4]]), expected)
    described = [own.describe() for own in with_fewer_samples(front_end, keep_rate=False)]
    assert [(own["rate_hz"], own["window_s"], own["hop_s"]) for own in described] == [
        (rate_hz, 3, 2) for rate_hz in (50, 25, 12)
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"only": "band:acc_x"}, "must have the form band:SIGNAL:2"),
        ({"only": "echo:acc_x:3"}, "must have the form echo:SIGNAL:350ms"),
        ({"only": "mean:acc.up"}, "unknown signal 'acc.up'.*acc.along"),
        ({"only": "entropy"}, "unknown feature 'entropy'; the kinds are mean"),
        ({"window_s": 30}, "samples in a window at 50 Hz"),
    ],
)
def test_refusals(recordings, options, message):
    with pytest.raises(hartool.InputError, match=message):
        hartool.train(recordings, "logistic", features="running", **options)


@pytest.mark.parametrize("preset", ["running", "imu"])
def test_data_too_fast_for_the_usual_window_is_taken_at_half_the_rate(preset):
    table = synthetic_recording(1, 200)
    table["time"] /= 8
    assert make_front_end(hartool.read(table), preset).describe()["rate_hz"] == 200


def test_the_hop_that_a_refusal_advises_works(recordings):
    options = {"features": "running", "only": "mean"}
    with pytest.raises(hartool.InputError, match="give --hop") as error:
        hartool.train(recordings, "logistic", hop_s=0.02, **options)
    hop_s = float(str(error.value).split("--hop ")[1].split()[0])
    assert hartool.train(recordings, "logistic", hop_s=hop_s, **options).describe()["hop_s"] < 0.1
