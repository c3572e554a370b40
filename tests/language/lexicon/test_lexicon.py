import pytest
from helpers import LEXICON
from hypothesis import given
from hypothesis import strategies as st

from recognizer import InputError
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import unstressed


def read(folder, text):
    (folder / "lex").write_text(text)
    return Lexicon.for_training([folder / "lex"])


def test_all_of_cmudict_is_there_with_stress_and_variants():
    assert len(LEXICON) > 126_000
    assert LEXICON["read"] == [("R", "EH1", "D"), ("R", "IY1", "D")]


@pytest.mark.parametrize(
    "text",
    [
        ";;; old CMUdict\nZORP  Z AO1 R P\nZORP(1)  Z ER1 P\n",
        "zorp Z AO1 R P # a comment\nzorp(2) Z ER1 P\n",
        "!SIL SIL\n<unk> SPN\nzorp 1.0 Z AO1 R P\nzorp 0.5 Z ER1 P\n",
        "zorp\t0.99\t0.1\t1.0\t1.0\tZ AO1 R P\nzorp\t1\t0.1\t1.0\t1.0\tZ ER1 P\n",
        'My words\nword;pronunciation\nZorp;z ao1 r p;;\n;;\n\n"zorp";"Z ER1 P"\n',
    ],
)
def test_every_form_of_lexicon_gives_the_same_entries(tmp_path, text):
    assert read(tmp_path, text).added == {"zorp": [("Z", "AO1", "R", "P"), ("Z", "ER1", "P")]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a AH\nb B QQ\n", "lex:2: 'QQ' in 'b' is not one of the model's phones"),
        ("a AH\nb\n", "lex:2: 'b' has no phones"),
        ("a" + " AH" * 161, "lex:1: more than the limit of 160 phones"),
        ("vitamin b\tV AY T\n", "lex:1: a word cannot hold a space"),
        ("\n", "no entries"),
    ],
)
def test_a_bad_lexicon_is_refused_by_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_another_phone_set_stands_alone(tmp_path):
    lexicon = read(tmp_path, "ja j aː\nnein n aɪ n\ndoch d ɔ x\n")
    assert (sorted(lexicon), lexicon.english, "yes" in lexicon) == (["doch", "ja", "nein"], False, False)


@given(st.text(' \t\n,;"#(1).aBZH', max_size=30))
def test_any_lexicon_is_read_or_refused(tmp_path_factory, text):
    try:
        lexicon = read(tmp_path_factory.getbasetemp(), text)
    except InputError as error:
        assert "lex" in str(error)
    else:
        assert all(set(unstressed(phones)) <= set(lexicon.phones) for word in lexicon.added for phones in lexicon[word])
