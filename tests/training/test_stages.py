import errno
import os

import numpy as np
import pytest
from helpers import EXAMPLES, LEXICON, VOCABULARY, audio_of

import recognizer
from recognizer import ConfigError, OutputError, Recognizer
from recognizer.models.config_files import load_config, shipped_names
from recognizer.models.model import Model
from recognizer.training import baum_welch, checkpoint
from recognizer.training.network.trainer import NetworkTrainer
from recognizer.training.stages import train_model

pytestmark = pytest.mark.slow

TRAIN = EXAMPLES / "train.tsv"
QUICK_NETWORK = ("emissions.epochs=3", "emissions.width=32", "bootstrap.iterations=2")
SMALLER = {"accurate": ("emissions={blocks: 2, epochs: 20, batch_frames: 800}",)}  # it takes minutes otherwise
# How many of the 34 test words each config gets right, and their mean margin.
ON_THE_EXAMPLES = {
    "accurate": (32, 108),
    "articulatory": (28, 109),
    "baseline": (33, 173),
    "baseline-arcs": (32, 178),
    "default": (32, 122),
    "diphones": (33, 231),
    "discrete": (30, 116),
    "inrs-best": (33, 536),
    "interpolation": (34, 176),
    "microsegments": (32, 185),
    "microsegments-cd": (31, 184),
    "mixture": (31, 445),
    "predictive": (33, 125),
    "predictive-diagonal": (33, 101),
    "semicontinuous": (33, 116),
    "stop-allophones": (32, 192),
    "targets": (32, 151),
    "triphones": (31, 217),
    "triphones-tied": (31, 510),
}
NO_SMOOTHING = ("emissions.mean_shrinkage=0", "emissions.covariance_shrinkage=0", "transition_smoothing=0")


@pytest.mark.parametrize("config", sorted(set(shipped_names()) - {"speaker-independent", "large"}))
def test_every_config_trains_saves_and_recognizes_unheard_words(trained, config):
    model = Recognizer.load(trained(config, *SMALLER.get(config, ())), vocabulary=VOCABULARY)
    measures = recognizer.evaluate(model, EXAMPLES / "test.tsv")
    right, margin = ON_THE_EXAMPLES[config]
    is_network = model.model.config.emissions.kind == "neural"  # its training takes another course on each processor
    assert round(measures.correct * measures.words / 100) >= right - (3 if is_network else 1)
    assert measures.margin == pytest.approx(margin, rel=0.25 if is_network else 0.1)


@pytest.mark.parametrize(
    ("config", "settings"),
    [
        *((name, NO_SMOOTHING) for name in ("baseline", "microsegments-cd", "interpolation", "predictive")),
        *((name, NO_SMOOTHING) for name in ("predictive-diagonal", "triphones", "articulatory")),
        ("interpolation", (*NO_SMOOTHING, "emissions.vowel_covariance=two")),
        ("mixture", (*NO_SMOOTHING, "emissions.covariance=diagonal", "emissions.components=1")),
        ("discrete", ("emissions.shrinkage=0", "emissions.neighbour_share=0", "transition_smoothing=0")),
        (
            "semicontinuous",
            (
                "emissions.discrete_share=0",
                "emissions.top=32",
                "emissions.codewords=32",
                "emissions.shrinkage=0",
                "emissions.neighbour_share=0",
            ),
        ),
        ("baseline", ()),
        ("mixture", ("emissions.growth_starts=0",)),
    ],
)
def test_every_step_raises_the_likelihood(tmp_path, monkeypatch, config, settings):
    runs, train = [], baum_welch.train
    monkeypatch.setattr(baum_welch, "train", lambda *arguments: runs.append(train(*arguments)) or runs[-1])
    recognizer.train(TRAIN, tmp_path / "m", config=config, settings=[*settings, "iterations=7"])
    history = runs[-1][1]
    assert len(history) == 7
    assert np.diff(history).min() > 0


@pytest.mark.parametrize(("config", "settings"), [("mixture", ("iterations=4",)), ("default", QUICK_NETWORK)])
def test_the_model_does_not_depend_on_the_jobs(tmp_path, config, settings):
    for jobs in (1, 3):
        recognizer.train(TRAIN, tmp_path / str(jobs), config=config, settings=settings, jobs=jobs)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "3").read_bytes()


