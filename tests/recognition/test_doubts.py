"""Rescoring with a real CTC model. The tests that need it skip if it cannot be downloaded."""

import importlib.util
import json
import pickle
import shutil

import numpy as np
import pytest
from helpers import EXAMPLES, audio_of, samples_of, spoken

from recognizer import ConfigError, ModelError, Recognizer, evaluate
from recognizer.hub import weights_from_hub
from recognizer.models.config_files import load_config
from recognizer.models.ctc import CtcModel, load_ctc
from recognizer.recognition.hidden_speech import hides_speech
from recognizer.recognition.options import DecodeOptions
from recognizer.search.second_opinion import Verdict

pytestmark = pytest.mark.slow

NAME = "facebook/wav2vec2-base-960h"
ALWAYS = "ctc.ask_below=1"


@pytest.fixture(scope="module")
def ctc():
    pytest.importorskip("transformers")
    try:
        return load_ctc(NAME, "", "cpu", "auto")
    except ModelError as error:
        if "cannot be downloaded" not in str(error):
            raise
        pytest.skip(str(error))


@pytest.fixture
def asked(monkeypatch):
    """The length of each stretch that the CTC model has heard."""
    lengths, hear = [], CtcModel.hear
    monkeypatch.setattr(CtcModel, "hear", lambda model, samples: lengths.append(len(samples)) or hear(model, samples))
    return lengths


def test_it_mends_a_weak_model(ctc, trained):
    alone, rescored = (
        evaluate(Recognizer.load(trained("baseline"), lm="none", **options), EXAMPLES / "test.tsv")
        for options in ({}, {"rescore": NAME, "settings": [ALWAYS, "ctc.weight=20"]})
    )
    assert rescored.correct > alone.correct + 10


def test_it_is_asked_only_in_doubt(ctc, asked):
    recognizer = Recognizer.load(vocabulary=["tomorrow", "seventeen"], rescore=NAME)
    asked.clear()
    assert recognizer.decode(audio_of("tomorrow")).text == "tomorrow"
    assert not asked
    assert recognizer.decode(audio_of("seventy")).text == "<unk>"
    assert len(asked) == 1


@pytest.mark.parametrize(
    ("said", "slots"), [("press seven", {"key": 7}), ("old messages", {"which": "old"}), ("press seventy", None)]
)
def test_a_file_a_stream_and_a_pickled_copy_hear_the_same_command(ctc, said, slots):
    mail = Recognizer.load(grammar=EXAMPLES / "mail.gram", rescore=NAME, settings=[ALWAYS])
    samples = spoken(said, 0.05)[0]
    words = mail.decode(samples).words
    assert [word.slots or None for word in words] == [slots]
    stream = mail.stream()
    streamed = [word for chunk in np.array_split(samples, 37) for word in stream.feed(chunk)] + stream.finish()
    assert [word.word for word in streamed] == [word.word for word in words]
    # A stream measures its DC offset on less audio, and a model that hears the waveform notices that.
    assert streamed[0].confidence == pytest.approx(words[0].confidence, abs=0.01)
    assert pickle.loads(pickle.dumps(mail)).decode(samples).words == words


def test_it_also_scores_a_contrast_that_is_not_listed(ctc):
    def margins(**options):
        recognizer = Recognizer.load(vocabulary=["thirteen"], **options)
        ((_, detection),) = recognizer.pipeline(DecodeOptions()).run([samples_of("thirteen")])
        return dict(zip(detection.near_misses.contrast_words, detection.near_misses.contrasts))

    assert margins(rescore=NAME, settings=[ALWAYS])["thirty",] < margins()["thirty",] - 20


def test_its_transcript_settles_whether_a_command_hides_a_word():
    mail = Recognizer.load(grammar=EXAMPLES / "mail.gram")
    ((_, detection),) = mail.pipeline(DecodeOptions()).run([spoken("old messages", 0.05)[0].astype(np.float32)])
    fit = detection.decoded.fit
    clattered = detection._replace(
        decoded=detection.decoded._replace(fit=fit._replace(phone_ratios=fit.phone_ratios + 99))
    )

    def hides(found, verdict):
        return hides_speech(found._replace(verdict=verdict), mail.graph)

    assert not hides(detection, None) and hides(detection, Verdict(gap=9, silence_gap=50, words=3))
    assert hides(clattered, None) and not hides(clattered, Verdict(gap=0, silence_gap=50, words=2))


