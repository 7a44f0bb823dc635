import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import hartool
from hartool.comparison import crossval
from hartool.comparison.candidates import Candidate
from hartool.comparison.statistics import summarise
from hartool.training.splits import split
from tests.support.opportunity import run_table, write

TREES = [
    {
        "all": [
            {"still": ["lying", {"up": ["sitting", "standing"]}]},
            {"go": ["walking", "running"]},
        ]
    },
    {"all": ["lying", {"b": ["sitting", {"c": ["standing", {"d": ["walking", "running"]}]}]}]},
]
QUICK = {"only": "mean,std", "folds": 2}


def test_every_decomposition_is_scored_also_at_the_top_splits(recordings):
    result = hartool.compare(recordings, "logistic/all", hierarchies=TREES, **QUICK)
    assert (result["split"], result["folds"]) == ("subject", 2)
    hows = ["multi", "ova", "ovo", "ecoc", "random", "hierarchy 1", "hierarchy 2", "ensemble"]
    assert list(result["models"]) == [f"logistic/{how}" for how in hows]
    for own in result["models"].values():
        assert own["accuracy"]["mean"] > 0.7
        assert own["top_split_kappa"]["1"]["mean"] > 0.6


def test_a_folds_score_is_that_of_train_and_evaluate(recordings):
    result = hartool.compare(recordings, "welm:nodes=4", **QUICK)
    training, testing = (hartool.read(recordings, subjects=s) for s in ("2,4", "1,3"))
    expected = hartool.evaluate(hartool.train(training, nodes=4, only="mean,std"), testing)
    assert expected["macro_f1"] < 1
    for measure in ("macro_f1", "kappa", "weighted_auc"):
        assert result["models"]["welm:nodes=4"][measure]["folds"][0] == expected[measure]


@pytest.mark.parametrize("name", ["welm:nodes=16", "3nn", "ncc", "svm/ovo", "logistic/hierarchy"])
def test_nothing_of_a_tested_subject_reaches_scaling_or_tuning(recordings, monkeypatch, name):
    """Subjects 1 and 3 share a fold. Whatever 3 holds, the answers for 1 stay the same."""
    dataset = hartool.read(recordings)
    # With no unit, a channel's step is chosen from the data, which could leak too.
    names = tuple("abcdef")
    own = [replace(recording, channels=names) for recording in dataset.recordings]
    wild = replace(own[2], values=own[2].values * 500 + 9, label_codes=own[2].label_codes[::-1])
    seen, guess = [], Candidate.guess
    monkeypatch.setattr(Candidate, "guess", lambda *a: seen.append(guess(*a)) or seen[-1])
    for third in (own[2], wild):
        changed = replace(dataset, recordings=(*own[:2], third, own[3]))
        crossval.compare(changed, name, null="sitting", **QUICK)
    first = len(seen[0].shares) // 2
    np.testing.assert_array_equal(seen[0].shares[:first], seen[2].shares[:first])
    np.testing.assert_array_equal(seen[0].labels[:first], seen[2].labels[:first])
    assert not np.array_equal(seen[1].shares, seen[3].shares)


def test_recordings_with_no_subject_stay_whole(recordings):
    dataset = hartool.read(recordings)
    kind, splits = split(
        replace(dataset, recordings=tuple(replace(r, subject="") for r in dataset.recordings)),
        None,
        3,
    )
    assert (kind, [len(part.recordings) for pair in splits for part in pair]) == (
        "recording",
        [3, 1] * 4,
    )


def test_the_paired_test_is_corrected_for_shared_training_data():
    first, second, third = [0.8, 0.7, 0.9, 0.6], [0.9, 0.85, 0.95, 0.72], [0.7, 0.8, 0.9, 0.65]
    found = summarise([first, second, third])
    t = stats.ttest_rel(second, first).statistic / np.sqrt(1 + 4 / 3)
    assert found[1]["p"] == pytest.approx(2 * 2 * stats.t.sf(t, 3))
    assert found[0]["se"] == pytest.approx(np.std(first, ddof=1) / 2)
    assert found[0]["p"] is None
    assert found[2]["p"] > 0.5


@pytest.mark.slow
def test_processes_and_a_dask_cluster_give_equal_results(recordings):
    from distributed import LocalCluster

    def compared(**options):
        return hartool.compare(recordings, "welm:nodes=4,lda,svm/ecoc", **QUICK, **options)

    expected = compared()
    assert compared(jobs=2) == expected
    where = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **where) as cluster:
        assert compared(scheduler=cluster.scheduler_address) == expected
        assert cluster.scheduler.n_tasks > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--models cnn", "unknown model 'cnn'"),
        ("--models svm/tree", "unknown decomposition"),
        ("--models svm/ensemble", "two or more --hierarchy"),
        ("--models lda,lda", "each model once"),
        ("--models welm:depth=3", "does not apply"),
        ("--models awelm,logistic", "cannot be tested against each other"),
        ("--models lda --folds 1", "--folds"),
        ("--models lda --null idle", "no label 'idle'"),
    ],
)
def test_refusals(run, recordings, words, message):
    assert message in run("compare", recordings, *words.split(), code=2).output


def test_the_papers_protocol_runs_on_a_whole_set(run, tmp_path):
    for subject in (1, 4):
        for seed, name in enumerate(("ADL1", "Drill", "ADL4")):
            write(tmp_path / f"S{subject}-{name}.dat", run_table(seed))
    rows = json.loads(run("opportunity", tmp_path, "--json").stdout)["rows"]
    found = {(row["track"], row["subject"], row["model"]): row for row in rows}
    assert len(found) == 2 * 2 * 5
    assert found["locomotion", "1", "3nn"]["accuracy"] > 0.9
    assert found["gestures", "4", "lda"]["paper"]["weighted_f1_without_null"] == 0.19
    (tmp_path / "S1-ADL4.dat").unlink()
    assert "no ADL4 or ADL5" in run("opportunity", tmp_path, code=2).output
