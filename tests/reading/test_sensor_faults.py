"""These tests read files whose sensors or clocks are at fault."""

import numpy as np
import pytest

import hartool
from hartool.reading.synthetic import synthetic_recording

ACC, GYRO = ([f"{sensor}_{axis}" for axis in "xyz"] for sensor in ("acc", "gyro"))
SOUND = synthetic_recording(9, 30)[["time", *ACC, *GYRO]]


def guesses(table, **options):
    return "\n".join(hartool.read(table, **options).describe()["guesses"])


def test_sound_sensors_get_no_warning():
    assert guesses(SOUND) == guesses(SOUND.round(dict.fromkeys(GYRO, 0))) == ""


def test_whole_numbers_beside_an_accelerometers_counts_are_counts():
    counts = SOUND.copy()
    counts[ACC], counts[GYRO] = (SOUND[ACC] * 4096).round(), (SOUND[GYRO] * 2).round()
    assert "whole numbers, like the counts of acc" in guesses(counts, acc_unit="g/4096")
    assert guesses(counts, acc_unit="g/4096", gyro_unit="dps/2") == ""
    counts[GYRO] = SOUND[GYRO]
    assert guesses(counts, acc_unit="g/4096") == ""


@pytest.mark.parametrize("peak", [3900, 30000])
def test_a_gyroscope_that_no_wearer_gives_is_warned_of(peak):
    table = SOUND.assign(gyro_x=np.round(peak * np.sin(10 * SOUND["time"])))
    assert "thousands of deg/s" in guesses(table)
    assert "thousands" not in guesses(table, gyro_unit="dps/131")


def test_an_unknown_unit_of_rotation_lists_counts():
    with pytest.raises(hartool.InputError, match="counts such as dps/131"):
        hartool.read(SOUND, gyro_unit="counts")


@pytest.mark.parametrize("lacking", [SOUND.drop(columns="acc_z"), SOUND.assign(acc_z=np.nan)])
def test_a_sensor_with_two_axes_is_warned_of(lacking):
    assert "only two of its three axes; if acc_z is there" in guesses(lacking)


def test_two_axes_that_were_chosen_are_no_fault():
    assert guesses(SOUND, channels="gyro_x,gyro_y") == ""


@pytest.mark.parametrize(
    ("columns", "value", "sensor"),
    [(ACC + GYRO, 0, "acc"), (ACC + GYRO, 0.58, "acc"), (GYRO, 0, "gyro")],
)
def test_a_stuck_sensor_is_named_with_its_first_line(columns, value, sensor):
    table = SOUND.assign(acc_x=np.sin(10 * SOUND["time"]) / 2, gyro_x=50 * np.sin(SOUND["time"]))
    table.loc[350:, columns] = value
    (found,) = guesses(table).splitlines()
    assert found.startswith(f"{sensor} seems stuck")
    assert "1,150 rows, the first on line 352" in found


def test_an_accelerometer_at_rest_may_repeat_itself():
    table = SOUND.copy()
    table.loc[350:, ACC] = 0, 0, 1
    assert "stuck" not in guesses(table)


@pytest.mark.parametrize("row", [0, 3, 200])
@pytest.mark.parametrize("columns", [None, "millis,acc_x"])
def test_a_damaged_time_is_refused_wherever_it_is(tmp_path, row, columns):
    lines = [f"{'2x0' if n == row else 20 * n},1\n" for n in range(300)]
    (tmp_path / "a.csv").write_text("millis,acc_x\n" + "".join(lines))
    with pytest.raises(hartool.InputError, match=f"line {row + 2}: time is '2x0'"):
        hartool.read(tmp_path / "a.csv", columns=columns)


def test_text_under_a_times_name_is_passed_over_with_a_warning():
    assert "t has cells that are no times" in guesses(SOUND.drop(columns="time").assign(t="warm"))
