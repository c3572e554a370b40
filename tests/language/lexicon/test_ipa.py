import pytest
from helpers import LEXICON, audio_of

from recognizer import Recognizer
from recognizer.language.lexicon import ipa
from recognizer.language.phones import ENGLISH, plain, unstressed


def test_every_english_phone_is_its_own_nearest_and_every_symbol_has_one():
    for symbol, row in ipa.feature_table().items():
        (first, *_) = ipa.in_english(ipa.parse([symbol]))
        assert plain(first[0]) in ENGLISH
        assert not row.english or plain(first[0]) == plain(row.english)
    assert {plain(row.english) for row in ipa.feature_table().values()} >= ENGLISH.keys()


@pytest.mark.parametrize(
    ("written", "english"),
    [("ʂ ɨ ʈ", "SH IH T"), ("t͡ʃʰ aː˥˩", "CH AA"), ("b ɔ̃", "B AO N"), ("nʲ e t", "N Y EY T"), ("ɲ u", "N Y UW")],
)
def test_foreign_sounds_map_by_their_features(written, english):
    assert tuple(english.split()) in map(unstressed, ipa.in_english(ipa.parse(written.split())))


@pytest.mark.parametrize(
    "text",
    [
        "sept\ts ɛ v ə n\nhtl\th oʊ t ɛ l\n",
        "sept\t0.99\t0.1\t1.0\t1.0\ts ɛ v ə n\nhtl\t1.0\t0.1\t1.0\t1.0\th ow tʰ ɛ ɫ\n",
    ],
    ids=["WikiPron", "MFA"],
)
def test_a_lexicon_in_ipa_works_with_the_bundled_model(tmp_path, text):
    (tmp_path / "ipa.tsv").write_text(text)
    assert LEXICON.extended([tmp_path / "ipa.tsv"]).added["htl"][0] == ("HH", "OW1", "T", "EH1", "L")
    recognizer = Recognizer.load(vocabulary=["sept", "htl", "eleven"], lexicon=tmp_path / "ipa.tsv")
    assert [recognizer.decode(audio_of(word)).text for word in ("seven", "hotel")] == ["sept", "htl"]
