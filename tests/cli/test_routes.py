"""Every command takes the same route from sound to result."""

import json
import operator
import subprocess
import sys

import pytest
import soundfile
from helpers import EXAMPLES, LEXICON, dictation

from recognizer.language.phones import unstressed


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [[], ["--reject", "--words", "seven,32,hotel"], ["--connected", "--words", "7,b,p"]]
)
def test_eval_decode_and_listen_give_the_same_words(recog, tmp_path, options):
    path, options = tmp_path / "a.wav", [*options, "--lm", "unigram"]
    soundfile.write(path, dictation(["seven", "thirty", "two", "b", "zed", "hotel"], pause=0.05)[0], 16000)
    decoded = json.loads(recog("decode", "--format", "jsonl", *options, path).out)["words"]
    command = [sys.executable, "-m", "recognizer", "listen", "-", "--format", "jsonl", *options]
    listened = subprocess.run(command, input=path.read_bytes(), capture_output=True, check=True).stdout
    timed = operator.itemgetter("word", "start", "end")
    assert [timed(json.loads(line)) for line in listened.splitlines()] == list(map(timed, decoded))
    heard = [each["word"] for each in decoded]
    assert len(heard) > 3
    (tmp_path / "a.tsv").write_text(f"audio\ttext\na.wav\t{' '.join(heard)}\n")
    (scored,) = json.loads(recog("eval", "--plain", "--format", "json", *options, tmp_path / "a.tsv").out)["results"]
    assert (scored["words"], scored["word_error"]) == (len(heard), 0)


def test_only_plain_eval_hears_a_second_word_where_one_is_expected(recog, tmp_path):
    soundfile.write(tmp_path / "a.wav", dictation(["seven", "hotel"])[0], 16000)
    (tmp_path / "a.tsv").write_text("audio\ttext\na.wav\tseven\n")
    runs = (
        recog("eval", *flag, "--format", "json", "--vocab", EXAMPLES / "vocab.txt", tmp_path / "a.tsv")
        for flag in ([], ["--plain"])
    )
    assert [json.loads(run.out)["results"][0]["insertions"] for run in runs] == [0, 1]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["stops", "prose"])
def test_the_prompts_for_tests_sound_like_no_training_prompt(recog, kind):
    training, test = (
        {unstressed(phones) for word in recog("prompts", *options).out.split() for phones in LEXICON[word]}
        for options in (["-n", "1000"], ["--kind", kind])
    )
    assert len(test) > 100 and training.isdisjoint(test)


def test_what_pronounce_prints_for_a_long_number_can_be_passed_back(recog, tmp_path):
    (tmp_path / "mine.dict").write_text(recog("pronounce", "--words", "123456789,seven").out)
    options = ["--words", "123456789,seven", "--lexicon", tmp_path / "mine.dict"]
    assert recog("decode", *options, EXAMPLES / "audio/seven.flac").out == "seven\n"
