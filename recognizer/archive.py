"""The container of models, checkpoints and caches: a zip of `.npy` arrays and `header.json`. Never pickle."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from recognizer import limits
from recognizer.errors import ModelError, OutputError
from recognizer.files import PathLike, cache_folder, clear_leftovers, replacing

Arrays = dict[str, np.ndarray]

_HEADER = "header.json"
_LONGEST_WRITE_SECONDS = 600
_STEP = ".step"  # an array of this ending multiplies its namesake, which is stored in 8 bits


def write_archive(path: PathLike, header: dict[str, Any], arrays: Arrays) -> None:
    """Equal contents give equal bytes: the members carry no time."""
    with replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header))
        for name, values in sorted(arrays.items()):
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.lib.format.write_array(member, np.ascontiguousarray(values), (1, 0), allow_pickle=False)


def read_archive(path: PathLike) -> tuple[dict[str, Any], Arrays]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MODEL_BYTES:
                raise ModelError(f"{path}: unpacks to more than the limit of {limits.MODEL_BYTES:,} bytes")
            if _HEADER not in archive.namelist() or not isinstance(header := json.loads(archive.read(_HEADER)), dict):
                raise ModelError(f"{path}: not a recog model: a zip file of something else")
            arrays = {}
            for member in archive.infolist():
                if member.filename.endswith(".npy"):
                    with archive.open(member) as stream:
                        arrays[member.filename.removesuffix(".npy")] = _read_array(stream)
            for name in [name for name in arrays if name.endswith(_STEP)]:
                whole = name.removesuffix(_STEP)
                arrays[whole] = arrays.get(whole, np.nan) * arrays.pop(name)
            return header, arrays
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise ModelError(f"{path}: cannot read: {error.strerror}") from None
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError, SyntaxError) as error:
        raise ModelError(f"{path}: not a recog model, or a truncated or damaged one ({error})") from None


def _read_array(stream: IO[bytes]) -> np.ndarray:
    """Read the bytes that are there, whatever shape the header claims; reading to the end checks the CRC."""
    data = io.BytesIO(stream.read())
    np.lib.format.read_magic(data)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(data)
    if dtype.kind not in "biuf" or fortran:
        raise ValueError(f"an array of type {dtype}")
    values = np.frombuffer(data.getvalue(), dtype, math.prod(shape), data.tell()).reshape(shape)
    return values.astype(np.float32 if dtype == np.float16 else dtype)  # half precision is only for saving space


def in_eight_bits(name: str, values: np.ndarray, steps: np.ndarray) -> Arrays:
    """Return what to store for an array, as whole numbers of each column's step."""
    return {name: np.rint(values / steps).astype(np.int8), name + _STEP: steps.astype(np.float32)}


def cached_arrays(kind: str, key: str, make: Callable[[], Arrays], most: int = 16) -> Arrays:
    """Return what `make` gives, from the user's cache if it is there and whole. Only so many of a kind are kept."""
    arrays = read_cached(kind, key)
    if arrays is None:
        arrays = make()
        write_cached(kind, key, arrays, most)
    return arrays


def read_cached(kind: str, key: str) -> Arrays | None:
    with suppress(ModelError):
        header, arrays = read_archive(_cache_file(kind, key))
        if header == {"key": key, "arrays": sorted(arrays)}:
            return arrays
    return None


def write_cached(kind: str, key: str, arrays: Arrays, most: int = 16) -> None:
    """A cache that cannot be written costs only time."""
    path = _cache_file(kind, key)
    with suppress(OSError, OutputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        clear_leftovers(path.parent, "*", _LONGEST_WRITE_SECONDS)  # another process may be writing now
        write_archive(path, {"key": key, "arrays": sorted(arrays)}, arrays)
        for stale in sorted(path.parent.glob(f"{kind}-*.zip"), key=lambda each: each.stat().st_mtime)[:-most]:
            stale.unlink()


def _cache_file(kind: str, key: str) -> Path:
    return cache_folder() / f"{kind}-{key[:32]}.zip"


def nest(prefix: str, arrays: Arrays) -> Arrays:
    return {f"{prefix}/{name}": values for name, values in arrays.items()}


def unnest(prefix: str, arrays: Arrays) -> Arrays:
    return {name.removeprefix(f"{prefix}/"): v for name, v in arrays.items() if name.startswith(f"{prefix}/")}


def pack_json(value: Any) -> np.ndarray:
    return np.frombuffer(json.dumps(value, separators=(",", ":")).encode(), np.uint8)


def unpack_json(values: np.ndarray) -> Any:
    return json.loads(values.tobytes())
