import re

import pytest
from helpers import LEXICON

from recognizer.language.lexicon.british import in_british
from recognizer.language.phones import ENGLISH, read_table, unstressed


def british(word, **options):
    return [" ".join(phones) for phones in in_british(word, LEXICON[word], **options)]


@pytest.mark.parametrize(
    ("word", "usual"),
    [
        ("cart", "K AA1 T"),
        ("better", "B EH1 T AH0"),
        ("bird", "B ER1 D"),
        ("around", "AH0 R AW1 N D"),
        ("beard", "B IH1 AH0 D"),
        ("hurry", "HH AH1 R IY0"),
        ("furry", "F ER1 R IY0"),
        ("marry", "M AE1 R IY0"),
        ("tune", "T Y UW1 N"),
        ("box", "B AO1 K S"),
        ("mobile", "M OW1 B AY2 L"),
        ("secretary", "S EH1 K R AH0 T AH0 R IY0"),
        ("organization", "AO2 G AH0 N AY0 Z EY1 SH AH0 N"),
        ("been", "B IY1 N"),
        ("tomato", "T AH0 M AA1 T OW2"),
        ("vitamins", "V IH1 T AH0 M AH0 N Z"),
        ("dancing", "D AA1 N S IH0 NG"),
        ("nastier", "N AA1 S T IY0 AH0"),
        ("photograph", "F OW1 T AH0 G R AA2 F"),
        ("halfback", "HH AA1 F B AE2 K"),
        ("clerk", "K L AA1 K"),
        ("z", "Z EH1 D"),
    ],
)
def test_the_usual_pronunciation_comes_first(word, usual):
    assert british(word)[0] == usual


@pytest.mark.parametrize("word", ["noon", "do", "two", "gas", "passion", "mass", "smile", "story", "calm", "spa"])
def test_a_word_that_only_looks_like_one_that_changes_keeps_its_vowel(word):
    assert british(word)[0] == " ".join(LEXICON[word][0])


def test_a_final_r_may_link_to_the_next_word():
    assert british("car") == ["K AA1", "K AA1 R"]
    assert british("here") == ["HH IH1 AH0", "HH IY1 R"]


def test_australian_variants_are_there():
    assert "D AE1 N S" in british("dance")
    assert "D AA1 T AH0" in british("data")


def test_a_rhotic_accent_keeps_its_r():
    assert british("cart", rhotic=True) == ["K AA1 R T"]


@pytest.mark.parametrize("rule", read_table("british-rules.tsv"), ids=lambda rule: rule["example"])
def test_each_rule_has_an_example_that_it_applies_to(rule):
    word = rule["example"]
    assert re.search(rule["spelling"], word)
    assert word not in LEXICON or in_british(word, LEXICON[word]) != LEXICON[word]


def test_each_listed_word_changes():
    listed = {word for row in read_table("british-words.tsv") for word in row["words"].split()}
    assert [word for word in listed if word in LEXICON and in_british(word, LEXICON[word]) == LEXICON[word]] == []


@pytest.mark.parametrize("table", ["british-rules.tsv", "british-words.tsv"])
def test_the_tables_keep_to_the_phones(table):
    cells = [row[column] for row in read_table(table) for column in ("american", "british")]
    symbols = tuple(" ".join(cells).replace("|", " ").split())
    assert set(unstressed(symbols)) <= {*ENGLISH, "=", "-"}
