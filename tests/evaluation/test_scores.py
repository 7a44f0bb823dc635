import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

import hartool
from hartool.reading.synthetic import synthetic_recording


def test_scores_are_scikit_learns_on_the_rows_of_predict(model, tmp_path, caplog):
    table = synthetic_recording(9, 100)
    table["label"] = np.roll(table["label"].replace("lying", "swimming"), 420)
    table.loc[:399, "label"] = ""
    table.to_csv(tmp_path / "data.csv", index=False)
    rows = hartool.predict(model, tmp_path)
    truth = pd.Series([table["label"][int(s * 50) :][:150].mode()[0] for s in rows["start"]])
    pair = truth[truth != ""], rows["label"][truth != ""]
    result = hartool.evaluate(model, tmp_path)
    assert 0.3 < result["accuracy"] < 0.9
    assert result["windows"] == len(pair[0]) < len(rows)
    assert result["accuracy"] == pytest.approx(metrics.accuracy_score(*pair))
    assert result["kappa"] == pytest.approx(metrics.cohen_kappa_score(*pair))
    for average in ("macro", "weighted"):
        assert result[f"{average}_f1"] == pytest.approx(metrics.f1_score(*pair, average=average))
    assert result["per_class"]["swimming"]["recall"] == 0
    assert "never says swimming" in caplog.text


def test_scoring_training_subjects_is_warned_of(model, recordings, caplog):
    hartool.evaluate(model, hartool.read(recordings, subjects=4))
    assert not caplog.text
    hartool.evaluate(model, recordings)
    assert "trained on subject 1, 2, 3," in caplog.text


def test_windows_span_no_gap_and_no_change_of_subject(model, tmp_path):
    table = synthetic_recording(1, 20).drop(columns="label")
    table.loc[340:, "time"] += 10
    table.loc[700:, "subject"] = 2
    table.assign(time=table["time"] + 500).to_csv(tmp_path / "data.csv", index=False)
    rows = hartool.predict(model, tmp_path)
    assert rows["start"].tolist() == [0, 2, 16.8, 18.8, 20.8, 24, 26]
    np.testing.assert_allclose(rows["end"] - rows["start"], 3)
    with pytest.raises(hartool.InputError, match="no window of the recordings is labelled"):
        hartool.evaluate(model, tmp_path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.zeros((149, 6)), "as long as the model's window"),
        (np.zeros((200, 3)), "not rows of 6 values"),
        (np.full((200, 6), np.nan), "NaN"),
        (pd.DataFrame(np.zeros((200, 6)), columns=list("abcdef")), "no header names acc_x"),
    ],
)
def test_arrays_that_do_not_suit_the_model_are_refused(model, data, message):
    with pytest.raises(hartool.InputError, match=message):
        hartool.predict(model, data)


def test_a_test_on_training_recordings_that_name_no_subject_is_noticed(tmp_path, caplog):
    seen, unseen = (synthetic_recording(s, 60).drop(columns="subject") for s in (1, 2))
    hartool.save(hartool.train(seen, "logistic", only="mean"), tmp_path / "model.pkl")
    model = hartool.load(tmp_path / "model.pkl")
    hartool.evaluate(model, unseen)
    assert "flatter" not in caplog.text
    seen.to_csv(tmp_path / "renamed.csv", index=False)
    hartool.evaluate(model, tmp_path / "renamed.csv", reorder=True)
    assert "trained on the recording renamed, so these scores flatter it" in caplog.text
