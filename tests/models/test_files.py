import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import ModelError, limits
from recognizer.archive import read_archive, write_archive
from recognizer.models.model import Model

TINY = Path(__file__).parent / "format-1/gaussian.recog"


def test_saving_a_loaded_model_gives_the_same_bytes(trained, tmp_path):
    Model.load(trained("microsegments")).save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == trained("microsegments").read_bytes()


def rewritten(changes):
    stream = io.BytesIO()
    with zipfile.ZipFile(TINY) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            if (data := changes.get(name, lambda data: data)(old.read(name))) is not None:
                new.writestr(name, data)
    return stream.getvalue()


def npy(values):
    stream = io.BytesIO()
    np.save(stream, values)
    return lambda _: stream.getvalue()


MEANS = "main/emissions/means.npy"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (TINY.read_bytes()[:-100], "truncated"),
        (b"hello", "not a recog model"),
        (rewritten({"header.json": lambda _: None}), "a zip file of something else"),
        (rewritten({"header.json": lambda _: b"{}"}), "not a recog model"),
        (rewritten({"header.json": lambda data: data.replace(b'"version": 1', b'"version": 3')}), "format 3 is newer"),
        (rewritten({MEANS: lambda _: None}), "damaged"),
        (rewritten({MEANS: npy(np.zeros((2, 2)))}), "damaged"),
        (rewritten({MEANS: npy(np.array([np.nan]))}), "not finite"),
        (rewritten({MEANS: npy(np.array([print], object))}), "an array of type object"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_model_is_refused_by_name(tmp_path, data, cause):
    (tmp_path / "m.recog").write_bytes(data)
    with pytest.raises(ModelError, match=f"m.recog: .*{cause}"):
        Model.load(tmp_path / "m.recog")


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MODEL_BYTES", 1000)
    with pytest.raises(ModelError, match="unpacks to more than the limit"):
        Model.load(TINY)


@given(st.integers(0, TINY.stat().st_size - 1), st.integers(1, 255))
def test_a_changed_byte_is_noticed_or_harmless(tmp_path_factory, place, change):
    data, path = bytearray(TINY.read_bytes()), tmp_path_factory.getbasetemp() / "changed.recog"
    data[-place // 8 if change % 2 else place] ^= change  # half of the changes hit the zip's directory
    path.write_bytes(data)
    try:
        np.testing.assert_equal(Model.load(path).main.pack(), Model.load(TINY).main.pack())
    except ModelError as error:
        assert "changed.recog" in str(error)


def test_half_precision_arrays_are_read_as_single_precision(tmp_path):
    write_archive(tmp_path / "a", {}, {"half": np.array([0.5, -3.25], np.float16), "whole": np.array([7], np.int16)})
    arrays = read_archive(tmp_path / "a")[1]
    assert (arrays["half"].dtype, arrays["half"].tolist()) == (np.float32, [0.5, -3.25])
    assert arrays["whole"].dtype == np.int16
