"""These tests record and classify the lines that a sketch prints."""

import io
import re
import time

import numpy as np
import pandas as pd
import pytest

import hartool
from hartool.link.lines import LineReader
from hartool.live import line_samples
from hartool.live.blocks import Block, Gap
from hartool.live.line_samples import LineSamples
from hartool.live.recording import _Track
from hartool.reading.options import make_options
from hartool.reading.synthetic import synthetic_recording
from tests.support.fake_device import plugged

AXES = [f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"]
WALK = synthetic_recording(9, 20)[["time", *AXES]]
SHORT = WALK.head(60)
PLAIN = "{ax},{ay},{az},{gx},{gy},{gz}"


@pytest.fixture(autouse=True)
def _little_patience(monkeypatch):
    monkeypatch.setattr(line_samples, "PATIENCE_S", 0.5)


def printed(form, table=SHORT):
    """This fills a print statement from each row, with every spelling of time and unit on offer."""
    text = ""
    for seconds, *values in table.itertuples(index=False):
        fields = dict(zip(("ax", "ay", "az", "gx", "gy", "gz"), values, strict=True))
        fields |= {f"{name}_mg": 1000 * value for name, value in fields.items()}
        fields |= {f"{name}_rad": np.radians(value) for name, value in fields.items()}
        fields |= {f"{name}_ms2": 9.80665 * fields[name] for name in ("ax", "ay", "az")}
        ms = 7000 + round(1000 * seconds)
        text += form.format(s=ms / 1000, ms=ms, us=1000 * ms, **fields) + "\r\n"
    return text


def sketch(text):
    def script(wire):
        wire.opened()
        wire.write(text.encode())

    return script


def recorded(run, text, count, *words):
    with plugged("tty", sketch(text)):
        result = run("record", "new.csv", "--serial", "tty", "--count", count, *words)
    return pd.read_csv("new.csv"), result.stderr


class Feed:
    """A feed gives text to the reader of lines at chosen times, with no port or thread."""

    def __init__(self, **options):
        self.samples = LineSamples("tty", make_options(**options), (), None)
        self.reader, self.blocks = LineReader(), []

    def read(self, text, now=0.0):
        self.blocks += self.samples.take(self.reader.feed(text.encode()), now)
        return self

    def reconnect(self):
        self.samples.note_reconnect()
        self.reader = LineReader()
        return self

    def whole(self, field):
        self.blocks += self.samples.finish()
        return np.concatenate([getattr(block, field) for block in self.blocks])

    @property
    def gaps(self):
        return [block.gap for block in self.blocks if block.gap]


FORMS = {
    "z first": ("", "ms:{ms} az:{az} ay:{ay} ax:{ax} gz:{gz} gy:{gy} gx:{gx}", None),
    "gyro first": ("", "gx={gx},gy={gy},gz={gz},ax={ax},ay={ay},az={az},t={ms}", None),
    "plotter": (
        "",
        "time:{s}\taccX:{ax}\taccY:{ay}\taccZ:{az}\tgyrX:{gx}\tgyrY:{gy}\tgyrZ:{gz}",
        None,
    ),
    "units in names": (
        "",
        "Time (µs): {us}, Acc X (mg): {ax_mg}, Acc Y (mg): {ay_mg}, Acc Z (mg): {az_mg}, "
        "gyro_x_rads: {gx_rad}, gyro_y_rads: {gy_rad}, gyro_z_rads: {gz_rad}",
        None,
    ),
    "a name for three": (
        "",
        "micros:{us} gyro:{gx},{gy},{gz} acc (mg):{ax_mg},{ay_mg},{az_mg}",
        None,
    ),
    "a sensor, then axes": (
        "",
        "t={ms} Gyro: X={gx} Y={gy} Z={gz} Accel X: {ax}, Y: {ay}, Z: {az}",
        None,
    ),
    "JSON": ("", '{{"t":{ms},"ax":{ax},"ay":{ay},"az":{az},"gx":{gx},"gy":{gy},"gz":{gz}}}', None),
    "a header": ("gx,gy,gz,ax,ay,az,millis", "{gx},{gy},{gz},{ax},{ay},{az},{ms}", None),
    "a header, then text": (
        "boot\n# t gx gy gz ax ay az\n" + "Calibrating...\n" * 200,
        "{us} {gx} {gy} {gz} {ax} {ay} {az}",
        None,
    ),
    "a row of units": (
        "time;ax;ay;az;gx;gy;gz\nms;mg;mg;mg;rad/s;rad/s;rad/s",
        "{ms};{ax_mg};{ay_mg};{az_mg};{gx_rad};{gy_rad};{gz_rad}",
        None,
    ),
    "a cell of text": ("time,label,ax,ay,az,gx,gy,gz", "{ms},walk," + PLAIN, None),
    "skipped": ("", "IMU,{ms},3," + PLAIN, "-,time,-," + ",".join(AXES)),
    "short names": ("", "{ms}," + PLAIN, "millis,ax,ay,az,gx,gy,gz"),
    "renamed": (
        "",
        "t:{ms} A3:{az} A2:{ay} A1:{ax} gyro:{gx},{gy},{gz}",
        "A1=acc_x,A2=acc_y,A3=acc_z",
    ),
    "renamed header": ("T,A1,ay,az,gyrX,gyrY,gyrZ", "{ms}," + PLAIN, "A1=acc_x"),
}


@pytest.mark.parametrize(("header", "form", "columns"), FORMS.values(), ids=FORMS)
def test_lines_are_read_by_their_names_units_and_times(header, form, columns):
    feed = Feed(columns=columns).read(f"{header}\n{printed(form)}")
    np.testing.assert_allclose(feed.whole("values"), SHORT[AXES], atol=1e-9)
    np.testing.assert_allclose(feed.whole("seconds"), SHORT["time"], atol=1e-9)
    assert (list(feed.samples.format.channels), feed.gaps) == (AXES, [])


@pytest.mark.parametrize("name", ["a header", "a row of units", "short names", "renamed header"])
def test_the_same_text_in_a_file_gives_the_same_recording(run, tmp_path, name):
    header, form, columns = FORMS[name]
    text = f"{header}\n{printed(form)}"
    (tmp_path / "saved.csv").write_text(text)
    recorded(run, text, 60, *["--columns", columns] * bool(columns))
    (live,) = hartool.read("new.csv").recordings
    (saved,) = hartool.read("saved.csv", columns=columns).recordings
    np.testing.assert_allclose(live.values, saved.values, rtol=1e-6)
    np.testing.assert_allclose(live.times, saved.times, atol=1e-6)


def test_names_may_change_places_from_line_to_line():
    text = "ax:0.1 ay:0.2 az:1 temp:20\ntemp:20 az:1 ax:0.1 ay:0.2\n" * 20
    feed = Feed(rate_hz=50).read("\n" + text)
    assert feed.whole("values").tolist() == [[0.1, 0.2, 1, 20]] * 40
    assert feed.samples.format.channels == (*AXES[:3], "temp")


def test_a_recording_has_the_columns_that_were_stated_in_their_order(run):
    found, _ = recorded(run, "\n" + "7,1,9,0,0\n" * 30, 30, "--columns", "p1,acc_z,-,acc_y,acc_x")
    assert list(found.iloc[0, 3:-1].items()) == [
        ("p1", 7),
        ("acc_z", 1),
        ("acc_y", 0),
        ("acc_x", 0),
    ]


@pytest.mark.parametrize("line", ["z:1 y:0.2 x:0.1", "0,1;0,2;1", "0.1 | 0.2 | 1;"])
def test_other_ways_to_print_an_accelerometer(line):
    found = Feed(rate_hz=50).read(f"\n{line}" * 31).whole("values")
    assert found.tolist() == [[0.1, 0.2, 1]] * 30


def test_rows_of_one_read_keep_their_order_and_get_distinct_times(run):
    falling = [f"{(500 - n) / 1000},0,1\n" for n in range(500)]

    def script(wire):
        wire.opened()
        wire.write(b"\n")
        for at in range(0, 500, 5):
            wire.write("".join(falling[at : at + 5]).encode())
            time.sleep(0.002)

    with plugged("tty", script):
        result = run("record", "new.csv", "--serial", "tty", "--count", 500)
    found = pd.read_csv("new.csv")
    assert found["acc_x"].tolist() == [(500 - n) / 1000 for n in range(500)]
    assert (np.diff(found["time"]) > 0).all()
    assert "timed by their arrival" in result.stderr


def test_arrivals_are_spread_evenly_and_a_pause_is_a_gap():
    feed = Feed().read("\n")
    for now in [*np.arange(1, 11) / 10, 4.0, 4.1]:
        feed.read("0,0,1\n" * 5, now)
    wanted = np.r_[np.arange(1, 51), np.arange(196, 206)] / 50
    np.testing.assert_allclose(feed.whole("seconds"), wanted)
    assert feed.gaps == [Gap.TIMED]


def test_a_better_estimate_of_a_clock_does_not_reorder_one_of_several_devices():
    track, times = _Track("tty", None, alone=False), []
    for first, arrived in enumerate([10.4, 10.1, 10.2, 10.3, 10.4, 10.5, 10.6, 10.7, 10.8]):
        seconds = (5 * first + np.arange(5)) / 50
        times += track.times(Block(seconds, None, np.full(5, arrived), 0.02))[0]
    assert (np.diff(times) > 0.009).all()
    assert times[-1] == pytest.approx(10.8)


@pytest.mark.parametrize(
    ("name", "step", "size", "low"),
    [
        ("micros", 20_000, 2**32, 0),
        ("t", 20_000, 2**32, -(2**31)),
        ("millis", 20, 2**16, 0),
        ("seconds", 0.02, 2**32 / 1e6, 0),
    ],
)
@pytest.mark.parametrize("before", [5, 40])
def test_a_clock_that_wraps_runs_on(name, step, size, low, before):
    ticks = (step * (np.arange(60) - before)) % size + low
    feed = Feed().read(f"{name},ax,ay,az\n" + "".join(f"{tick},0,0,1\n" for tick in ticks))
    np.testing.assert_allclose(feed.whole("seconds"), np.arange(60) / 50, atol=1e-6)
    assert feed.gaps == []


def test_a_reset_and_a_stall_of_the_clock_are_gaps_in_the_file(run):
    ticks = [*range(9000, 9600, 20), *range(11600, 12200, 20), *range(100, 700, 20)]
    text = "".join(f"t:{tick} ax:{n / 100} ay:0 az:1\n" for n, tick in enumerate(ticks))
    found, _ = recorded(run, "\n" + text, 90)
    assert found["acc_x"].tolist() == [n / 100 for n in range(90)]
    np.testing.assert_allclose(found["time"][:60], (np.array(ticks[:60]) - 9000) / 1000)
    np.testing.assert_allclose(np.diff(found["time"][60:]), 0.02, atol=2e-6)
    assert found["gap"].dropna().index.tolist() == [30, 60]
    assert (found["gap"][30], found["gap"][60] >= 0.98) == (2, True)


def test_half_a_line_after_a_reconnect_is_no_sample(run):
    def script(wire):
        wire.opened()
        wire.write(b"512,0,1\n" + b"0.512,0,1\n" * 30 + b"0.5")
        time.sleep(0.3)
        wire.unplug()
        wire.plug()
        while not wire.stopped.wait(0.05):
            # What is sent before the port is open again is thrown away, so this begins mid-line.
            wire.write(b"512,0,1\n0.")

    with plugged("tty", script):
        run("record", "new.csv", "--serial", "tty", "--rate", 50, "--count", 35)
    found = pd.read_csv("new.csv")
    assert found["acc_x"].tolist() == [0.512] * 35
    assert found["gap"].dropna().index.tolist() == [30]


BOOTS = {
    "a count": "".join(f"Calibrating: {n}\n" for n in range(300, 0, -1)),
    "a bare count": "".join(f"{n}\n" for n in range(300)),
    "sentences": "".join(f"step {n} of 300, error 0.{n}\n" for n in range(300)),
    "three named": "".join(f"gx_off:{n} gy_off:2 gz_off:3\n" for n in range(300)),
    "a sensor's name": "Calibrating gyro: 1 2 3\n" * 300,
    "three after a word": "MPU6050 found at 0x68\nOffsets: 12,-30,512\n",
    "just like a sample": "boot\nOffsets:\n12,-30,512\n4,5,6\nready\n",
    "other separators": "boot\nOffsets:\n12 -30 512\n",
    "an axis in a sentence": "boot\ncalibrating az ax\n",
}


@pytest.mark.parametrize("boot", BOOTS.values(), ids=BOOTS)
@pytest.mark.parametrize("columns", [None, "acc_x,acc_y,acc_z"])
def test_boot_text_neither_ends_a_recording_nor_becomes_samples(boot, columns):
    samples, feed = "0.1,0.2,1\n" * 40, Feed(rate_hz=50, columns=columns)
    feed.read("\n" + boot).read(samples, 0.4)
    feed.read("0.1,0ets Jun 8\n" + boot, 1).read(samples, 3)
    feed.reconnect().read("2,1\n" + boot, 5).read(samples, 5.4)
    assert feed.whole("values").tolist() == [[0.1, 0.2, 1]] * 120
    assert feed.gaps == [Gap.UNTIMED] * 2


def test_boot_text_that_goes_on_gives_a_warning_and_the_recording_waits(caplog):
    feed = Feed(rate_hz=50).read("\n")
    for second in range(60):
        feed.read(f"Calibrating: {second}\n", second)
    assert caplog.text.count("but no samples") == 1
    assert len(feed.read("0,0,1\n" * 30, 61).whole("values")) == 30


def test_messages_and_damaged_lines_among_the_samples_are_counted(caplog):
    text = "0,0,1\nTemp: 23.5\n" * 40 + "0,nan,1\n0,0,1\n0,0\n0,0,1\n"
    feed = Feed(rate_hz=50).read("\nTemp: 23\n" + text)
    assert (len(feed.whole("values")), feed.gaps) == (42, [])
    feed.samples.report()
    assert re.search(r"left out \d+ lines .* such as '0,0'", caplog.text)


def test_a_message_that_recurs_does_not_put_off_doubtful_lines_for_ever():
    feed = Feed(rate_hz=50, columns="acc_x,acc_y,acc_z").read("\n")
    for now in (0, 0.3, 0.6):
        feed.read("battery is fine\n" + "a:0 b:0 c:1\n" * 50, now)
    assert sum(len(block.values) for block in feed.blocks) == 150


def test_a_header_that_changes_the_order_stops_the_recording():
    feed = Feed(rate_hz=50).read("ax,ay,az\n" + "0,0,1\n" * 30)
    feed.reconnect().read("ax,ay,az\n" + "0,0,1\n" * 30)
    assert len(feed.whole("values")) == 60
    with pytest.raises(hartool.InputError, match="--columns az,ay,ax"):
        feed.reconnect().read("az,ay,ax\n1,0,0\n")


@pytest.mark.parametrize(
    ("header", "form", "words", "cause"),
    [
        ("", "{ms}," + PLAIN, [], "prints 7 numbers a line"),
        ("", PLAIN + ",1,2,3", [], "prints 9 numbers a line"),
        ("", PLAIN, ["--columns", "acc_x,acc_y,acc_z"], "--columns names 3"),
        ("", PLAIN, ["--columns", "A1=acc_x"], "no names for --columns to change"),
        ("", "A1:{ax} A2:{ay} A3:{az}", [], "none of those is a sensor"),
        ("", "A1:{ax} A2:{ay} A3:{az}", ["--columns", "B1=acc_x"], "B1=acc_x does not fit"),
        ("A1,A2,A3", "{ax},{ay},{az}", [], "none of those is a sensor"),
        ("ax,ay,az,temp", "{ax},{ay},{az}", [], "its header names 4"),
        ("", "x:{ax} y:{ay} z:{az} x:{gx} y:{gy} z:{gz}", [], "two numbers that are named"),
    ],
)
def test_a_mismatch_is_an_error_whose_advice_works(run, tmp_path, header, form, words, cause):
    text = f"{header}\n{printed(form)}"
    with plugged("tty", sketch(text)):
        error = run("record", "new.csv", "--serial", "tty", "--count", 1, *words, code=2).stderr
    assert cause in error
    found, _ = recorded(run, text, 60, *error.split()[-2:])
    np.testing.assert_allclose(found[AXES[:3]], SHORT[AXES[:3]], rtol=1e-6)


def test_a_mismatch_is_told_even_if_the_time_is_up_first(run, model_file, monkeypatch):
    monkeypatch.setattr(line_samples, "PATIENCE_S", 99)
    for command in (["record", "new.csv"], ["stream", "--model", model_file]):
        with plugged("tty", sketch("\n" + "1,2,3,4\n" * 20)):
            result = run(*command, "--serial", "tty", "--duration", 0.5, code=2)
        assert "prints 4 numbers a line" in result.stderr


def test_unnamed_lines_with_the_gyroscope_first_point_to_columns():
    with pytest.raises(hartool.InputError, match=r"--acc-unit.*with --columns"):
        Feed(rate_hz=50).read("\n" + "40,-30,20,0,0,1\n" * 30)


@pytest.mark.parametrize(
    ("form", "words", "warns"),
    [
        ("{ax},{ay},{az},{gx_rad},{gy_rad},{gz_rad}", [], True),
        ("{ax},{ay},{az},{gx_rad},{gy_rad},{gz_rad}", ["--gyro-unit", "rad/s"], False),
        (PLAIN, [], False),
    ],
)
def test_a_gyroscope_in_radians_is_warned_of_once(run, model_file, form, words, warns):
    text = "\n" + printed(form, WALK)
    _, warnings = recorded(run, text, 1000, "--rate", 50, *words)
    with plugged("tty", sketch(text)):
        result = run("stream", "--serial", "tty", "--model", model_file, "--count", 9, *words)
    assert [own.count("--gyro-unit rad/s") for own in (warnings, result.stderr)] == [warns] * 2


def test_lines_that_were_held_back_keep_the_label_of_their_arrival(tmp_path):
    arrivals = []

    def label():
        arrivals.append(None)
        return "sit" if len(arrivals) < 3 else "walk"

    def script(wire):
        wire.opened()
        wire.write(b"\n" + b"0,0,1\n" * 3)
        while len(arrivals) < 3 and not wire.stopped.wait(0.01):
            pass
        wire.write(b"0,0,1\n" * 27)

    with plugged(tmp_path / "tty", script) as name:
        hartool.record(tmp_path / "new.csv", serial=name, label=label, count=30, rate_hz=50)
    assert pd.read_csv(tmp_path / "new.csv")["label"].tolist() == ["sit"] * 3 + ["walk"] * 27


JITTER = np.random.default_rng(0).integers(-2, 3, len(WALK)) / 1000 * (WALK["time"] > 0)
TIMINGS = {
    "even": WALK,
    "jitter": WALK.assign(time=WALK["time"] + JITTER),
    "a gap": WALK.query("not 8 <= time < 10"),
    "a lost line": WALK.drop(index=400),
    "half the rate": WALK[::2],
}


@pytest.mark.parametrize("table", TIMINGS.values(), ids=TIMINGS)
def test_timed_lines_give_the_decisions_that_their_file_gives(tmp_path, model, table):
    text = printed("{gz},{gy},{gx},{az},{ay},{ax},{ms}", table)
    saved = pd.read_csv(io.StringIO(text), names=[*AXES[::-1], "time"])
    wanted = hartool.predict(model, saved).drop(columns="recording")[:-1]
    with plugged(tmp_path / "tty", sketch("gz,gy,gx,az,ay,ax,t\n" + text)) as name:
        found = pd.DataFrame(hartool.stream(serial=name, model=model, count=len(wanted)))
    pd.testing.assert_frame_equal(found[wanted.columns], wanted, check_dtype=False)


ADAFRUIT = (
    "Acceleration X: {ax_ms2}, Y: {ay_ms2}, Z: {az_ms2} m/s^2\r\n"
    "Rotation X: {gx_rad}, Y: {gy_rad}, Z: {gz_rad} rad/s\r\nTemperature: 25.1 degC\r\n"
)
CYCLES = {
    "Adafruit": ADAFRUIT,
    "with tabs": (
        "\t\tTemperature 25.10 deg C\n\t\tAccel X: {ax_ms2} \tY: {ay_ms2} \tZ: {az_ms2} m/s^2 \n"
        "\t\tGyro X: {gx_rad} \tY: {gy_rad} \tZ: {gz_rad} radians/s "
    ),
    "two lines": "A:\t{ax}\t{ay}\t{az}\nG:\t{gx}\t{gy}\t{gz}",
    "gyro first": "G: {gx}, {gy}, {gz} deg/s\nA: {ax_mg}, {ay_mg}, {az_mg} mg\nM: 1, 2, 3 gauss",
    "an axis a line": (
        "Accelerometer:\n X = {ax}\n Y = {ay}\n Z = {az}\n"
        "Gyroscope:\n X = {gx}\n Y = {gy}\n Z = {gz}"
    ),
    "headings": "Accel:\n{ax},{ay},{az}\nGyro:\n{gx},{gy},{gz}\n-----",
    "a line of time": "t: {ms} ms\nacc: {ax} {ay} {az} gyro: {gx} {gy} {gz}",
    "units on one line": (
        "ax: {ax_mg}mg ay: {ay_mg}mg az: {az_mg}mg Gyro X: {gx_rad} Y: {gy_rad} Z: {gz_rad} rad/s"
    ),
    "an unknown unit": "A X: {ax} Y: {ay} Z: {az} G X: {gx} Y: {gy} Z: {gz} units",
}


@pytest.mark.parametrize("form", CYCLES.values(), ids=CYCLES)
def test_a_sample_may_have_several_lines_and_trailing_units(form, caplog):
    feed = Feed(rate_hz=50).read(f"\nMPU6050 Found!\n{printed(form)}")
    np.testing.assert_allclose(feed.whole("values")[:, :6], SHORT[AXES], atol=1e-9)
    feed.samples.report()
    assert (list(feed.samples.format.channels[:6]), feed.gaps) == (AXES, [])
    assert "left out" not in caplog.text


@pytest.mark.parametrize("name", ["Adafruit", "two lines", "gyro first", "an axis a line"])
@pytest.mark.parametrize("missed", [0, 1, 2])
def test_a_connection_may_open_in_the_middle_of_a_sample(name, missed):
    feed = Feed(rate_hz=50)
    for row in range(len(SHORT)):
        text = printed(CYCLES[name], SHORT[row : row + 1])
        feed.read(text if row else text.split("\n", missed)[-1], row / 50)
    np.testing.assert_allclose(feed.whole("values")[-58:, :6], SHORT[AXES][2:], atol=1e-9)


@pytest.mark.parametrize("lost", [90, 91])
def test_a_sample_that_lost_a_line_is_left_out(lost):
    lines = printed(CYCLES["two lines"]).splitlines(keepends=True)
    del lines[lost]
    feed = Feed(rate_hz=50).read("\n" + "".join(lines))
    np.testing.assert_allclose(feed.whole("values"), SHORT[AXES].drop(index=45))


@pytest.mark.parametrize("sensors", [AXES, AXES[:3]])
def test_columns_name_a_whole_cycle_or_one_of_its_lines(sensors):
    text = "\n" + printed(CYCLES["two lines"]).partition("\n")[2]
    found = Feed(rate_hz=50, columns=sensors).read(text, 0).whole("values")
    np.testing.assert_allclose(found, SHORT[sensors][1:])


@pytest.mark.parametrize(
    "form", ["{ax},{ay},{az}\nW: {gx} {gy} {gz}", "P: {ax} {ay} {az}\nQ: {gx} {gy} {gz}\nC: 25"]
)
def test_a_cycle_with_no_usable_names_gets_advice_that_works(form, caplog):
    text = f"\nready\n{printed(form)}"
    try:
        Feed(rate_hz=50).read(text).whole("values")
        advice = caplog.text
    except hartool.InputError as error:
        advice = str(error)
    columns = re.search(r"as in --columns (\S+)", advice)[1]
    found = Feed(rate_hz=50, columns=columns).read(text).whole("values")
    np.testing.assert_allclose(found, SHORT[AXES])


@pytest.mark.parametrize("between", ["ok\n", "0,0,1\nok\n"])
def test_samples_among_regular_messages_are_not_joined(between):
    text = f"0,0,1\n{between}" * 40
    found = Feed(rate_hz=50).read("\nok\n" + text).whole("values")
    assert found.tolist() == [[0, 0, 1]] * text.count("0,0,1")


def test_counts_of_a_gyroscope_are_warned_of_from_the_start(caplog):
    text = "\n" + "a/g:\t10\t-20\t16380\t131\t-262\t0\n" * 30
    Feed(rate_hz=50, columns=AXES, acc_unit="g/16384").read(text).whole("values")
    unit = re.search(r"--gyro-unit .* as (\S+) at", caplog.text)[1]
    feed = Feed(rate_hz=50, columns=AXES, acc_unit="g/16384", gyro_unit=unit).read(text)
    np.testing.assert_allclose(feed.whole("values")[0, 3:], [1, -2, 0])


def test_a_sensor_that_dies_is_said_to_be_stuck_at_once(caplog):
    feed = Feed(rate_hz=50).read("\n" + printed(PLAIN))
    for row in range(600):
        assert ("stuck" in caplog.text) == (row > 50) or 50 <= row <= 100
        feed.read("0.00,0.00,0.00,0.00,0.00,0.00\n", row / 50)
    assert (caplog.text.count("acc seems stuck"), "gravity" in caplog.text) == (1, False)


def test_stream_keeps_one_clock_through_a_reset(tmp_path, model):
    text = "t,ax,ay,az,gx,gy,gz\n" + 2 * printed("{ms}," + PLAIN, WALK.head(260))
    with plugged(tmp_path / "tty", sketch(text)) as name:
        found = pd.DataFrame(hartool.stream(serial=name, model=model, count=4))
    starts = found["start"].tolist()
    assert starts[:2] == [0, 2]
    assert starts[2] >= 6.18
    assert starts[3] == pytest.approx(starts[2] + 2)
