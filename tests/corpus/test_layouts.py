"""Corpora as other tools lay them out."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from praatio import textgrid

from recognizer import InputError
from recognizer.corpus import read_corpus


@pytest.fixture
def corpus(tmp_path):
    def read(files, given=""):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_text(text)
        return [(r.audio.relative_to(tmp_path).as_posix(), r.text, r.span) for r in read_corpus(tmp_path / given)]

    return read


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


def test_lab_comes_before_txt(corpus, caplog):
    assert corpus({"a.wav": "", "a.lab": "seven", "a.txt": "good take"}) == [("a.wav", "seven", None)]
    assert "a.lab is read, not a.txt" in caplog.text


def test_librispeech(corpus):
    files = {"README.TXT": "", "dev/19/198/19-198.trans.txt": "19-198-0000 NO\n19-198-0001 GO ON\n"}
    expected = [("dev/19/198/19-198-0000.flac", "NO", None), ("dev/19/198/19-198-0001.flac", "GO ON", None)]
    assert corpus(files | {expected[0][0]: ""}) == expected  # the row whose audio is missing stays, to be reported
    assert corpus({}, expected[0][0]) == expected[:1]
    with pytest.raises(InputError, match="0002.flac: no transcript"):
        corpus({"dev/19/198/19-198-0002.flac": ""})


def test_common_voice(corpus):
    table = 'client_id\tpath\tsentence_id\tsentence\taccents\nx\ta.mp3\t1\t"No, he said\tso-called "posh"\n'
    table += 'y\tb.mp3\t2\t"Go\tUS"\n'
    files = {"en/validated.tsv": table, "en/train.tsv": table, "en/clips/a.mp3": "", "en/clips/b.mp3": ""}
    expected = [("en/clips/a.mp3", '"No, he said', None), ("en/clips/b.mp3", '"Go', None)]
    assert corpus(files) == corpus({}, "en") == corpus({}, "en/train.tsv") == expected


def test_nemo(corpus):
    rows = [
        {"audio_filepath": "a.wav", "duration": 0.8, "text": "no", "pred_text": "know"},
        {"audio_filepath": "b.wav", "offset": 1.5, "duration": 2, "text": "café", "speaker": 7},
    ]
    lines = "\n".join(map(json.dumps, rows))
    assert corpus({"m.json": lines}, "m.json") == [("a.wav", "no", None), ("b.wav", "café", (1.5, 3.5))]
    for text, cause in [
        (json.dumps(rows), "m:1: a JSON list"),
        (lines[:-3], "m:2: not JSON"),
        ('{"wav": "a"}', "'text'"),
    ]:
        with pytest.raises(InputError, match=cause):
            corpus({"m": text}, "m")


@pytest.mark.parametrize(
    "text",
    [
        "audio,start,end,text\na.wav,1.5,62,no",
        "audio;Start (s);End (s);text\na.wav;1,5;62;no",
        "audio,start_time,end_time,text\na.wav,0:01.5,00:01:02,no",
        "audio,start_ms,end_ms,text\na.wav,1500,62000,no",
        "audio,start,duration,text\na.wav,1.5,60.5,no",
    ],
)
def test_start_and_end_columns(corpus, text):
    assert corpus({"m": text}, "m") == [("a.wav", "no", (1.5, 62))]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("audio,start,text\na.wav,soon,no", "m:2: 'soon' under 'start'"),
        ("audio,start,end,text\na.wav,2,1,no", "m:2: the segment must end after"),
        ("audio,label,sentence\na.wav,angry,go away", "m:2: both 'label' and 'sentence'"),
        ("audio,word,transcription\na.wav,no,N OW", "m:2: both 'transcription' and 'word'"),
        ('audio,text\na.wav,"one\nb.wav,two"', "m:2: unbalanced quotes"),
    ],
)
def test_a_doubtful_manifest_is_refused(corpus, text, cause):
    with pytest.raises(InputError, match=cause):
        corpus({"m": text}, "m")


@pytest.mark.parametrize(
    ("text", "warning"),
    [("audio,label,text\na.wav,3,no", "not 'label'"), ("b.raw,yes\na.wav,no", "m:1: taken as a title")],
)
def test_what_is_passed_over_is_named(corpus, caplog, text, warning):
    assert corpus({"m": text}, "m") == [("a.wav", "no", None)]
    assert warning in caplog.text


def test_kaldis_channels_and_utterances_without_text(corpus, tmp_path, caplog):
    corpus({"wav.scp": "r a.wav", "segments": "u r 0 1 1\nv r 0 1\nw r 1 2", "text": "u no\nv yes"})
    assert [each.channel for each in read_corpus(tmp_path)] == [1, None]
    assert "left out: w" in caplog.text


WORD_FOLDERS = {"yes/a1.wav": "", "no/b1.wav": ""}


def test_folder_names_are_words_when_nothing_else_could_be(corpus, caplog):
    paperwork = {"README.md": "hear yes/a1.wav", "testing_list.txt": "no/b1.wav", "sums": "0f3a  no/b1.wav"}
    agreeing = {"all.csv": "audio,text,speaker\nyes/a1.wav,Yes,ann"}
    assert corpus(WORD_FOLDERS | paperwork | agreeing) == [("no/b1.wav", "no", None), ("yes/a1.wav", "yes", None)]
    assert "names are taken as the words: no, yes" in caplog.text


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("yes/a1.eaf", ""),
        ("yes/a1.json", '{"said": "seven"}'),
        ("yes/said.txt", "seven"),
        ("txt/yes/a1.txt", "seven"),
        ("train.csv", "audio,text\nyes/a1.wav,seven"),
        ("etc/all", "<s> seven </s> (a1)"),
        ("data/text", "u seven"),
    ],
)
def test_folder_names_are_not_words_when_something_else_could_be(corpus, name, text):
    with pytest.raises(InputError, match=f"transcripts may be in {name}"):
        corpus(WORD_FOLDERS | {name: text})
