"""The rfid front end: C against the integer reference, and that against pandas in float."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hartool
from hartool.features.presets import make_front_end
from hartool.features.rfid.preset import rfid_features
from tests.support import zoo
from tests.support.signals import observations
from tests.support.tags import tag_recording


@given(st.data(), st.sampled_from([1, 4000, 30000]), st.sampled_from([2, 3, 16, 1024]))
def test_the_kernels_equal_the_reference(data, span_ms, capacity):
    features = [*rfid_features((1, 2, 4), True), "change:heard:2", "median:acc_x:4", "max:rssi"]
    features = data.draw(st.just(features) | st.permutations(features))
    front_end = zoo.segment(span_ms=span_ms, capacity=capacity, features=features)
    samples = data.draw(st.sampled_from([1, 60]).flatmap(observations))
    np.testing.assert_array_equal(front_end.kernel(samples), front_end.reference(samples))


def test_a_full_segment_of_extremes_does_not_overflow():
    front_end = zoo.segment(span_ms=30000, capacity=1024)
    samples = np.tile(np.array([[0, -32768, -32768, -32768, -32768, 1, 0]], np.int32), (1100, 1))
    samples[:, 0], samples[::2, [1, 3, 4]] = np.arange(1100) * 29, 32767
    np.testing.assert_array_equal(front_end.kernel(samples), front_end.reference(samples))


def in_float(table, row, names):
    """The named features of a row's segment, and the errors docs/reference/features.md allows."""
    now = table.iloc[row]
    part = table.iloc[: row + 1].query(f"time > {now.time - 4000}")
    ages, before = (now.time - part.time).to_numpy(), part.antenna.shift()
    for name in names:
        kind, *words = name.split(":")
        a, b = [*(int(word) if word.isdigit() else word for word in words), None, None][:2]
        own = part if b is None or kind not in ("max", "min", "median") else part[part.antenna == b]
        newest_first = part[::-1].set_index("antenna").rssi
        with np.errstate(all="ignore"):
            yield {
                "latest": lambda a=a: (now[a], 0),
                "gap": lambda: (now.time - table.time[max(row - 1, 0)], 0),
                "sex": lambda: (now.sex, 0),
                "antenna": lambda a=a: (now.antenna == a, 0),
                "heard": lambda a=a: (now.rssi if now.antenna == a else np.nan, 0),
                "square": lambda a=a: (now[a] ** 2 / 2048, 1),
                "magnitude": lambda: (np.linalg.norm(now[["acc_x", "acc_y", "acc_z"]]), 1),
                "sine": lambda a=a, b=b: (16384 * np.sin(np.arctan2(now[a], now[b])), 2),
                "angle": lambda a=a, b=b: (np.degrees(np.arctan(now[a] / now[b])) * 8192 / 90, 23),
                "max": lambda a=a, own=own: (own[a].max(), 0),
                "min": lambda a=a, own=own: (own[a].min(), 0),
                "median": lambda a=a, own=own: (own[a].quantile(0.5, "lower"), 0),
                "events": lambda a=a: ((part.antenna == a).sum(), 0),
                "share": lambda a=a: ((part.antenna == a).mean() * 16384, 1),
                "strongest": lambda a=a, rssi=newest_first: (rssi.idxmax() == a, 0),
                "weakest": lambda a=a, rssi=newest_first: (rssi.idxmin() == a, 0),
                "switches": lambda a=a, b=b: (
                    ((before * part.antenna == a * b) & (before + part.antenna == a + b)).mean()
                    * 16384,
                    1,
                ),
                "path": lambda a=a: (part[a].diff().abs().sum() / len(part), 1),
                "displacement": lambda a=a: (-np.diff(ages**2) @ (part[a][1:] - 2048) / 2**25, 1),
                "correlation": lambda a=a, b=b: (
                    np.nan_to_num(part[a].corr(part[b], min_periods=2)) * 16384,
                    33,
                ),
            }[kind]()


def test_every_feature_is_close_to_its_definition():
    dataset = hartool.read(tag_recording(0, 50))
    front_end = make_front_end(dataset)
    (stream,) = front_end.streams(dataset)
    table = pd.DataFrame(
        stream.samples, columns=["time", *front_end.columns[:5], "sex"], dtype=float
    )
    names = [name.removeprefix("change:") for name in front_end.features]
    values, errors = np.array([list(in_float(table, row, names)) for row in range(50)], float).T
    is_change = np.array([name.startswith("change:") for name in front_end.features])[:, None]
    changes = np.nan_to_num(np.diff(values, axis=1, prepend=np.nan))
    expected = np.where(is_change, changes, np.nan_to_num(values, nan=front_end.absent))
    wrong = np.abs(front_end.kernel(stream.samples).T - expected) > errors
    assert [front_end.features[i] for i in np.flatnonzero(wrong.any(axis=1))] == []


def test_the_papers_tables_for_four_antennas():
    # By table: its features of the whole, then those of each antenna or pair.
    assert len(rfid_features((1, 2, 3, 4), True, extras=False)) == (9 + 4) + (4 + 12 + 6) + (9 + 12)


def test_only_differences_of_time_matter():
    samples = next(zoo.segment().streams(hartool.read(tag_recording(0, 60)))).samples
    wrapping = samples.copy()
    wrapping[:, 0] += np.int32(2**31 - 5000)
    assert wrapping[0, 0] > 0 > wrapping[-1, 0]
    np.testing.assert_array_equal(zoo.segment().kernel(wrapping), zoo.segment().kernel(samples))


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.drop(columns="time"), {}, "need a time column"),
        (lambda t: t.assign(antenna=1.5), {}, "antenna 1.5 is no 32-bit whole number"),
        (lambda t: t.assign(antenna=t.index), {}, "antennas must be from 1 to 16"),
        (lambda t: t.assign(sex="x"), {}, "line 2: sex is 'x'"),
        (lambda t: t.assign(sex=5), {}, "sex must be M or F"),
        (lambda t: t.drop(columns="rssi"), {"preset_name": "rfid"}, "lacks rssi"),
        (lambda t: t, {"hop_s": 1}, "leave out --hop"),
        (lambda t: t, {"window_s": 31}, "from 1 to 30,000"),
        (lambda t: t, {"only": ["events:9"]}, "form EVENTS:ANTENNA"),
        (lambda t: t, {"only": ["skew"]}, "unknown feature 'skew'"),
    ],
)
def test_what_does_not_suit_the_preset_is_refused(change, options, message):
    with pytest.raises(hartool.InputError, match=message):
        make_front_end(hartool.read(change(tag_recording(0, 30))), **options)
