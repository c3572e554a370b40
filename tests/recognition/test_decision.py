"""With no flag, nothing is given that a program could wrongly act on. The speech is real words, joined."""

import logging
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from helpers import EXAMPLES, audio_of, samples_of, spoken

from recognizer import ConfigError, InputError, Recognizer, evaluate, train
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.utterances import Part, stands

RATE = 16000


@pytest.fixture(scope="module")
def mail():
    return Recognizer.load(grammar=EXAMPLES / "mail.gram")


def said(*parts):
    """Text is said with no pause, and a number is so many seconds of quiet."""
    pieces = [np.zeros(int(part * RATE)) if isinstance(part, float) else words(part) for part in (0.5, *parts, 0.5)]
    samples = np.concatenate(pieces)
    return samples + np.random.default_rng(0).normal(0, 1e-4, len(samples))


def words(text):
    return loud_part(spoken(text, 0.02)[0])


def loud_part(samples):
    loud = np.flatnonzero(np.abs(samples) > 0.02 * np.abs(samples).max())
    return samples[loud[0] : loud[-1]]


def given(recognizer, samples, **options):
    return [word.word for word in recognizer.decode(samples, **options).words if word.word != "<unk>"]


def test_only_a_forced_choice_gives_the_nearest_entry(recog):
    days = Recognizer.load(vocabulary=["monday", "friday"])
    assert days.decode(audio_of("hotel")).text == "<unk>"
    assert days.decode(audio_of("friday")).text == "friday"
    assert days.decode(audio_of("hotel"), reject=False).text in ("monday", "friday")
    assert recog("decode", "--words", "monday,friday", audio_of("hotel")).out == "<unk>\n"
    assert recog("decode", "--words", "monday,friday", "--no-reject", audio_of("hotel")).out != "<unk>\n"


@pytest.mark.parametrize(("number", "expected"), [("seventy", []), ("ninety", []), ("nineteen", ["pause 19 minutes"])])
def test_a_number_outside_the_range_does_not_pass_for_one_inside(tmp_path, number, expected):
    (tmp_path / "g.txt").write_text("pause {0..60:minutes} minutes\n")
    assert given(Recognizer.load(grammar=tmp_path / "g.txt"), said(f"pause {number} minutes")) == expected


@pytest.mark.parametrize(
    "parts",
    [
        ("press seven", 0.15, "no", 0.15, "nine"),
        ("no november", 0.3, "press seven"),
        ("no november", 0.9, "press seven"),
        ("pause", 0.9, "tomorrow"),
    ],
)
def test_a_piece_of_an_utterance_is_not_taken_for_the_whole(mail, parts):
    assert given(mail, said(*parts)) == []


def test_a_real_stop_begins_a_new_utterance(mail):
    assert given(mail, said("no november", 1.6, "press seven", 0.5, "tomorrow")) == ["press 7"]


def test_a_request_is_one_utterance_however_long_its_pauses(mail):
    def answer(samples):
        pipeline = mail.pipeline(DecodeOptions(one_utterance=True))
        return [result.word.word for result in pipeline.run([samples.astype(np.float32)])]

    assert set(answer(said("press seven", 2.0, "tomorrow"))) == {"<unk>"}
    assert answer(said("press", 2.0, "seven")) == ["press 7"]
    assert answer(said("press seven", 2.0, "old messages")) == ["press 7", "old messages"]


def test_a_fainter_voice_is_background():
    command = Part((0, 50), level=0.0, stop=22, is_sure=True)
    assert stands(command, [command, Part((50, 90), np.log(0.05), 22, is_other_speech=True)])
    assert not stands(command, [command, Part((50, 90), np.log(0.2), 22, is_other_speech=True)])


def test_far_talk_after_a_command_is_passed_over_even_in_a_forced_choice(mail):
    command, talk = said("press seven", 1.0), said("hotel november tomorrow")
    assert len(given(mail, np.r_[command, talk], reject=False)) > 1
    assert given(mail, np.r_[command, talk / 3], reject=False) == ["press 7"]


