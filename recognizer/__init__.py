"""Offline recognition of single words and paused dictation.

The names below are the whole public API; every submodule is internal. They are imported on first use, so
that `recog --help` does not wait for NumPy and numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

from recognizer.errors import AudioError, ConfigError, InputError, ModelError, OutputError, RecogError

if TYPE_CHECKING:
    from recognizer.alignment.verify.responses import Response, Verification
    from recognizer.alignment.verify.verifier import PhoneCheck
    from recognizer.api import adapt, evaluate, train
    from recognizer.evaluation.measures import Measures
    from recognizer.recognition.recognizer import Recognizer
    from recognizer.recognition.results import Alternative, Transcription, Word
    from recognizer.recognition.stream import Stream

__all__ = [
    "Alternative",
    "AudioError",
    "ConfigError",
    "InputError",
    "Measures",
    "ModelError",
    "OutputError",
    "PhoneCheck",
    "RecogError",
    "Recognizer",
    "Response",
    "Stream",
    "Transcription",
    "Verification",
    "Word",
    "adapt",
    "evaluate",
    "train",
]

_HOMES = {
    "Alternative": "recognition.results",
    "Measures": "evaluation.measures",
    "PhoneCheck": "alignment.verify.verifier",
    "Recognizer": "recognition.recognizer",
    "Response": "alignment.verify.responses",
    "Stream": "recognition.stream",
    "Transcription": "recognition.results",
    "Verification": "alignment.verify.responses",
    "Word": "recognition.results",
    "adapt": "api",
    "evaluate": "api",
    "train": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
