import numpy as np
import pytest
from sklearn.datasets import make_circles

import hartool
from hartool.models.mlp.perceptron import Perceptron


def test_it_learns_what_no_line_can_and_its_integers_agree():
    features, labels = make_circles(900, noise=0.05, factor=0.3, random_state=0)
    features = np.column_stack([features * [1e-3, 1e4], np.ones(900)])
    network = Perceptron(12, random_state=0).fit(features[:600], labels[:600])
    exact = network.predict(features[600:])
    assert (exact == labels[600:]).mean() > 0.95
    assert (hartool.predict(network, features[600:])["label"] == exact).mean() > 0.99


def test_the_same_seed_gives_the_same_model(recordings):
    ids = [hartool.train(recordings, "mlp", only="mean", nodes=4, seed=s).id for s in (1, 1, 2)]
    assert ids[0] == ids[1] != ids[2]


@pytest.mark.parametrize("nodes", [0, 10**7])
def test_a_size_out_of_range_is_refused(recordings, nodes):
    with pytest.raises(hartool.InputError, match="nodes"):
        hartool.train(recordings, "mlp", only="mean", nodes=nodes)