def test_a_correction_counts_though_it_is_said_more_softly(mail):
    assert given(mail, np.r_[said("press seven")[: -RATE // 2], said("no", 0.15, "nine")[RATE // 3 :] / 2]) == []


@pytest.mark.parametrize(("before", "expected"), [("hotel november tomorrow", []), ("press nine", ["press 9"])])
def test_a_far_command_is_heard_after_a_near_voice(mail, before, expected):
    assert given(mail, np.r_[said(before, 1.5), said("press seven") / 8]) == [*expected, "press 7"]


def test_a_command_that_could_go_on_waits_for_as_long_as_pause_says(mail):
    assert given(mail, said("pause", 0.9, "playback")) == ["pause playback"]
    assert given(mail, said("pause", 1.8, "playback"), pause=2.5) == ["pause playback"]
    assert given(mail, said("pause", 0.9, "playback"), pause=0.4) == ["pause"]
    with pytest.raises(ConfigError, match="pause must be"):
        mail.decode(said("pause"), pause=0)


@pytest.mark.parametrize(("command", "seconds"), [("press seven", 0.45), ("pause", 1.2 + 0.35)])
def test_a_command_is_final_soon_after_its_end(mail, command, seconds):
    samples = said(command, 2.0)
    end = len(samples) - int(2.5 * RATE)
    stream = mail.stream()
    heard_by = next(at + 160 for at in range(0, len(samples), 160) if stream.feed(samples[at : at + 160]))
    assert seconds - 0.3 < (heard_by - end) / RATE <= seconds


def test_two_commands_may_be_joined_by_and(mail):
    first, second = mail.decode(said("press seven and old messages")).words
    assert (first.slots, second.slots) == ({"key": 7}, {"which": "old"})
    assert first.end < second.start
    assert given(mail, said("press seven", 0.4, "and", 0.4, "old messages")) == ["press 7", "old messages"]
    assert given(mail, said("press seven and november tango")) == []


@pytest.mark.skipif(not shutil.which("flite"), reason="needs Flite")
@pytest.mark.parametrize("pause", [0.0, 0.15])
def test_an_um_inside_a_command_does_no_harm(tmp_path, pause):
    def by_flite(text):
        subprocess.run(["flite", "-voice", "rms", "-t", text, "-o", tmp_path / "said.wav"], check=True)
        return np.pad(loud_part(soundfile.read(tmp_path / "said.wav")[0]), (0, int(pause * RATE)))

    samples = np.pad(np.concatenate([by_flite(text) for text in ("wake me in", "um", "ten minutes")]), RATE // 2)
    assert given(Recognizer.load(phrases=["wake me in ten minutes", "stop"]), samples) == ["wake me in ten minutes"]


@pytest.mark.skipif(not shutil.which("flite"), reason="needs Flite")
@pytest.mark.parametrize(
    ("text", "listed"),
    [("unlock the front door", "lock the front door"), ("who opened the garage door", "open the garage door")],
)
def test_a_syllable_before_a_command_is_not_passed_over(tmp_path, text, listed):
    recognizer = Recognizer.load(phrases=[listed, "what day is it"])
    for sentence, expected in ((text, []), (listed, [listed])):
        subprocess.run(["flite", "-voice", "rms", "-t", sentence, "-o", tmp_path / "said.wav"], check=True)
        assert given(recognizer, tmp_path / "said.wav") == expected


def test_a_sign_before_a_currency_is_kept():
    assert given(Recognizer.load(vocabulary=["-$5", "two"]), said("minus five dollars")) == ["-$5"]


def test_a_taught_word_may_have_a_pause_inside_it(tmp_path):
    for word in ("hotel", "friday"):
        (tmp_path / word).mkdir()
        soundfile.write(tmp_path / word / "1.wav", samples_of(word), RATE)
    whole = words("friday")
    broken = np.concatenate(
        [np.zeros(RATE // 2), whole[: len(whole) // 2], np.zeros(RATE // 4), whole[len(whole) // 2 :]]
    )
    assert Recognizer.load(examples=tmp_path).decode(np.pad(broken, (0, RATE))).text == "friday"


def test_running_speech_is_refused_with_one_notice(recog, tmp_path):
    soundfile.write(tmp_path / "run.wav", words("press seven for new messages"), RATE)
    outcome = recog("decode", "--single", tmp_path / "run.wav", tmp_path / "run.wav", audio_of("seven"))
    assert [line.split("\t")[1] for line in outcome.out.splitlines()] == ["<unk>", "<unk>", "seven"]
    assert outcome.err.count("pause between words") == 1


def test_eval_counts_right_wrong_and_refused_by_intent_and_slots(mail, tmp_path):
    rows = [
        ("press seven", 'press\t{"key": 7}'),
        ("press two", 'press\t{"key": 3}'),
        ("tomorrow", "pause\t"),
        ("pause playback", "pause\t{}"),
    ]
    lines = ["audio\tintent\tslots"]
    for number, (text, meaning) in enumerate(rows):
        soundfile.write(tmp_path / f"{number}.wav", said(text), RATE)
        lines.append(f"{number}.wav\t{meaning}")
    (tmp_path / "test.tsv").write_text("\n".join(lines))
    measures = evaluate(mail, tmp_path / "test.tsv", plain=True)
    assert (measures.right, measures.wrong, measures.refused) == (50, 25, 25)
    assert evaluate(mail, tmp_path / "test.tsv").refused == 0
    with pytest.raises(InputError, match="only `eval` with --grammar"):
        train(tmp_path / "test.tsv", tmp_path / "m.recog")
    (tmp_path / "test.tsv").write_text("audio\tintent\tslots\n0.wav\tpress\tkey=7")
    with pytest.raises(InputError, match="test.tsv:2: 'slots' must be a JSON object"):
        evaluate(mail, tmp_path / "test.tsv")


@pytest.mark.slow
@pytest.mark.parametrize("config", ["mixture", "default"])
def test_a_model_that_a_user_trains_refuses_other_words(trained, config, caplog):
    tested = [line.split("\t") for line in (EXAMPLES / "test.tsv").read_text().splitlines()[1:]]
    listed = [row[1] for row in tested[::2]]
    with caplog.at_level(logging.ERROR):
        recognizer = Recognizer.load(trained(config), vocabulary=listed)
        measures = evaluate(recognizer, EXAMPLES / "test.tsv", plain=True)
    assert measures.false_rejects <= 25, measures
    assert measures.false_accepts <= 12, measures
