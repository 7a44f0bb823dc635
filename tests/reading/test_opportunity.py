import re

import numpy as np
import pytest

import hartool
from hartool.reading.formats.opportunity import CHANNELS, TRACKS
from tests.support.opportunity import GESTURES, LOCOMOTION, run_table, write


def test_sensors_are_chosen_by_name_and_read_in_our_units(tmp_path):
    table = run_table()
    write(tmp_path / "S2-ADL1.dat", table)
    dataset = hartool.read(tmp_path, channels="back_acc,rua_gyro_z,hip,tag4_z")
    (recording,) = dataset.recordings
    assert (recording.name, recording.subject) == ("S2-ADL1", "2")
    assert dataset.rate_hz == pytest.approx(30, abs=0.1)
    # Columns as the data set's list counts them, from 1.
    for channel, column, factor in [
        ("back_acc_x", 38, 1e-3),
        ("rua_gyro_z", 56, np.degrees(1e-3)),
        ("hip_acc_y", 6, 1e-3),
        ("tag4_z", 243, 1),
    ]:
        found = recording.values[:, dataset.channels.index(channel)]
        np.testing.assert_allclose(found, table[:, column - 1] * factor)
    assert len(hartool.read(tmp_path).channels) == 30


@pytest.mark.parametrize(
    ("track", "column", "names"), [(None, 243, LOCOMOTION), ("gestures", 249, GESTURES)]
)
def test_tracks(tmp_path, track, column, names):
    table = run_table()
    (recording,) = hartool.read(write(tmp_path / "S1-Drill.dat", table), track=track).recordings
    found = np.array(recording.label_names)[recording.label_codes]
    assert found.tolist() == [names[code] for code in table[:, column]]


def test_a_missing_value_repeats_the_last(tmp_path, caplog):
    table = run_table(rows=8)
    table[:, 4] = [np.nan, 1000, np.nan, np.nan, 3000, np.nan, 500, np.nan]
    table[:, 5] = np.nan
    dataset = hartool.read(write(tmp_path / "S1-ADL1.dat", table), channels="hip")
    assert dataset.recordings[0].values[:, 0].tolist() == [1, 1, 1, 1, 3, 3, 0.5, 0.5]
    assert "no value of hip_acc_y" in caplog.text


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda text: text[:-40], {}, "line 5: expected 250 numbers"),
        (lambda text: text.replace("\n33 ", "\n33 x"), {}, "line 2: expected 250 numbers"),
        (lambda text: text.replace(" 0 0 0 0 0 0 0\n", " 3 0 0 0 0 0 0\n"), {}, "3 is no label"),
        (str, {"track": "hands"}, "locomotion or gestures"),
        (str, {"channels": "nose"}, "has no nose; on the body it has back"),
    ],
)
def test_refusals(tmp_path, change, options, message):
    path = write(tmp_path / "S1-ADL1.dat", run_table(rows=5))
    path.write_text(change(path.read_text()))
    with pytest.raises(hartool.InputError, match=message):
        hartool.read(path, **options)


@pytest.mark.real_data
def test_the_layout_is_that_of_the_published_lists(real_data):
    folder = real_data / "opportunity"
    text = (folder / "column_names.txt").read_text()
    published = dict(re.findall(r"Column: (\d+) ([^;\n]*)", text))
    for column, channel in enumerate(CHANNELS[:101], start=2):
        _, place, axis = published[str(column)].lower().split()
        place = place.replace("_", "_lower").replace("^", "_upper")
        place = "spine" if place == "back" and column < 38 else place
        assert channel.replace("_", "") == (place + axis.replace("ernion", "")).replace(
            "_", ""
        ).replace("magnetic", "mag")
    assert "Locomotion" in published["244"]
    assert len(CHANNELS) == 242
    legend = (folder / "label_legend.txt").read_text()
    for track, name in (("locomotion", "Locomotion"), ("gestures", "ML_Both_Arms")):
        pairs = re.findall(rf"(\d+)\s+-\s+{name}\s+-\s+(.*\S)", legend)
        assert TRACKS[track][1] == {int(c): label.lower().replace(" ", "_") for c, label in pairs}
