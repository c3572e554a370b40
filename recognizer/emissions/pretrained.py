"""The weights of a pretrained encoder. A model stores only their hash, and what it has learned to add to them."""

import hashlib
import os
from pathlib import Path

import numpy as np

from recognizer.archive import Arrays, cached_arrays
from recognizer.errors import ModelError
from recognizer.hub import DownloadError, weights_from_hub
from recognizer.inputs import note_input
from recognizer.nn import transformer

FOLDER_VARIABLE = "RECOG_ENCODER"
_FILE = "model.safetensors"
_PREFIXES = ("model.encoder.", "encoder.")


def read_encoder(name: str, layers: int, expected: np.ndarray | None = None) -> tuple[Arrays, np.ndarray]:
    """Return the encoder that has this name on Hugging Face, and the hash of its weights, which may be `expected`."""
    try:
        import safetensors
    except ImportError:
        raise _needs_extra(name) from None
    path = _in_folder(Path(folder), name) if (folder := os.environ.get(FOLDER_VARIABLE)) else _from_hub(name)
    note_input(path)
    try:
        with safetensors.safe_open(path, "numpy") as file:
            keys = [key for key in sorted(file.keys()) if key.startswith(_PREFIXES)]
            tensors = {key.partition("encoder.")[2]: file.get_tensor(key).astype(np.float32) for key in keys}
        encoder = transformer.from_whisper(tensors, layers)
    except (safetensors.SafetensorError, OSError, KeyError, TypeError, ValueError) as error:
        raise ModelError(f"{path}: damaged, or not a Whisper model ({error}); replace or delete it") from None
    digest = _hash(tensors)
    if expected is not None and not np.array_equal(digest, expected):
        raise ModelError(f"{path}: not the weights of {name} that the model was trained with; replace or delete it")
    return encoder, digest


def with_additions(name: str, layers: int, arrays: Arrays) -> Arrays:
    """Return the encoder of the model that has these arrays. Once this is cached, the encoder's file is not needed."""
    additions = {key: values for key, values in arrays.items() if key.startswith(("down.", "up.", "encoder_hash"))}

    def fold() -> Arrays:
        whole = transformer.folded(read_encoder(name, layers, arrays["encoder_hash"])[0], additions)
        return {key: values.astype(np.float16) for key, values in whole.items()}

    cached = cached_arrays("encoder", _hash(additions).tobytes().hex(), fold, most=2)
    return {key: cached.pop(key).astype(np.float32, copy=False) for key in list(cached)}


def _hash(arrays: Arrays) -> np.ndarray:
    digest = hashlib.sha256()
    for name, values in sorted(arrays.items()):
        digest.update(name.encode())
        digest.update(np.ascontiguousarray(values).data)
    return np.frombuffer(digest.digest(), np.uint8)


def _in_folder(folder: Path, name: str) -> Path:
    path = folder if folder.is_file() else folder / _FILE
    if not path.is_file():
        raise ModelError(f"{folder}: there is no {_FILE} there; it comes from https://huggingface.co/{name}")
    return path


def _from_hub(name: str) -> Path:
    try:
        return weights_from_hub(name, [_FILE])
    except ImportError:
        raise _needs_extra(name) from None
    except DownloadError as error:
        raise ModelError(
            f"the encoder {name} is not on this machine, and cannot be downloaded ({error}). Try again "
            f"with a network; or copy https://huggingface.co/{name}/resolve/main/{_FILE} into a folder, and name that "
            f"with --encoder or {FOLDER_VARIABLE}"
        ) from None


def _needs_extra(name: str) -> ModelError:
    return ModelError(f"the encoder {name} needs the extra `large`: pip install '.[large]' in recog's folder")
