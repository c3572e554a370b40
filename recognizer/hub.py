"""Other people's weights, from Hugging Face. They are downloaded once, and after that no network is needed."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from recognizer.errors import ModelError

log = logging.getLogger(__name__)


class Release(NamedTuple):
    revision: str = "main"
    licence: str = "see its page for the licence"


class DownloadError(ModelError):
    """Its text is only the cause."""


# The models that recog is tested with. A later upload under the same name cannot change a result.
_TESTED = {
    "openai/whisper-base": Release("e37978b90ca9030d5170a5c07aadb050351a65bb", "Apache 2.0"),
    "nvidia/parakeet-ctc-0.6b": Release("ad09ba1cc62743fbc9814de5d2016fca9096485a", "CC BY 4.0"),
    "facebook/wav2vec2-base-960h": Release("22aad52d435eb6dbaf354bdad9b0da84ce7d6156", "Apache 2.0"),
}


def weights_from_hub(name: str, files: Sequence[str], beside: Sequence[str] = (), revision: str = "") -> Path:
    """Return the first of `files` that a model has. The small files that match `beside` are in the same folder."""
    import huggingface_hub as hub

    release = _TESTED.get(name, Release())
    revision = revision or release.revision
    for file in files:
        with suppress(OSError, ValueError):  # `local_files_only` would not keep the client off the network
            if isinstance(cached := hub.try_to_load_from_cache(name, file, revision=revision), str):
                return Path(cached)
    try:
        file = next((file for file in files[:-1] if hub.file_exists(name, file, revision=revision)), files[-1])
        size = hub.get_hf_file_metadata(hub.hf_hub_url(name, file, revision=revision)).size or 0
        log.warning(
            "downloading %s from Hugging Face (%s, %s); this happens only once", name, _size(size), release.licence
        )
        if beside:
            hub.snapshot_download(name, revision=revision, allow_patterns=list(beside), force_download=True)
        # The weights come last, so they show that the rest is there. Unless it is forced, the client links a file
        # that the user has deleted to its old copy, which may be the damaged one.
        return Path(hub.hf_hub_download(name, file, revision=revision, force_download=True))
    except Exception as error:  # the client lets those of its HTTP library through, and has changed that library
        raise DownloadError(getattr(error, "strerror", None) or type(error).__name__) from None


def _size(size: int) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
