import csv
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import InputError
from recognizer.corpus import read_corpus

EXPECTED = [("Wav/é 1.WAV", "no"), ("Wav/b.wav", "null, nan")]


def make(folder, files):
    for name, text in ({name: "" for name, _ in EXPECTED} | files).items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text)


def rows(path, folder):
    return [(each.audio.resolve().relative_to(folder).as_posix(), each.text) for each in read_corpus(path)]


@pytest.mark.parametrize(
    "text",
    [
        "audio\ttext\nWav/é 1.WAV\tno\nWav/b.wav\tnull, nan\n",
        'Text , Audio\r\nno, Wav/é 1.WAV\r\n\r\n"null, nan",Wav/b.wav,,\r\n',
        "sep=;\nMy words;;\n\naudio;text;\nWav\\é 1.WAV;no;\n;;\nWav\\b.wav;null, nan;\n",
        '"path"\t"sentence"\n"wav/e\u0301 1.wav"\t"no"\nWAV/B.wav\t"null, nan"',
        'Wav/é 1.WAV,"no"\nWav/b.wav,"null, nan"\n',
        'Corpus of take.wav, 2024\naudio,text\nWav/é 1.WAV,no\nWav/b.wav,"null, nan"\n',
        "Wav/é 1.WAV|no\nWav/b.wav|null, nan\n",
    ],
)
def test_every_form_of_manifest_gives_the_same_rows(tmp_path, text):
    make(tmp_path, {"m.csv": text})
    assert rows(tmp_path / "m.csv", tmp_path) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("audio,text\na.wav,one, two\n", "m:2: 3 cells under 2 headings"),
        ('audio,text\na.wav,"one\nb.wav,two\n', "m:2: unbalanced quotes"),
        ("audio\ttext\na.wav\tone\nb.wav one\n", "m:3: the row has no text"),
        ("audio,text\n,one\n", "m:2: the row has no audio"),
        ("audio,text,text\n", "m:1: two columns are named 'text'"),
        ("a.wav,yes,bob\nb.wav,no\n", "m:1: 3 cells"),
        ("audio,speaker\na.wav,ann\n", "m:1: the header names no 'text' column"),
        ("hello\n", "m:1: not a manifest"),
        ("audio,text\n", "no recordings"),
    ],
)
def test_an_ambiguous_manifest_is_refused_by_line(tmp_path, text, cause):
    make(tmp_path, {"m": text})
    with pytest.raises(InputError, match=cause):
        read_corpus(tmp_path / "m")


def test_a_stray_quote_in_tsv_does_not_swallow_the_next_row(tmp_path):
    make(tmp_path, {"m": 'audio\ttext\na.wav\t"one\nb.wav\ttwo"\n'})
    assert [each.text for each in read_corpus(tmp_path / "m")] == ['"one', 'two"']


@given(
    st.lists(
        st.lists(st.sampled_from([*"ab ,;'\"", "café"]), max_size=8).map("".join).map(str.strip), min_size=1, max_size=4
    ),
    st.sampled_from("\t,;"),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_a_spreadsheet_writes_is_read_back(tmp_path_factory, texts, delimiter, encoding, quoting):
    path = tmp_path_factory.getbasetemp() / "sheet"
    with path.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows(
            [("audio", "text"), *(("a.wav", t) for t in texts)]
        )
    assert [each.text for each in read_corpus(path)] == texts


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
