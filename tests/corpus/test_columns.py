import pytest

from recognizer import InputError
from recognizer.corpus import read_corpus


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("audio,start,text\na.wav,soon,no", "m:2: 'soon' under 'start'"),
        ("audio,start,end,text\na.wav,2,1,no", "m:2: the segment must end after"),
        ("audio,label,sentence\na.wav,angry,go away", "m:2: both 'label' and 'sentence'"),
        ("audio,word,transcription\na.wav,no,N OW", "m:2: both 'transcription' and 'word'"),
        ('audio,text\na.wav,"one\nb.wav,two"', "m:2: unbalanced quotes"),
    ],
)
def test_a_doubtful_manifest_is_refused(corpus, text, cause):
    with pytest.raises(InputError, match=cause):
        corpus({"m": text}, "m")


@pytest.mark.parametrize(
    ("text", "warning"),
    [("audio,label,text\na.wav,3,no", "not 'label'"), ("b.raw,yes\na.wav,no", "m:1: taken as a title")],
)
def test_what_is_passed_over_is_named(corpus, caplog, text, warning):
    assert corpus({"m": text}, "m") == [("a.wav", "no", None)]
    assert warning in caplog.text


@pytest.mark.parametrize("shown", ["word", "label", "text"])
@pytest.mark.parametrize("expected", ["expected", "Target", "correct_answer"])
def test_a_trial_is_not_scored_against_the_word_that_was_shown(tmp_path, shown, expected):
    (tmp_path / "t.csv").write_text(f"audio,{shown},{expected}\na.wav,two,two\nb.wav,two,seven\n")
    with pytest.raises(InputError, match=f"t.csv:3: both '{shown}' and '{expected.lower()}' could be the right answer"):
        read_corpus(tmp_path / "t.csv", keep_columns=True)
    (tmp_path / "t.csv").write_text(f"audio,stimulus,{expected}\nb.wav,two,seven\n")
    assert [row.text for row in read_corpus(tmp_path / "t.csv", keep_columns=True)] == ["seven"]
