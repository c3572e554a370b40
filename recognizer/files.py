"""Writing files so that a failure never leaves half of one, and the user's cache folder."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from recognizer.errors import OutputError

PathLike = str | os.PathLike[str]


def paths(given: PathLike | Iterable[PathLike]) -> list[PathLike]:
    """Take one path or several."""
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def cache_folder() -> Path:
    return Path(os.environ.get("RECOG_CACHE") or platformdirs.user_cache_dir("recog"))


@contextmanager
def _beside(path: Path) -> Iterator[Path]:
    """Give a temporary name next to `path`, and report any failure as a failure to write `path`."""
    if path.exists() and not path.is_file():
        raise OutputError(f"{path}: cannot write: it is a folder or a device, not a file")
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        yield temporary
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Open a stream whose contents take the place of `path` only once they are all on disk."""
    with _beside(Path(path)) as temporary:
        with temporary.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode(errors="backslashreplace"))


def check_writable(path: PathLike, suffix: str, start: bytes = b"") -> None:
    """Fail now, before long work, if `path` could not be written afterwards.

    A file of another kind, with neither the usual `suffix` nor the usual `start`, is a slip on the command line.
    """
    path = Path(path)
    with _beside(path) as temporary:
        temporary.write_bytes(b"\0")
        if path.suffix.lower() not in ("", suffix) and path.exists():
            with path.open("rb") as stream:
                if not start.startswith(stream.read(len(start))):
                    raise OutputError(f"{path}: not replaced, because it is not a {suffix} file; choose another name")
