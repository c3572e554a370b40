from types import SimpleNamespace

import numpy as np
import pytest
from helpers import tied_network

from recognizer.emissions.neural import Neural
from recognizer.emissions.training_options import Augmentation
from recognizer.models.model import Model
from recognizer.training.augmentation.examples import Labelled
from recognizer.training.data import Utterance
from recognizer.training.network.batches import BatchMaker
from recognizer.training.network.labels import Labels


def labelled(*states):
    """Frames whose one band is their state's number, so that a wrong label shows."""
    states = np.repeat(states, 10)
    return Labelled(states[:, None].astype(np.float32), states[:, None])


def test_a_sentences_word_is_heard_by_its_chance_and_never_if_it_fits_badly():
    network, random = tied_network(augmentation=Augmentation()), np.random.default_rng(0)
    network = Neural(network.options, network.units, Model.load().main.frontend, {})
    bands, states = labelled(0, 5, 5, 5, 0, 6, 6, 6, 0, 7, 7, 7, 0)[:2]
    misfits, chances = np.array([0, 0, 2]), np.array([1, 0.5, 1])
    labels = Labels(states, [(10, 40), (50, 80), (90, 120)], misfits, chances, None)
    sentence = Utterance("", [], np.zeros(0), {network.frontend.options: bands})
    portions = BatchMaker(network, [sentence], SimpleNamespace(labels=[labels], worst_ratio=1), 0)
    heard = [piece.states.max() for _ in range(400) for piece in portions.examples(0, random)]
    assert np.bincount(heard, minlength=8)[5:].tolist() == [400, pytest.approx(200, abs=30), 0]