def test_homophones_stay_as_far_apart_as_they_were(ctc):
    def gap(**options):
        nbest = Recognizer.load(**options).decode(audio_of("four"), nbest=30).words[0].nbest
        scores = {alternative.word: alternative.score for alternative in nbest}
        return scores["four"] - scores["fore"]

    assert gap(rescore=NAME, settings=[ALWAYS]) == pytest.approx(gap(), abs=0.02)


def test_a_taught_word_is_left_as_it_was(ctc, tmp_path):
    (tmp_path / "examples.tsv").write_text(f"{audio_of('hotel')}\tzzz\n")
    options = {"examples": tmp_path / "examples.tsv", "vocabulary": ["monday"]}
    alone = Recognizer.load(**options).decode(audio_of("hotel"))
    assert alone.text == "zzz"
    assert Recognizer.load(rescore=NAME, settings=[ALWAYS], **options).decode(audio_of("hotel")) == alone


def test_a_string_of_digits_is_heard(ctc):
    digits = Recognizer.load(vocabulary=list("123456789"), connected=True, rescore=NAME, settings=[ALWAYS])
    assert digits.decode(spoken("seven three nine", 0.0)[0]).text == "7 3 9"


def test_verify_takes_it_into_account(ctc, recog, asked):
    def confidence(word, *options):
        outcome = recog("verify", audio_of("thirteen"), "--text", word, "--format", "jsonl", *options)
        return json.loads(outcome.out)["confidence"]

    rescoring = "--rescore", NAME, "--set", ALWAYS
    assert confidence("thirteen", *rescoring) >= confidence("thirteen") > 0.5
    assert confidence("thirty", *rescoring) <= confidence("thirty") < 0.5
    assert asked


def test_eight_bits_change_little(ctc):
    samples = samples_of("tomorrow")
    exact = load_ctc(NAME, "", "cpu", "float32").hear(samples)
    quick = ctc.hear(samples)
    assert np.abs(np.exp(quick.log_posteriors) - np.exp(exact.log_posteriors)).sum(axis=1).mean() < 0.1
    assert quick.transcript.replace(" ", "") == "tomorrow"


def test_a_folder_serves_as_well_and_its_code_is_never_run(ctc, recog, tmp_path):
    folder = shutil.copytree(weights_from_hub(NAME, ["model.safetensors"]).parent, tmp_path / "model")
    assert recog("decode", "--rescore", folder, "--set", ALWAYS, audio_of("hotel")).out == "hotel\n"
    custom = tmp_path / "custom"
    custom.mkdir()
    names = {"AutoConfig": "mine.Config", "AutoModelForCTC": "mine.Model"}
    (custom / "config.json").write_text(json.dumps({"model_type": "mine", "auto_map": names}))
    (custom / "mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    outcome = recog("decode", "--rescore", custom, audio_of("hotel"))
    assert outcome.status == 2 and f"{custom}: damaged, or not a CTC model" in outcome.err
    assert not (tmp_path / "ran").exists()


def test_a_trained_config_may_name_it(ctc, trained):
    path = trained("baseline", f"rescorers=[{{weight: 2, ctc: {{model: {NAME}, ask_below: 1}}}}]")
    assert Recognizer.load(path).graph.second_opinion.options.model == NAME


def test_without_the_extra_the_error_says_how_to_install_it(recog, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "transformers" else find(name))
    outcome = recog("decode", "--rescore", "some/model", audio_of("hotel"))
    assert outcome.status == 2 and "pip install '.[rescore]'" in outcome.err


def test_its_keys_need_the_model_and_it_comes_last():
    with pytest.raises(ConfigError, match="name one with --rescore"):
        Recognizer.load(settings=[ALWAYS])
    with pytest.raises(ConfigError, match="only the last rescorer"):
        load_config("baseline", ["rescorers=[{ctc: {}}, {hmm: baseline}]"])
