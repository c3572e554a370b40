import json

import pytest
import soundfile
from helpers import EXAMPLES, LEXICON, VOCABULARY, audio_of, dictation

import recognizer
from recognizer import Recognizer


def manifest(folder, rows):
    (folder / "m.tsv").write_text("audio\ttext\n" + "".join(f"{audio}\t{text}\n" for audio, text in rows))
    return folder / "m.tsv"


def test_the_papers_measures_agree_with_decoding_by_hand(tmp_path):
    model = Recognizer.load(vocabulary=["to", "two", "seven", "eleven"])
    rows = [(audio_of("two"), "two"), (audio_of("seven"), "Seven!"), (audio_of("seven"), "eleven")]
    measures = recognizer.evaluate(model, manifest(tmp_path, rows[:2]))
    assert (measures.correct, measures.exact, measures.rank, measures.in_list) == (100, 50, 1, 100)
    both = Recognizer.load(vocabulary=["seven", "heaven"])
    best, second = both.decode(audio_of("seven"), single=True).words[0].nbest
    measures = recognizer.evaluate(both, manifest(tmp_path, [(audio_of("seven"), "heaven")]))
    assert (measures.correct, measures.rank, measures.margin) == (
        0,
        2,
        pytest.approx(second.score - best.score, abs=0.02),
    )


@pytest.mark.slow
def test_a_word_that_the_search_lost_is_an_error_unless_it_is_forced_in(trained):
    model = Recognizer.load(
        trained("microsegments", "search.candidates=1", "bootstrap.features.streams=[cepstra 1-2]"),
        vocabulary=[*VOCABULARY, *list(LEXICON)[::99]],
    )
    lost, forced = (recognizer.evaluate(model, EXAMPLES / "test.tsv", force_include=on) for on in (False, True))
    assert lost.correct == lost.in_list == forced.in_list < forced.correct


def test_dictation_counts_insertions_and_deletions(tmp_path):
    soundfile.write(tmp_path / "a.wav", dictation(["seven", "hotel", "monday", "zero", "friends"])[0], 16000)
    rows = [("a.wav", "seven monday zero friends golf")]
    measures = recognizer.evaluate(Recognizer.load(vocabulary=VOCABULARY), manifest(tmp_path, rows))
    assert (measures.correct, measures.insertions, measures.deletions, measures.word_error) == (80, 1, 1, 40)


def test_rejection_counts_false_accepts_and_rejects(tmp_path):
    rows = [
        (audio_of(heard), said)
        for heard, said in [
            ("seven", "seven"),
            ("foxtrot", "zero"),
            ("foxtrot", "foxtrot"),
            ("seven", "golf"),
            ("backslash", ""),
        ]
    ]
    measures = recognizer.evaluate(Recognizer.load(vocabulary=["seven", "zero"]), manifest(tmp_path, rows), reject=True)
    assert (measures.correct, measures.false_rejects, measures.false_accepts) == (60, 50, pytest.approx(100 / 3))


@pytest.mark.slow
def test_testing_on_training_data_is_noticed_under_another_name(trained, tmp_path, caplog):
    model = Recognizer.load(trained("baseline"), vocabulary=VOCABULARY)
    recognizer.evaluate(model, EXAMPLES / "test.tsv")
    assert "was trained on" not in caplog.text
    soundfile.write(tmp_path / "copy.wav", *soundfile.read(audio_of("added"), dtype="int16"))
    recognizer.evaluate(model, manifest(tmp_path, [("copy.wav", "added")]))
    assert "was trained on 1 of the test recordings" in caplog.text


def test_an_unreadable_recording_is_never_a_correct_refusal(recog, tmp_path):
    rows = [("missing.wav", ""), ("missing.wav", "hotel")]
    status, out, _ = recog("eval", "--words", "yes,no", "--reject", "--format", "json", manifest(tmp_path, rows))
    (result,) = json.loads(out)["results"]
    assert (status, result["correct"], result["exact"], result["false_accepts"]) == (1, 0, 0, None)
