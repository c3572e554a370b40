import pytest
from hypothesis import given
from hypothesis import strategies as st
from praatio import textgrid

from recognizer import InputError
from recognizer.corpus import read_corpus


def grid(tiers, end=9):
    """Return a TextGrid in Praat's short form."""
    values = ['File type = "ooTextFile"', 'Object class = "TextGrid"', 0, end, "<exists>", len(tiers)]
    for name, intervals in tiers.items():
        values += ['"IntervalTier"', f'"{name}"', 0, end, len(intervals)]
        values += [value for start, stop, text in intervals for value in (start, stop, f'"{text}"')]
    return "\n".join(map(str, values))


def test_speakers_folders_with_textgrids(corpus):
    files = {
        "anna/a.wav": "",
        "anna/a.TextGrid": grid({"anna": [(0, 1, ""), (1, 2, "seven")], "notes": [(0, 9, "hum")]}),
    }
    files |= {"mark/b.wav": "", "mark/b.textgrid": grid({"mark": [(3, 4, "two")], "eve": [(0, 3.5, "one")]})}
    assert corpus(files) == [
        ("anna/a.wav", "seven", (1, 2)),
        ("mark/b.wav", "one", (0, 3.5)),
        ("mark/b.wav", "two", (3, 4)),
    ]
    assert corpus({}, "anna/a.TextGrid") == corpus({}, "anna/a.wav") == [("anna/a.wav", "seven", (1, 2))]


@pytest.mark.parametrize("form", ["long_textgrid", "short_textgrid"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_what_praatio_writes_is_read_back(corpus, tmp_path, form, encoding):
    text, path = 'say "2" = café!\nitem [1]', tmp_path / "a.TextGrid"
    made = textgrid.Textgrid()
    made.addTier(textgrid.PointTier("bell", [(0.5, "ding")], 0, 2))
    made.addTier(textgrid.IntervalTier("Mary", [(1e-5, 1.25, text)], 0, 2))
    made.save(str(path), form, True)
    path.write_text(path.read_text(), encoding, newline="\r\n")
    assert corpus({"a.wav": ""}) == [("a.wav", text, (1e-5, 1.25))]


def test_an_aligners_output_gives_its_words(corpus):
    words, phones = [(0, 1, "sil"), (1, 2, "go"), (2, 3, "on")], [(1, 2, "G")]
    assert corpus({"a.wav": "", "a.TextGrid": grid({"words": words, "phones": phones})}) == [("a.wav", "go on", None)]
    assert corpus({"a.TextGrid": grid({"words": [*words, (80, 81, "stop")], "phones": phones}, 90)}) == [
        ("a.wav", "go on", (0.7, 3.3)),
        ("a.wav", "stop", (79.7, 81.3)),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (grid({"english": [(0, 1, "yes")], "french": [(0, 1, "oui")]}), "'english' and 'french' could each be"),
        (grid({"phones": [(0, 1, "G")]}), "no interval tier of words"),
        (grid({"a": [(0, 1, "yes")]})[:-6], "truncated"),
        ("yes", "not a TextGrid"),
    ],
    ids=lambda value: value[:9],
)
def test_a_doubtful_textgrid_is_refused(corpus, text, cause):
    with pytest.raises(InputError, match=cause):
        corpus({"a.wav": "", "a.TextGrid": text})


@given(st.integers(0, 150), st.integers(0, 9), st.sampled_from(["", '"', "1e999", "-1", ".", "\n9999999999\n"]))
def test_a_mangled_textgrid_is_read_or_refused(tmp_path_factory, at, lost, put):
    text, path = grid({"words": [(0, 1, "go"), (5, 6, "on")], "phones": []}), tmp_path_factory.getbasetemp() / "m.wav"
    path.touch()
    path.with_suffix(".TextGrid").write_text(text[:at] + put + text[at + lost :])
    try:
        assert all(each.span is None or each.span[0] >= 0 for each in read_corpus(path))
    except InputError as error:
        assert "m.TextGrid" in str(error)


def test_values_may_share_a_line_and_a_start_may_be_negative(corpus):
    text = grid({"ann": [(-0.5, 1, "go")]}).replace("\n", " ")
    assert corpus({"a.wav": "", "a.TextGrid": text}) == [("a.wav", "go", (0, 1))]


def test_a_textgrid_that_ends_between_intervals_is_refused(corpus):
    text = grid({"ann": [(0, 1, "go"), (1, 2, "on")]}).removesuffix('1\n2\n"on"')
    with pytest.raises(InputError, match="a.TextGrid: a truncated"):
        corpus({"a.wav": "", "a.TextGrid": text})
