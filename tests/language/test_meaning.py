from recognizer.language.lexicon import Lexicon
from recognizer.language.meaning import contrasts, gist
from recognizer.resources import LEXICON


def test_a_word_contrasts_with_its_kind_and_with_its_negation():
    lexicon = Lexicon()
    assert "seventy" in contrasts("seventeen", lexicon)
    assert contrasts("unlock", lexicon) == ["lock"]
    assert "disarm" in contrasts("arm", lexicon)
    assert contrasts("kettle", lexicon) == []


def test_the_gist_drops_only_what_means_nothing():
    assert gist("please turn on the lights") == gist("Turn on light")
    assert gist("turn on the light") != gist("turn off the light")
    assert gist("do not open") != gist("do open")


def test_every_word_of_the_tables_is_in_the_lexicon():
    words = [word for name in ("contrasts.txt", "function-words.txt") for word in (LEXICON / name).read_text().split()]
    lexicon = Lexicon()
    assert [word for word in words if word not in lexicon] == []
