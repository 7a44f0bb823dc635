from itertools import groupby, pairwise

import numpy as np
import pytest
from sklearn import metrics
from wardmetrics.core_methods import eval_segments

from hartool.evaluation.measures import weighted_auc
from hartool.evaluation.ward import ward_errors
from hartool.models.scores import class_scores

LABELS = ["a", "b", "c", "null"]
THEIR_KINDS = {
    "insertion": ["I"],
    "deletion": ["D"],
    "fragmentation": ["F"],
    "merge": ["M"],
    "overfill": ["Os", "Oe"],
    "underfill": ["Us", "Ue"],
}


def bouts(random, length=400):
    return np.repeat(random.choice(LABELS, length), random.integers(1, 15, length))[:length]


def events(is_own):
    edges = np.cumsum([0, *(len(list(run)) for _, run in groupby(is_own))]).tolist()
    return [(a, b) for a, b in pairwise(edges) if is_own[a]]


@pytest.mark.parametrize("seed", range(20))
def test_wards_errors_are_those_of_ward_metrics(seed):
    random = np.random.default_rng(seed)
    truth, guesses = bouts(random), bouts(random)
    found = ward_errors(truth, guesses, np.zeros(400, int), "null")
    for label in "abc":
        counts = eval_segments(events(truth == label), events(guesses == label), 0, 400)[2]
        expected = {kind: sum(counts[key] for key in keys) for kind, keys in THEIR_KINDS.items()}
        assert found["per_class"][label] == expected
    assert sum(count for key, count in found.items() if key != "per_class") == 400


def test_wards_errors_by_hand():
    truth = np.array(list("..aaaa..aa..bb....bb"))
    guesses = np.array(list(".aa.aaaaa...ab.a...."))
    found = ward_errors(truth, guesses, np.zeros(20, int), ".")
    del found["per_class"]
    assert found == {
        "correct": 11,
        "overfill": 1,
        "underfill": 1,
        "merge": 2,
        "insertion": 1,
        "fragmentation": 1,
        "deletion": 2,
        "substitution": 1,
    }


def test_no_event_spans_two_recordings():
    found = ward_errors(np.array(list("aaaa")), np.array(list("aa..")), np.array([0, 0, 1, 1]), ".")
    assert (found["deletion"], found["underfill"]) == (2, 0)


def test_null_and_auc_are_scikit_learns():
    random = np.random.default_rng(0)
    truth = bouts(random)
    shares = random.dirichlet(np.ones(4), 400) + 0.3 * (truth[:, None] == LABELS)
    shares /= shares.sum(axis=1, keepdims=True)
    guesses = np.array(LABELS)[shares.argmax(axis=1)]
    assert class_scores(truth, guesses, "null")["weighted_f1_without_null"] == pytest.approx(
        metrics.f1_score(truth, guesses, labels=LABELS[:3], average="weighted")
    )
    assert weighted_auc(truth, shares, LABELS) == pytest.approx(
        metrics.roc_auc_score(truth, shares, multi_class="ovr", average="weighted")
    )
