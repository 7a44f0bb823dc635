"""Nothing that is tested has been trained on: with random labels, no score may beat chance."""

import logging
import re

import numpy as np
import pandas as pd
import pytest

import hartool
from hartool.features.presets import make_front_end
from hartool.models.cascade.episodes import Labelling
from hartool.models.cascade.windows import TrainingWindows
from hartool.models.splitter import GAP_S, Origins, split
from hartool.reading.rotation import augmented
from hartool.reading.synthetic import synthetic_recording
from hartool.training.rows import training_rows
from hartool.training.splits import split as split_dataset
from tests.support import falls

RATE_HZ, BOUT_S = 20, 6
AXES = ["acc_x", "acc_y", "acc_z"]
# Chance is 0.5, and a score over 160 bouts has a standard error of 0.04.
LUCKIEST = 0.62
LAYOUTS = ["one file", "two subjects", "a file a class", "a clock that restarts"]


def noise(layout, bouts=160, seed=0):
    random = np.random.default_rng(seed)
    rows = np.arange(bouts * BOUT_S * RATE_HZ)
    table = pd.DataFrame(random.normal([0, 0, 1], 0.3, (len(rows), 3)).round(3), columns=AXES)
    table["time"] = (rows % 2400 if layout == "a clock that restarts" else rows) / RATE_HZ
    table["label"] = random.choice(["a", "b"], bouts).repeat(BOUT_S * RATE_HZ)
    if layout == "two subjects":
        table["subject"] = 1 + 2 * rows // len(rows)
    return table


@pytest.fixture(params=LAYOUTS)
def random_labels(request, tmp_path):
    table = noise(request.param)
    if request.param == "a file a class":
        for label, part in zip("ab", (table[:9600], table[9600:]), strict=True):
            part.assign(label=label).to_csv(tmp_path / f"{label}.csv", index=False)
    else:
        table.to_csv(tmp_path / "noise.csv", index=False)
    return hartool.read(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"augment_degrees": 1}, {"hop_s": 0.25}], ids=str)
@pytest.mark.parametrize(("model", "options"), [("welm", {"nodes": 256}), ("crf", {})])
def test_train_does_not_beat_chance(random_labels, caplog, model, options, settings):
    caplog.set_level(logging.INFO)
    hartool.train(random_labels, model, **options, **settings)
    scores = re.findall(r"held.out(?:,| training data:) (0\.\d+)", caplog.text)
    # A CRF tends to give a held-out block one label, and two files make only eight blocks.
    few_draws = model == "crf" and len(random_labels.recordings) == 2
    assert 0.2 < max(map(float, scores)) < (0.8 if few_draws else LUCKIEST)


def test_compare_does_not_beat_chance(random_labels):
    result = hartool.compare(random_labels, "1nn,tree", augment_degrees=1, hop_s=0.5, folds=3)
    for scores in result["models"].values():
        assert 0.3 < scores["macro_f1"]["mean"] < LUCKIEST


@pytest.mark.needs("arm-none-eabi-gcc")
def test_the_search_does_not_beat_chance_by_copies_or_by_choosing_features():
    trials = []
    options = {"augment_degrees": 1, "only": "mean,std,skew,trend,max,min", "resample_hz": RATE_HZ}
    hartool.train(noise("one file"), "forest", max_flash="6k", trials=trials, **options)
    assert len(trials) > 3
    assert max(trial["macro_f1"] for trial in trials) < LUCKIEST


def test_no_sample_is_on_both_sides_of_a_fold(random_labels):
    """A window's largest raw value marks its samples, which a turn by 0 degrees leaves alone."""
    front_end = make_front_end(random_labels, "mean", window_s=3, hop_s=0.7)
    dataset = augmented(random_labels, 0, seed=0)
    marks = [
        {row.tobytes() for row in stream.samples[end - front_end.window : end]}
        for stream in front_end.streams(dataset)
        for end in stream.last_samples
    ]
    folds = list(training_rows(front_end, dataset).folds())
    assert sorted(np.concatenate([held for _, held in folds])) == list(range(len(marks)))
    for training, held in folds:
        assert len(training) > len(marks) / 3
        assert (
            set()
            .union(*(marks[i] for i in held))
            .isdisjoint(set().union(*(marks[i] for i in training)))
        )


