"""On files written to the published layout, and on the real ones."""

import shutil

import numpy as np
import pytest

import hartool


@pytest.fixture
def hapt(tmp_path):
    raw = tmp_path / "HAPT Data Set" / "RawData"
    raw.mkdir(parents=True)
    for name in ("exp01_user01", "exp02_user12"):
        (raw / f"acc_{name}.txt").write_text("1.0 0 -5.0E-1\r\n" * 5)
        (raw / f"gyro_{name}.txt").write_text(f"{np.pi} 0 0\n" * 5)
    (raw / "labels.txt").write_text("1 1 5 2 3\n1 1 7 4 4\n2 12 1 1 5\n9 9 1 1 99\n")
    (raw.parent / "activity_labels.txt").write_text("1 WALKING   \n5 STANDING\n7 STAND_TO_SIT\n")
    return raw.parent


def test_units_names_and_labels(hapt):
    first, second = hartool.read(hapt).recordings
    assert [(r.name, r.subject) for r in (first, second)] == [
        ("exp01_user01", "1"),
        ("exp02_user12", "12"),
    ]
    np.testing.assert_allclose(first.values[0], [1, 0, -0.5, 180, 0, 0])
    np.testing.assert_allclose(first.times, [0, 0.02, 0.04, 0.06, 0.08])
    labels = [(*first.label_names, None)[code] for code in first.label_codes]
    assert labels == [None, "STANDING", "STANDING", "STAND_TO_SIT", None]


def test_the_zip_the_raw_folder_and_a_single_file_read_the_same(hapt, tmp_path):
    archive = shutil.make_archive(tmp_path / "published", "zip", hapt.parent, hapt.name)
    expected = hartool.read(hapt, subjects="01").describe()
    for path in (archive, hapt / "RawData", hapt / "RawData" / "gyro_exp01_user01.txt"):
        assert hartool.read(path, subjects=1).describe() == expected


def test_what_is_there_is_read(hapt, caplog):
    (hapt / "RawData" / "gyro_exp02_user12.txt").unlink()
    (hapt / "RawData" / "labels.txt").unlink()
    found = hartool.read(hapt).describe()
    assert (found["channels"], found["labels"]) == (["acc_x", "acc_y", "acc_z"], {})
    assert "exp02_user12 lacks it" in caplog.text
    assert "labels.txt is missing" in caplog.text


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("acc_exp01_user01.txt", "1 2 3\n1 2\n", "line 2: expected three numbers"),
        ("acc_exp01_user01.txt", "1 2 3\n\n1 x 3\n", "line 3: expected three numbers"),
        ("acc_exp01_user01.txt", "1 2 3 4\n", "line 1: expected three numbers"),
        ("acc_exp01_user01.txt", "1 2 3\n", "has 1 rows but .* has 5 rows"),
        ("acc_exp01_user01.txt", "", "is empty"),
        ("labels.txt", "1 1 5 2\n", "line 1: expected five whole numbers"),
        ("labels.txt", "1 1 3 2 4\n", "line 1: activity 3 is not in"),
        ("labels.txt", "1 1 5 4 2\n", "line 1: samples 4 to 2"),
    ],
)
def test_damaged_files_are_named(hapt, file, content, message):
    (hapt / "RawData" / file).write_text(content)
    with pytest.raises(hartool.InputError, match=f"{file}.*{message}"):
        hartool.read(hapt)


@pytest.mark.real_data
def test_the_published_set(real_data):
    found = hartool.read(real_data / "hapt").describe()
    assert (found["recordings"], found["samples"], found["rate_hz"]) == (61, 1122772, 50)
    assert (len(found["subjects"]), len(found["labels"])) == (30, 12)
    assert sum(found["labels"].values()) == 815614
