"""Accuracy on real speech at full vocabulary. Each bound is a few points under the figure in docs/benchmarks.md."""

import shutil

import pytest
from helpers import CORPORA, needs_corpora

from recognizer import ModelError, Recognizer, adapt, evaluate, train
from scripts.benchmarks import own_words
from scripts.benchmarks.listening import false_alarms, starts_on_time, word_accuracy
from scripts.corpora.dictation import write_dictation
from scripts.corpora.scenes import write_scenes

pytestmark = [needs_corpora, pytest.mark.slow]
LARGE = CORPORA / "vocab-75k.txt"


@pytest.mark.parametrize(
    ("config", "shortened", "correct", "in_list"),
    [("baseline", [], 60, 93), ("mixture", [], 80, 97), ("default", ["emissions.epochs=14"], 88, 98.5)],
)
def test_training_on_1200_words(tmp_path, config, shortened, correct, in_list):
    train(CORPORA / "words/train-1200.tsv", tmp_path / "m", config=config, settings=shortened)
    measures = evaluate(Recognizer.load(tmp_path / "m", vocabulary=LARGE), CORPORA / "words/dev-general.tsv")
    assert measures.correct >= correct
    assert measures.in_list >= in_list


@pytest.mark.parametrize(
    ("name", "correct", "calibration"),
    [("second-voice", 87, 6), ("rhymes", 81, 5), ("telephone", 84, 7), ("commands", 75, 7)],
)
def test_strangers_with_the_whole_lexicon(name, correct, calibration):
    measures = evaluate(Recognizer.load(), CORPORA / name / "dev.tsv")
    assert measures.correct >= correct
    assert evaluate(Recognizer.load(), CORPORA / name / "dev.tsv", plain=True).correct >= measures.correct - 1.5
    assert measures.in_list >= 94
    assert measures.calibration_error <= calibration


@pytest.mark.parametrize(("name", "correct"), [("second-voice", 91), ("commands", 80)])
def test_the_large_model(name, correct):
    try:
        large = Recognizer.load("large")
    except ModelError as error:
        if "cannot be downloaded" not in str(error):
            raise
        pytest.skip("needs the encoder from Hugging Face")
    assert evaluate(large, CORPORA / name / "dev.tsv", plain=True).correct >= correct


def test_adapting_to_a_stranger(tmp_path):
    adapt(CORPORA / "second-voice/enroll-100.tsv", tmp_path / "m")
    assert evaluate(Recognizer.load(tmp_path / "m", vocabulary=LARGE), CORPORA / "second-voice/dev.tsv").correct >= 91


def test_commands_are_kept_and_other_sounds_refused():
    model = Recognizer.load(vocabulary=CORPORA / "commands/vocab.txt")
    assert evaluate(model, CORPORA / "commands/dev.tsv").correct >= 92
    for name in ("dev", "dev-other", "dev-noise"):
        assert evaluate(model, CORPORA / f"commands/{name}.tsv", reject=True).correct >= 88
    assert false_alarms(model, [CORPORA / "talk/dev.tsv"]) <= 2
    no_speech = [CORPORA / "sounds/dev.tsv", CORPORA / "music/dev.tsv"]
    measures = evaluate(model, no_speech, reject=True)
    assert measures.insertions <= 4
    assert evaluate(model, no_speech).false_alarms_an_hour == pytest.approx(
        evaluate(model, no_speech).insertions * 60 / 8.6, rel=0.02
    )


def test_words_are_found_in_every_scene(tmp_path):
    write_scenes(CORPORA, tmp_path)
    model = Recognizer.load(vocabulary=tmp_path / "vocab.txt")
    least = {"clean": 95, "quick": 94, "breaths": 94, "uneven": 93, "room": 80, "noise": 88, "talk": 87}
    for scene, accuracy in least.items():
        assert word_accuracy(model, tmp_path / f"{scene}.tsv") >= accuracy, scene
    assert starts_on_time(model, tmp_path / "breaths.ctm") >= 92


def test_dictation_with_a_trigram(tmp_path):
    write_dictation(CORPORA, tmp_path)
    measures = evaluate(Recognizer.load(vocabulary=LARGE, lm=CORPORA / "books-3gram.arpa.gz"), tmp_path)
    assert measures.deletions + measures.insertions <= 5
    assert measures.word_error <= 4


@pytest.mark.parametrize(("takes", "other", "correct"), [("one", False, 95), ("three", True, 89)])
def test_taught_commands(takes, other, correct):
    assert own_words.taught_accuracy(None, CORPORA / "taught/arabic", takes, other) >= correct


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs eSpeak NG")
@pytest.mark.parametrize(("code", "correct"), [("de", 91), ("ru", 91)])
def test_a_list_in_another_language(code, correct):
    assert own_words.language_accuracy(None, CORPORA, code) >= correct


def test_a_grammar_understands_its_commands_and_no_others():
    home = Recognizer.load(grammar=CORPORA / "home/sentences.yaml")
    assert evaluate(home, CORPORA / "home/dev.tsv", plain=True).right >= 70
    assert false_alarms(home, [CORPORA / "home/dev-other.tsv", CORPORA / "talk/dev.tsv"]) <= 1
