import pytest
from helpers import LEXICON

from recognizer.language.lexicon.syllables import syllabify


@pytest.mark.parametrize(
    ("word", "syllables"),
    [("extra", "|EH1|K . S T R|AH0|"), ("singer", "S|IH1|NG . |ER0|"), ("atlas", "|AE1|T . L|AH0|S"), ("shh", "||SH")],
)
def test_syllables_take_the_longest_onset(word, syllables):
    assert " . ".join("|".join(map(" ".join, syllable)) for syllable in syllabify(LEXICON[word][0])) == syllables
