import pytest

from recognizer import InputError
from recognizer.corpus import read_corpus, read_examples

EXPECTED = [("Wav/é 1.WAV", "no"), ("Wav/b.wav", "null, nan")]


def make(folder, files):
    for name, text in ({name: "" for name, _ in EXPECTED} | files).items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text)


def rows(path, folder):
    return [(each.audio.resolve().relative_to(folder).as_posix(), each.text) for each in read_corpus(path)]


def test_transcripts_beside_the_audio(tmp_path):
    make(tmp_path, {"Wav/é 1.TXT": "no\n", "Wav/b.lab": "null, nan", "Wav/._b.wav": ""})
    assert sorted(rows(tmp_path, tmp_path)) == sorted(EXPECTED)
    (tmp_path / "Wav/b.lab").write_text("one\n\ntwo\n")
    assert [each.take for each in read_corpus(tmp_path)] == [True, False]
    (tmp_path / "Wav/b.lab").unlink()
    with pytest.raises(InputError, match="b.wav: no transcript"):
        read_corpus(tmp_path)


def test_a_folder_for_each_word(tmp_path):
    make(tmp_path, {"lights_on/1.flac": ""})
    assert [text for _, text in rows(tmp_path, tmp_path)] == ["Wav", "Wav", "lights on"]
    make(tmp_path, {"yes/alice/1.flac": ""})
    with pytest.raises(InputError, match="alice/1.flac: no transcript"):
        read_corpus(tmp_path)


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


WORD_FOLDERS = {"yes/a1.wav": "", "no/b1.wav": ""}


def test_folder_names_are_words_when_nothing_else_could_be(corpus, caplog):
    paperwork = {"README.md": "hear yes/a1.wav", "my_list.txt": "no/b1.wav", "sums": "0f3a  no/b1.wav"}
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


@pytest.mark.parametrize(
    "names",
    [
        "recordings/2_s1_0.flac recordings/7_s1_0.flac",
        "train/a.wav test/b.wav",
        "speaker1/a.wav speaker2/a.wav",
        "01/7_01_0.wav 02/7_02_0.wav",
    ],
)
def test_folders_that_are_not_named_for_words_are_refused(corpus, names):
    with pytest.raises(InputError, match="has no transcripts, and nothing shows"):
        corpus(dict.fromkeys(names.split(), ""))


@pytest.mark.parametrize("note", ["door_open/notes.txt", "door_open/where.txt", "list.csv"])
def test_a_stray_note_changes_no_examples_label(tmp_path, note):
    for name in ("what%3F/1.flac", "door_open/1.flac", "_stop/1.flac", note):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("recorded in the kitchen")
    assert [row.text for row in read_examples(tmp_path)] == ["_stop", "door_open", "what?"]


def test_examples_with_transcripts_take_their_labels_from_them(corpus, tmp_path):
    corpus({"ann/1.wav": "", "ann/1.lab": "Door_open"})
    assert [row.text for row in read_examples(tmp_path)] == ["Door_open"]
