"""Writing files so that a failure never leaves half of one, and the user's cache folder."""

import glob
import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from recognizer.errors import OutputError
from recognizer.inputs import check_not_an_input

PathLike = str | os.PathLike[str]

_RANDOM_DIGITS = 8  # in a temporary name


def paths(given: PathLike | Iterable[PathLike]) -> list[PathLike]:
    """Take one path or several."""
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def cache_folder() -> Path:
    return Path(os.environ.get("RECOG_CACHE") or platformdirs.user_cache_dir("recog"))


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Open a stream whose contents take the place of `path` only once they are all on disk."""
    path = Path(path)
    with _temporary_beside(path) as temporary:
        with temporary.open("wb") as stream:
            if path.exists():
                shutil.copymode(path, temporary)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode(errors="backslashreplace"))


def check_writable(path: PathLike, suffix: str, start: bytes = b"") -> None:
    """Fail now, before long work, if `path` could not be written afterwards. Clear what a killed run has left of it.

    A file of another kind, with neither the usual `suffix` nor the usual `start`, is a slip on the command line.
    """
    path = Path(path)
    with _temporary_beside(path) as temporary:
        temporary.write_bytes(b"\0")
        if path.suffix.lower() != suffix.lower() and path.exists():
            with path.open("rb") as stream:
                if not start.startswith(stream.read(len(start))):
                    raise OutputError(f"{path}: not replaced, because it is not a {suffix} file; choose another name")
    for name in (path.name, f"{path.name}.resume"):
        clear_leftovers(path.parent, glob.escape(name))


def clear_leftovers(folder: Path, pattern: str, least_age: float = 0.0) -> None:
    """Delete the temporary files of writes that were killed, for the names that match. The age is in seconds."""
    with suppress(OSError):
        for leftover in folder.glob(f".{pattern}.{'[0-9a-f]' * _RANDOM_DIGITS}.part"):
            if not least_age or time.time() - leftover.stat().st_mtime > least_age:
                leftover.unlink()


@contextmanager
def _temporary_beside(path: Path) -> Iterator[Path]:
    """Give a temporary name next to `path`, and report any failure as a failure to write `path`."""
    if path.exists() and not path.is_file():
        raise OutputError(f"{path}: cannot write: it is a folder or a device, not a file")
    check_not_an_input(path)
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(_RANDOM_DIGITS // 2)}.part")
    try:
        yield temporary
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()
