import pytest
from hypothesis import given
from hypothesis import strategies as st
from num2words import num2words

from recognizer import InputError
from recognizer.language.dictation.numbers import in_digits
from recognizer.language.dictation.page import Form, Item, text_of
from recognizer.language.dictation.table import read_dictation_table

ROWS = read_dictation_table()
TABLE = {row.said: row for row in ROWS if row.kind not in ("letter", "link")}
LINKS = {row.said: row.written for row in ROWS if row.kind == "link"}


def items_of(said):
    for entry in said.split(", "):
        _, kind, written, _ = TABLE.get(entry, (entry, "word", entry, 0))
        yield Item(Form(kind, written, entry, LINKS.get(entry, "")))


@pytest.mark.parametrize(
    ("said", "text"),
    [
        ("hello, comma, i, think, question mark, yes", "Hello, I think? Yes"),
        ("done, period, new paragraph, open quote, well, hyphen, made, close quote", "Done.\n\n“Well-made”"),
        ("see, open bracket, monday, close bracket, colon, iPhone, period, iPhone", "See (Monday): iPhone. iPhone"),
        ("one, of, forty two, or, one, seven, or, a, hundred", "One of 42 or 17 or a hundred"),
        ("in, nineteen, eighty four, comma, two thousand, five", "In 1984, 2005"),
        ("two thousand, three thousand, or, eight hundred, five, five, five", "2000 3000 or 800 555"),
        ("nineteen, oh, five, comma, oh, three, point, one, four, point", "1905, oh 3.14 point"),
        ("at, ten, colon, thirty, colon, go", "At 10:30: go"),
        ("five hundred, and, six, but, one hundred, and, two hundred", "506 but 100 and 200"),
        ("a, hundred, and, five", "A hundred and five"),
        ("ann@example.org, mr, period, period, period, so", "ann@example.org Mr... So"),
    ],
)
def test_spaces_capitals_and_digits(said, text):
    assert text_of(list(items_of(said))) == text


@given(st.integers(0, 999_999_999))
def test_a_number_in_words_gives_its_digits(number):
    words = num2words(number).replace("-", " ").replace(",", "").split()
    assert in_digits([LINKS.get(word) or TABLE[word].written for word in words]) == str(number)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("dot\tendin\t.", "t.tsv:2: 'endin' is no kind of word; did you mean 'ending'"),
        ("dot\tending", "t.tsv:2: .* needs what is said, and what is written"),
        ("\tending\t.", "t.tsv:2: .* needs what is said"),
        ("\t\t", "t.tsv: it has no rows"),
        ("second\tchoose\ttwo", "t.tsv:2: .* needs a whole number"),
        ("dot\tending\t.\t5", "t.tsv:2: the share must be"),
    ],
)
def test_a_slip_in_a_table_is_named(tmp_path, row, cause):
    (tmp_path / "t.tsv").write_text(f"said\tkind\twritten\tshare\n{row}\n")
    with pytest.raises(InputError, match=cause):
        read_dictation_table(tmp_path / "t.tsv")


def test_a_table_may_have_every_cell_in_quotes(tmp_path):
    lines = ['"said"\t"kind"\t"written"\t"share"', '"quote"\t"opening"\t""""\t""', 'unquote\tclosing\t"']
    (tmp_path / "t.tsv").write_text("\r\n".join(lines), encoding="utf-16")
    rows = read_dictation_table(tmp_path / "t.tsv")
    assert [row[:3] for row in rows] == [("quote", "opening", '"'), ("unquote", "closing", '"')]
