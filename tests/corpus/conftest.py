import pytest

from recognizer.corpus import read_corpus


@pytest.fixture
def corpus(tmp_path):
    def read(files, given=""):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_text(text)
        return [(r.audio.relative_to(tmp_path).as_posix(), r.text, r.span) for r in read_corpus(tmp_path / given)]

    return read
