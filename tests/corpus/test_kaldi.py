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


KALDI = {
    "data/train/wav.scp": "r1 Wav/é 1.WAV\nr2\tWav/b.wav\n",
    "data/train/text": "u1 no\nu2 null, nan\n",
    "data/train/segments": "u1 r1 0.5 1.25\nu2 r2 0 -1\n",
    "data/train/utt2spk": "u1 ann\n",
}


def test_a_kaldi_folder(tmp_path):
    make(tmp_path, KALDI)
    assert rows(tmp_path / "data/train", tmp_path) == EXPECTED
    assert [(each.span, each.speaker) for each in read_corpus(tmp_path / "data/train")] == [
        ((0.5, 1.25), "ann"),
        ((0, -1), ""),
    ]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("wav.scp", "r1 touch ran |\n", "wav.scp:1: this is a shell command"),
        ("wav.scp", "r1 a.wav\n", "segments:2: 'r2' is not in"),
        ("text", "u1 a\nu1 b\n", "text:2: 'u1' is already at"),
        ("segments", "u1 r1 2 1\n", "segments:1: the segment must end after"),
        ("segments", "u1 r1 0,5 1\n", "segments:1: expected"),
    ],
)
def test_a_bad_kaldi_folder_is_refused_by_line(tmp_path, name, text, cause):
    make(tmp_path, KALDI | {f"data/train/{name}": text})
    with pytest.raises(InputError, match=cause):
        read_corpus(tmp_path / "data/train")


@given(st.sampled_from(sorted(KALDI)), st.text("ur12 .-|\n", max_size=25))
def test_any_kaldi_table_is_read_or_refused(tmp_path_factory, name, text):
    folder = tmp_path_factory.getbasetemp() / "kaldi"
    make(folder, KALDI | {name: text})
    try:
        assert all(each.span[0] >= 0 for each in read_corpus(folder / "data/train"))
    except InputError as error:
        assert str(folder) in str(error)


def test_kaldis_channels_and_utterances_without_text(corpus, tmp_path, caplog):
    corpus({"wav.scp": "r a.wav", "segments": "u r 0 1 1\nv r 0 1\nw r 1 2", "text": "u no\nv yes"})
    assert [each.channel for each in read_corpus(tmp_path)] == [1, None]
    assert "left out: w" in caplog.text
