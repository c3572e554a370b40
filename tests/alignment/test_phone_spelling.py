import pytest
from helpers import LEXICON

from recognizer.alignment.phone_spelling import check_phones, with_texts, words_in
from recognizer.errors import InputError
from recognizer.language.phones import unstressed
from recognizer.language.written.pronouncer import Pronouncer


@pytest.mark.parametrize("text", ["/R IH K/", "/r ih1 k/", "/ɹɪk/", "/ˈrɪk/", "/r ɪ k/", "rɪk", "[rɪk]"])
def test_a_word_may_be_written_in_phones(text):
    lexicon = with_texts(LEXICON, [f"say {text} now"], guess=False)
    assert words_in(f"say {text} now", lexicon) == ["say", text, "now"]
    assert list(map(unstressed, lexicon[text])) == [("R", "IH", "K")]


@pytest.mark.parametrize("text", ["and/or", "1/2/3", "yes / no / maybe", "encyclopædia"])
def test_other_text_is_not_taken_for_phones(text):
    assert (
        with_texts(LEXICON, [text], guess=False).derived
        == Pronouncer(LEXICON, guess=False).pronounce_transcripts([text]).derived
    )


def test_a_slip_among_phones_is_named():
    with pytest.raises(InputError, match="a.wav: 'Q' in /T IH Q/ is not a phone"):
        check_phones("/T IH Q/", LEXICON, "a.wav")
