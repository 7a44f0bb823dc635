import numpy as np

import hartool
from hartool.features.presets import make_front_end
from hartool.training.rare import rare_among, rows_between
from hartool.training.rows import training_rows
from tests.support import routines


def test_a_rare_class_gets_windows_between_its_own_and_no_other_does():
    order = ("a" * 9 + "b" + "c" * 9 + "b") * 2 + "a"
    dataset = hartool.read(routines.wearer(1, order, {"a": 0, "b": 1, "c": 2}, bout_s=4))
    front_end = make_front_end(dataset, "mean", window_s=2, hop_s=2)
    usual = training_rows(front_end, dataset)
    assert rare_among(usual.labels) == ["b"]
    more = rows_between(front_end, dataset, ["b"])
    assert set(more.labels) == {"b"}
    own = usual.features[usual.labels == "b"]
    assert (
        len(np.unique(np.vstack([own, more.features])))
        == len(own) + len(more.labels)
        >= 3.5 * len(own)
    )
    assert rows_between(front_end, dataset, []) is None
