"""On files written to the published layout, and on the real ones."""

import shutil

import numpy as np
import pytest

import hartool

TRIAL = """0,0.25,1.0,-0.5,1,-63.5,2.4,924.25,1
0,0.5,0.75,0,4,-56,1.2,921.75,4
2.5,1,0,0,4,-50,0,920,3
"""


@pytest.fixture
def room(tmp_path):
    folder = tmp_path / "S1_Dataset"
    folder.mkdir()
    for name in ("d1p02F", "d1p01M"):
        (folder / name).write_text(TRIAL)
    (folder / "README.txt").write_text("About")
    return folder


def test_a_trial(room, caplog):
    man, woman = hartool.read(room).recordings
    assert (man.name, man.subject, woman.name) == ("d1p01M", "", "d1p02F")
    assert man.channels == ("acc_x", "acc_y", "acc_z", "antenna", "rssi", "sex")
    np.testing.assert_array_equal(
        [man.values[0], woman.values[0]], [[0.25, 1, -0.5, 1, -63.5, s] for s in (0, 1)]
    )
    assert man.times.tolist() == [0, 0, 2.5]
    assert [man.label_names[code] for code in man.label_codes] == [
        "sit_on_bed",
        "ambulating",
        "lying",
    ]
    assert not caplog.text


def test_the_zip_and_a_single_file(room, tmp_path):
    archive = shutil.make_archive(tmp_path / "published", "zip", tmp_path, room.name)
    assert hartool.read(archive).describe() == hartool.read(room).describe()
    assert hartool.read(room / "d1p02F").describe()["mean"]["sex"] == 1


def test_two_rooms_together_are_warned_of(room, caplog):
    (room / "d2p01F").write_text(TRIAL)
    assert len(hartool.read(room).recordings) == 3
    assert "different antennas" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (TRIAL + "3,1,0", "line 4: acc_z is missing"),
        (TRIAL.replace("-56", "weak"), "line 2: rssi is 'weak'"),
        (TRIAL.replace("920,3", "920,5"), "line 3: the activity is 5"),
        (TRIAL.replace("920,3", "920,3,3"), "line 3: more than 9 cells"),
    ],
)
def test_damaged_files_are_named(room, content, message):
    (room / "d1p02F").write_bytes(content.encode())
    with pytest.raises(hartool.InputError, match=f"d1p02F.*{message}"):
        hartool.read(room)


@pytest.mark.real_data
@pytest.mark.parametrize(("room", "trials", "rows"), [("S1", 60, 52482), ("S2", 27, 22646)])
def test_the_published_set(real_data, room, trials, rows):
    found = hartool.read(real_data / "rfid" / f"{room}_Dataset").describe()
    assert (found["recordings"], found["samples"], sum(found["labels"].values())) == (
        trials,
        rows,
        rows,
    )