def test_a_fall_and_its_copies_share_a_fold():
    dataset = augmented(hartool.read(falls.session(1, kinds=[*falls.KINDS] * 4)), 5, seed=0)
    device = make_front_end(dataset, "fall")
    streams, labelling = list(device.streams(dataset)), Labelling.of(dataset.recordings)
    episodes = {s.recording: labelling.episodes(s.recording, device) for s in streams}
    windows = TrainingWindows.of(device, streams, episodes)
    trials = np.concatenate([s.ends for s in streams]) // (falls.SECONDS + 10)
    pairs = set(
        zip(*(c[windows.falls >= 0] for c in (trials, windows.folds().numbers)), strict=True)
    )
    assert sorted(pairs) == [(0, 0), (4, 1), (8, 2), (12, 3)]


def origins(labels, recordings, subjects=""):
    starts = 2.0 * np.arange(len(labels)) + 100 * np.unique(recordings, return_inverse=True)[1]
    columns = (np.broadcast_to(c, len(labels)).astype(str) for c in (labels, subjects, recordings))
    return Origins(*columns, np.column_stack([starts, starts + 3]))


@pytest.mark.parametrize("in_turn", [False, True])
@pytest.mark.parametrize(
    ("files", "subjects", "kind", "count"),
    [
        ("ab ab ab ab ab ab", "112233", "subject", 3),
        ("ab ab ab ab ab ab", "111111", "recording", 4),
        ("a b a b a b", "121212", "recording", 3),
        ("a a b b c c", "111111", "recording", 2),
        ("a a b b c", "11111", "recording and time", 2),
        ("a b c", "111", "time", 4),
        ("a b c", "123", "time", 4),
        ("abc", "1", "time", 4),
    ],
)
def test_every_fold_tests_and_trains_every_class(files, subjects, kind, count, in_turn):
    labels = np.concatenate([np.repeat([*own], 60 // len(own)) for own in files.split()])
    given = origins(labels, np.arange(len(labels)) // 60, np.repeat([*subjects], 60))
    folds = split(given, in_turn=in_turn)
    assert (folds.kind, len(list(folds))) == (kind, count)
    for training, held in folds:
        assert set(labels[training]) == set(labels[held]) == set(labels)
        if kind in ("subject", "recording"):
            groups = given.subjects if kind == "subject" else given.recordings
            assert set(groups[training]).isdisjoint(groups[held])


def test_bouts_stay_whole_where_there_are_enough():
    bouts = np.repeat(np.arange(18), np.random.default_rng(0).integers(5, 12, 18))
    numbers = split(origins(bouts % 2, 0 * bouts)).numbers
    assert len(set(zip(bouts, numbers, strict=True))) == 18
    assert set(numbers) == {0, 1, 2, 3}


def test_a_bout_is_cut_with_a_gap(tmp_path):
    noise("one file").assign(label=np.repeat(["a", "b"], 9600)).to_csv(tmp_path / "a.csv")
    kind, splits = split_dataset(hartool.read(tmp_path), 3, 3.0)
    assert (kind, sum(len(r.values) for s in splits for r in s.testing.recordings)) == (
        "time",
        19200,
    )
    training, testing = ([r.times for r in part.recordings] for part in splits[1])
    edges = np.concatenate([times[[0, -1]] for times in testing])
    assert np.abs(np.concatenate(training)[:, None] - edges).min() == pytest.approx(GAP_S, abs=0.1)


def test_one_person_with_a_file_an_activity_gets_a_real_score(tmp_path):
    for label, rows in synthetic_recording(1, 300).groupby("label"):
        rows.to_csv(tmp_path / f"{label}.csv", index=False)
    result = hartool.compare(tmp_path, "logistic", only="mean,std")
    assert result["split"] == "time"
    assert result["models"]["logistic"]["macro_f1"]["mean"] > 0.9


def test_a_class_of_one_subject_alone_is_warned_of(recordings, caplog):
    tables = [pd.read_csv(recordings / f"s{subject}.csv") for subject in (1, 2)]
    tables[1]["label"] = tables[1]["label"].replace("lying", "swimming")
    hartool.compare(pd.concat(tables), "lda", only="mean")
    assert "all of lying, swimming is in one fold" in caplog.text
