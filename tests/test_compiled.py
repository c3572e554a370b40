import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PROGRAM = """
import logging
import numpy as np
from recognizer.compiled import kernel

logging.basicConfig(level=logging.INFO)

@kernel
def total(count):
    return np.ones(count).sum()

assert total(3) == 3
"""


def start(folder, **environment):
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    return subprocess.Popen([sys.executable, folder / "a.py"], env=inherited | environment, stderr=subprocess.PIPE)


def compiled(process):
    messages = process.communicate()[1]
    assert process.returncode == 0, messages
    return b"compiling" in messages


def test_two_first_runs_at_once_then_a_warm_cache_then_a_damaged_one(tmp_path):
    (tmp_path / "a.py").write_text(PROGRAM)
    assert any([compiled(each) for each in [start(tmp_path), start(tmp_path)]])  # noqa: C419 - wait for both
    assert not compiled(start(tmp_path))
    for pattern in ("*.nbc", "*.nbi"):
        for path in (tmp_path / "__pycache__").glob(pattern):
            path.write_bytes(path.read_bytes()[:40])
        assert compiled(start(tmp_path))
    for path in (tmp_path / "__pycache__").glob("*.nbc"):  # zeros in its machine code, as a power cut can leave
        data = path.read_bytes()
        code = data.index(b"ELF" if b"ELF" in data else data[len(data) // 2 :][:8])
        path.write_bytes(data[: code + 64] + bytes(512) + data[code + 576 :])
    assert compiled(start(tmp_path))
    assert not compiled(start(tmp_path))


def test_a_new_kernel_can_call_one_that_came_from_the_cache(tmp_path):
    (tmp_path / "b.py").write_text(PROGRAM)
    (tmp_path / "a.py").write_text("import b")
    assert compiled(start(tmp_path))
    caller = (
        "from b import kernel, total\n@kernel\ndef twice(count):\n    return 2 * total(count)\nassert twice(4) == 8"
    )
    (tmp_path / "a.py").write_text(caller)
    assert compiled(start(tmp_path))
    (tmp_path / "b.py").write_text(PROGRAM.replace("assert", "#"))  # the caller's entry must stand by itself
    assert not compiled(start(tmp_path))


def test_nowhere_to_write_a_cache(tmp_path):
    (tmp_path / "a.py").write_text(PROGRAM)
    (tmp_path / "__pycache__").write_text("a file in the way, which stops even root")
    assert compiled(start(tmp_path, HOME=os.devnull, XDG_CACHE_HOME=os.devnull))


def test_the_public_cache_is_used_if_numbas_private_classes_move(tmp_path):
    moved = "import numba\nnumba.njit(lambda: 0)()\ndel numba.core.caching.FunctionCache\n"
    (tmp_path / "a.py").write_text(moved + PROGRAM)
    assert not compiled(start(tmp_path))  # only our own cache announces a compilation
    assert list((tmp_path / "__pycache__").glob("*.nbc"))
