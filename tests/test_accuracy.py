"""Accuracy on real speech at full vocabulary. Each bound is a few points under the figure in docs/benchmarks.md."""

import subprocess
import sys

import pytest
from helpers import CORPORA, ROOT, needs_corpora

from recognizer import Recognizer, evaluate, train
from recognizer.models.model import Model
from recognizer.training.adaptation import adapt_model

pytestmark = needs_corpora
LARGE = CORPORA / "vocab-75k.txt"


@pytest.mark.parametrize(
    ("config", "settings", "correct", "in_list"),
    [("baseline", [], 60, 93), ("mixture", [], 80, 97), ("default", ["emissions.epochs=12"], 88, 98.5)],
)
def test_training_on_1200_words(tmp_path, config, settings, correct, in_list):
    train(CORPORA / "words/train-1200.tsv", tmp_path / "m", config=config, settings=settings)
    measures = evaluate(Recognizer.load(tmp_path / "m", vocabulary=LARGE), CORPORA / "words/dev-general.tsv")
    assert measures.correct >= correct
    assert measures.in_list >= in_list


def test_a_strangers_voice_before_and_after_adapting(tmp_path):
    adapt_model(Model.load(), [CORPORA / "second-voice/enroll-100.tsv"], tmp_path / "m", [], 2)
    for model, correct in ((None, 72), (tmp_path / "m", 84)):
        assert evaluate(Recognizer.load(model, vocabulary=LARGE), CORPORA / "second-voice/dev.tsv").correct >= correct


def test_commands_are_kept_and_other_sounds_refused():
    model = Recognizer.load(vocabulary=CORPORA / "commands/vocab.txt")
    assert evaluate(model, CORPORA / "commands/dev.tsv").correct >= 94
    for name in ("dev", "dev-other", "dev-noise"):
        assert evaluate(model, CORPORA / f"commands/{name}.tsv", reject=True).correct >= 85


def test_dictation_with_a_trigram(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts/dictation.py", CORPORA, tmp_path], check=True)
    measures = evaluate(Recognizer.load(vocabulary=LARGE, lm=CORPORA / "books-3gram.arpa.gz"), tmp_path)
    assert measures.deletions + measures.insertions <= 5
    assert measures.word_error <= 4
