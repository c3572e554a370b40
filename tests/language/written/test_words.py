import pytest
from helpers import LEXICON

from recognizer.language.written.words import tokenize


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("“Don’t,” she SAID—'no.'", "don't she said no"),
        ("(get 'em) at 9 a.m.", "get 'em at 9 a.m."),
        ("Come in.", "come in"),
        ("green-eyed zebra-fish Café", "green eyed zebra fish cafe"),
        ("[noise] yes,10", "yes 10"),
        ("5 - 3 is not –7 - so", "5 - 3 is not –7 so"),
        ("rock & roll", "rock & roll"),
    ],
)
def test_transcripts_lose_only_their_punctuation(text, words):
    assert tokenize(text, LEXICON) == words.split()


@pytest.mark.parametrize(
    "text",
    [
        "[music] go on [door slams]",
        "<SPOKEN_NOISE> go {breath} on (laughs)",
        "<s> go(2) ++UM++ on +NSN+ </s> (an4-17)",
        "!SIL (go on)",
    ],
)
def test_tags_are_passed_over(text):
    assert tokenize(text, LEXICON) == ["go", "on"]


def test_an_unknown_word_is_not_a_tag():
    assert tokenize("go <UNK>", LEXICON) == ["go", "<unk>"]
