import numpy as np
import pytest
from helpers import LEXICON, audio_of

from recognizer.hmm import trellis
from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.training.network import labels
from recognizer.training.network.labels import taught_targets, weights_used
from recognizer.training.stages import train_model
from recognizer.units.phones import PhoneOptions, Phones
from recognizer.units.transcript import TranscriptGraph


def test_taught_targets_have_the_teachers_posteriors_as_their_shares():
    posteriors = np.array([[0.5, 0.25, 0.25, 0], [0.005, 0, 0, 0.995], [0.005, 0.005, 0, 0]])
    targets = taught_targets(np.array([3, 1, 2]), posteriors, share=0.75)
    assert targets[:, 0].tolist() == [3, 1, 2]
    assert [np.bincount(row, minlength=4).tolist() for row in targets] == [[6, 3, 3, 4], [0, 4, 0, 12], [0, 0, 16, 0]]


def test_the_arcs_of_a_path_add_up_to_its_score():
    units, random = Phones(PhoneOptions(), LEXICON.phones), np.random.default_rng(0)
    graph = TranscriptGraph(units, [LEXICON[word] for word in ("the", "tomato", "is")])
    for _ in range(10):
        weights = np.append(0, random.normal(size=len(units.even_weights()) - 1))
        scores = random.normal(0, 3, (len(graph.used), 90)).astype(np.float32)
        best, nodes = trellis.viterbi(graph.arcs, weights, scores, graph.rows)
        emitted = scores[graph.rows[nodes], np.arange(90)].sum()
        assert weights[weights_used(graph, nodes)].sum() + emitted == pytest.approx(best, abs=1e-3)


def test_an_aligners_labels_serve_again_unless_they_would_differ(tmp_path, monkeypatch):
    def trained(distillation):
        settings = ["epochs=1", "realignments=0", "blocks=1", "width=32", f"distillation={distillation}"]
        config = load_config("speaker-independent", [f"emissions.{setting}" for setting in settings])
        model = train_model([corpus], tmp_path / "model", config, (), 1, aligner=aligner, label_folder=tmp_path)
        return model.main.emissions.arrays["output"]

    corpus = tmp_path / "corpus.tsv"
    corpus.write_text("".join(f"{audio_of(word)}\t{word}\n" for word in ("one", "two", "tick")))
    aligner = Model.load("bundled")
    taught = trained(0.5)
    assert not np.array_equal(trained(0), taught)
    monkeypatch.setattr(labels, "_label", lambda *_: pytest.fail("it aligned the corpus again"))
    assert np.array_equal(trained(0.5), taught)
