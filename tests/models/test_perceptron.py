import numpy as np
import pytest
from sklearn.datasets import make_circles

import hartool
from hartool.models.mlp.perceptron import Perceptron
from tests.support import zoo


def test_it_learns_what_no_line_can_and_its_integers_agree():
    features, labels = make_circles(900, noise=0.05, factor=0.3, random_state=0)
    features = np.column_stack([features * [1e-3, 1e4], np.ones(900)])
    network = Perceptron(12, random_state=0).fit(features[:600], labels[:600])
    exact = network.predict(features[600:])
    assert (exact == labels[600:]).mean() > 0.95
    assert (hartool.predict(network, features[600:])["label"] == exact).mean() > 0.99


@pytest.mark.parametrize("lag", [0, 3])
def test_a_crf_on_its_hidden_values_is_the_same_in_float_and_in_integers(lag):
    model = zoo.get("network-crf").with_lag(lag)
    features, scores, winners, _ = model.trace(
        np.random.default_rng(1).integers(-3000, 3000, (900, 3), np.int16)
    )
    assert (model.lag, zoo.get("network-crf").lag, len(set(winners))) == (lag, 0, 3)
    assert np.abs(scores / 10_000 - model.decode(features, "online")[1]).mean() < 0.005


def test_the_same_seed_gives_the_same_model(recordings):
    ids = [hartool.train(recordings, "mlp", only="mean", nodes=4, seed=s).id for s in (1, 1, 2)]
    assert ids[0] == ids[1] != ids[2]


@pytest.mark.parametrize("nodes", [0, 10**7])
def test_a_size_out_of_range_is_refused(recordings, nodes):
    with pytest.raises(hartool.InputError, match="nodes"):
        hartool.train(recordings, "mlp", only="mean", nodes=nodes)
