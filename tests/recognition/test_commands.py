"""Grammars and wake phrases, on real speech."""

import json

import numpy as np
import pytest
import soundfile
from helpers import EXAMPLES, audio_of, spoken

from recognizer import ConfigError, Recognizer, evaluate

MAIL = EXAMPLES / "mail.gram"


@pytest.fixture(scope="module")
def mail():
    return Recognizer.load(grammar=MAIL)


@pytest.mark.parametrize("pause", [0.0, 0.4])
@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ("old messages", ("old messages", "play", {"which": "old"})),
        ("press seven", ("press 7", "press", {"key": 7})),
        ("press star", ("press star", "press", {"key": "*"})),
        ("pause playback", ("pause playback", "pause", {})),
    ],
)
def test_a_command_comes_back_whole(mail, said, expected, pause):
    samples, stream = spoken(said, pause)[0], mail.stream(reject=True)
    (word,) = mail.decode(samples, reject=True).words
    assert (word.word, word.intent, word.slots) == expected
    streamed = [each for at in range(0, len(samples), 700) for each in stream.feed(samples[at : at + 700])]
    assert [(each.word, each.intent, each.slots) for each in streamed + stream.finish()] == [expected]


@pytest.mark.parametrize("pause", [0.0, 0.12])
@pytest.mark.parametrize("said", ["no november press seven", "press seven hundred thousand"])
def test_a_command_must_cover_its_utterance(mail, said, pause):
    assert {(each.word, each.intent) for each in mail.decode(spoken(said, pause)[0], reject=True).words} == {
        ("<unk>", None)
    }


def test_only_a_command_has_an_intent_in_json(recog):
    outputs = (recog("decode", "--format", "jsonl", *each, audio_of("pause")).out for each in (["--grammar", MAIL], []))
    command, word = (json.loads(each)["words"][0] for each in outputs)
    assert (command["intent"], command["slots"], command.keys() - word.keys()) == ("pause", {}, {"intent", "slots"})


def test_eval_counts_the_commands_whose_meaning_is_right(mail, tmp_path):
    rows = [
        ("press seven", "press 7"),
        ("new message", "new messages"),
        ("press two", "press three"),
        ("pause", "pause"),
    ]
    for number, (said, _) in enumerate(rows):
        soundfile.write(tmp_path / f"{number}.wav", spoken(said, 0.02)[0], 16000)
        (tmp_path / f"{number}.txt").write_text(rows[number][1])
    measures = evaluate(mail, tmp_path, plain=True)
    assert (measures.understood, measures.correct) == (75, 50)
    assert evaluate(Recognizer.load(vocabulary=["pause"]), tmp_path / "3.wav").understood is None


def test_sentences_prints_what_a_grammar_holds(recog):
    lines = recog("sentences", "--grammar", MAIL, "-n", 100).out.splitlines()
    assert len(lines) == 19 and 'press star\tpress\t{"key": "*"}' in lines


@pytest.mark.parametrize("commands", [{"grammar": MAIL}, {"phrases": ["press 7", "pause"]}], ids=["grammar", "list"])
def test_a_wake_phrase_admits_one_command_for_a_few_seconds(commands):
    recognizer = Recognizer.load(wake="hello juliet", **commands)

    def heard(*parts):
        pieces = [spoken(each, 0.02)[0] if isinstance(each, str) else np.zeros(each * 16000) for each in parts]
        return [each.word for each in recognizer.decode(np.concatenate(pieces)).words]

    assert heard("press seven") == heard("hello juliet") == heard("november tango press seven") == []
    assert heard("hello juliet press seven", 1, "pause") == ["press 7"]
    assert heard("pause", 1, "hello juliet", 2, "press seven", 1, "pause") == ["press 7"]
    assert heard("hello juliet", 6, "press seven") == heard("november tango", 1, "press seven") == []


@pytest.mark.parametrize(
    "arguments", [{"grammar": MAIL, "vocabulary": ["a"]}, {"grammar": MAIL, "connected": True}, {"wake": "hello"}]
)
def test_options_that_do_not_go_together_are_refused(arguments):
    with pytest.raises(ConfigError, match="--grammar|--wake"):
        Recognizer.load(**arguments)


def test_a_grammar_reads_dates_and_units(tmp_path):
    (tmp_path / "g.gram").write_text("#JSGF V1.0; grammar g; public <a> = April (3 | 4) | (2 | 3) hrs | cancel;")
    recognizer = Recognizer.load(grammar=tmp_path / "g.gram")
    heard = [recognizer.decode(spoken(each, 0.03)[0], reject=True).text for each in ("april third", "two hours")]
    assert heard == ["April 3", "2 hrs"]


def test_a_list_may_have_an_ending_and_overrides_a_fixed_slot(tmp_path):
    (tmp_path / "g.yaml").write_text(
        "intents: {Play: {data: [{sentences: ['new {what}[s]', 'cancel {song}'], slots: {what: all, at: 1:30}}]}}\n"
        "lists: {what: {values: [message]}}\n"
    )
    recognizer = Recognizer.load(grammar=tmp_path / "g.yaml")
    (word,) = recognizer.decode(spoken("new messages", 0.03)[0], reject=True).words
    assert (word.word, word.slots) == ("new messages", {"what": "message", "at": "1:30"})
    assert [name.startswith("{song}") for name in recognizer.left_out] == [True]
