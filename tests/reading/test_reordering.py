import numpy as np
import pandas as pd
import pytest

import hartool
from hartool.reading.reordering import reordered

RATE_HZ = 10


def scripted(subject):
    """Each sample's value is its own number, so that it can be found again."""
    labels = np.repeat(["a", "", "b", "c", "d"], np.array([90, 20, 60, 4, 40]) * RATE_HZ)
    numbers = np.arange(len(labels))
    columns = {"time": numbers / RATE_HZ, "gyro_x": numbers + 10_000 * subject}
    return pd.DataFrame({**columns, "label": labels, "subject": subject})


@pytest.fixture(scope="module")
def table():
    return pd.concat([scripted(1), scripted(2)])


def test_every_labelled_sample_stays_with_its_subject_and_label(table):
    first, second = reordered(hartool.read(table)).recordings
    for recording in (first, second):
        own = table[(table["subject"] == int(recording.subject)) & (table["label"] != "")]
        order = np.argsort(recording.values[:, 0])
        np.testing.assert_array_equal(recording.values[order, 0], own["gyro_x"])
        labels = np.array(recording.label_names)[recording.label_codes]
        np.testing.assert_array_equal(labels[order], own["label"])
        np.testing.assert_allclose(np.diff(recording.times), 1 / RATE_HZ)
    assert list(first.label_codes) != list(second.label_codes)


def test_bouts_are_cut_into_pieces_of_about_half_a_minute(table):
    cuts = set()
    for seed in range(8):
        numbers = reordered(hartool.read(table), seed).recordings[0].values[:, 0] - 10_000
        cuts |= set(numbers[1:][np.diff(numbers) != 1] / RATE_HZ)
    assert cuts == {0, 30, 60, 110, 140, 170, 174}


def test_recordings_without_labels_are_refused(table):
    with pytest.raises(hartool.InputError, match="no labelled bouts"):
        reordered(hartool.read(table.drop(columns="label")))