def test_a_stopped_run_leaves_the_old_model_and_resumes_to_the_same_result(tmp_path, monkeypatch, trained):
    path, calls, run = tmp_path / "m.recog", [], NetworkTrainer.run
    path.write_bytes(b"the old model")

    def stop_in_the_second_round(*arguments):
        calls.append(1)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return run(*arguments)

    settings = (*QUICK_NETWORK, "emissions.epochs=6")
    expected = trained("default", *settings).read_bytes()
    monkeypatch.setattr(NetworkTrainer, "run", stop_in_the_second_round)
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_SAVES", 0)
    with pytest.raises(KeyboardInterrupt):
        recognizer.train(TRAIN, path, settings=settings)
    assert path.read_bytes() == b"the old model"
    recognizer.train(TRAIN, path, settings=settings)
    assert (len(calls), os.listdir(tmp_path)) == (7, ["m.recog"])  # six epochs, and the one that was stopped
    assert path.read_bytes() == expected


def test_a_full_disk_leaves_the_old_model(tmp_path, monkeypatch, trained):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    model = Model.load(trained("baseline"))
    (tmp_path / "m").write_bytes(b"the old model")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OutputError, match="m: cannot write: No space left"):
        model.save(tmp_path / "m")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"the old model"]


def test_an_unwritable_output_fails_before_the_corpus_is_read(tmp_path):
    for output in (tmp_path, tmp_path / "missing/m"):
        with pytest.raises(OutputError, match="cannot write"):
            recognizer.train("no such corpus", output)


def test_a_phone_set_of_ones_own(tmp_path):
    spelled = {word: " ".join(f"_{phone.lower().rstrip('012')}" for phone in LEXICON[word][0]) for word in VOCABULARY}
    (tmp_path / "lexicon").write_text("".join(f"{word} {phones}\n" for word, phones in spelled.items()))
    arguments = TRAIN, tmp_path / "m"
    recognizer.train(*arguments, config="triphones-tied", lexicon=tmp_path / "lexicon")
    best = Recognizer.load(tmp_path / "m").decode(audio_of("seven")).words[0].nbest[0]
    assert (best.word, best.phones) == ("seven", spelled["seven"])
    with pytest.raises(ConfigError, match="'microsegments' units need the table of stops"):
        recognizer.train(*arguments, config="microsegments", lexicon=tmp_path / "lexicon")


def test_a_second_hmm_adds_its_weighted_score(trained):
    paired = trained("baseline", "weight=0.5", "rescorers=[{hmm: predictive, weight: 2}]")
    scores = [
        Recognizer.load(path, vocabulary=["seven"]).decode(audio_of("seven")).words[0].nbest[0].score
        for path in (paired, trained("baseline"), trained("predictive"))
    ]
    assert scores[0] == pytest.approx(0.5 * scores[1] + 2 * scores[2], abs=0.03)


def test_the_target_model_alone_is_far_above_chance(trained):
    model = Recognizer.load(trained("targets", "weight=0"), vocabulary=VOCABULARY)
    assert recognizer.evaluate(model, EXAMPLES / "test.tsv").correct > 35  # one candidate in 70 is 1.4


def test_a_recording_is_never_replaced_by_a_model(tmp_path):
    (tmp_path / "take.flac").write_bytes(audio_of("one").read_bytes())
    with pytest.raises(OutputError, match="take.flac: not replaced"):
        recognizer.train(TRAIN, tmp_path / "take.flac")


def test_a_hybrid_is_trained_further_from_its_own_weights(tmp_path):
    start = Model.load()
    before = {name: values.copy() for name, values in start.main.emissions.arrays.items()}
    settings = [f"emissions.{each}" for each in ("epochs=1", "realignments=0", "word_repeats=1", "learning_rate=0.001")]
    config = load_config("speaker-independent", settings)
    further = train_model([EXAMPLES / "test.tsv"], tmp_path / "m", config, (), 1, start=start)
    change = further.main.emissions.arrays["weights.input"] - before["weights.input"]
    assert 0 < np.linalg.norm(change) < 0.01 * np.linalg.norm(before["weights.input"])
    assert all((values == before[name]).all() for name, values in start.main.emissions.arrays.items())
    assert set(further.recordings) > set(start.recordings)
    with pytest.raises(ConfigError, match="its own features, units and network"):
        train_model(
            [TRAIN], tmp_path / "m", load_config("speaker-independent", ["emissions.blocks=6"]), (), 1, start=start
        )
