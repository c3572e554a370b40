from helpers import PHONES

from recognizer.language.lexicon.neighbours import one_phone_away
from recognizer.language.phones import unstressed


def test_neighbours_and_their_differences():
    near = set(map(unstressed, one_phone_away(("P", "IH1", "N"), PHONES)))
    assert {tuple(phones.split()) for phones in ("B IH N", "P EH N", "IH N", "S P IH N")} <= near
    assert ("P", "IH", "N") not in near
