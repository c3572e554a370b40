"""A corpus as training needs it: each utterance's pronunciations and features, on disk."""

import functools
import hashlib
import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recognizer import audio
from recognizer.alignment.reading import SpeechReader, UnknownWords
from recognizer.corpus import Recording
from recognizer.endpointing.loudness import Segment
from recognizer.errors import AudioError, InputError, RecogError, some
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.frontend.spectrum import FRAMES_A_SECOND, HOP, WINDOW
from recognizer.language.lexicon import HOW_TO_ADD, Lexicon
from recognizer.language.phones import Pronunciation
from recognizer.language.written.words import tokenize
from recognizer.parallel import map_threads, progress
from recognizer.training.disk_list import DiskList

log = logging.getLogger(__name__)


class Utterance(NamedTuple):
    source: str
    words: list[list[Pronunciation]]
    loudness: np.ndarray  # dB under the loudest frame
    raw: dict[FeatureOptions, np.ndarray]
    samples: np.ndarray | None = None  # 16-bit; kept only to be degraded, or decoded again

    def features(self, frontend: Frontend) -> np.ndarray:
        return frontend.standardize(self.raw[frontend.options])


@dataclass
class Dataset:
    utterances: DiskList[Utterance] = field(default_factory=DiskList)
    fingerprints: list[int] = field(default_factory=list)
    skipped: int = 0  # recordings
    listed: int = 0  # words in the transcripts, used or not

    def summary(self) -> dict[str, float]:
        words = frames = 0
        for utterance in self.utterances:
            words += len(utterance.words)
            frames += len(utterance.loudness)
        return {
            "utterances": len(self.utterances),
            "words": words,
            "minutes": round(frames / FRAMES_A_SECOND / 60, 1),
            "skipped": self.skipped,
            "words_left_out": self.listed - words,
        }

    def digest(self) -> str:
        digest = hashlib.sha256()
        for utterance in self.utterances:
            digest.update(repr(utterance.words).encode() + utterance.loudness.tobytes())
        return digest.hexdigest()


def bandwidth(recordings: Iterable[Recording]) -> float:
    """Return the highest frequency that any of the recordings can hold and the front end can use."""
    highest = 0.0
    for recording in recordings:
        with suppress(AudioError), audio.open_file(recording.audio) as source:
            highest = max(highest, source.rate / 2)
        if highest >= audio.RATE / 2:
            break
    return min(highest, audio.RATE / 2) or audio.RATE / 2


def load_dataset(
    recordings: Sequence[Recording],
    lexicon: Lexicon,
    frontends: Sequence[Frontend],
    jobs: int,
    *,
    keep_samples: bool = False,
    folder: Path | None = None,
) -> Dataset:
    """Read every usable recording. The others are named and counted. `folder` is where the features wait."""
    load = functools.partial(_load, SpeechReader(lexicon, keep_samples=keep_samples), frontends)
    dataset = Dataset(DiskList(folder=folder))
    unknown = []
    for result in progress(map_threads(load, recordings, jobs), "reading", len(recordings)):
        if isinstance(result, UnknownWords):
            unknown.append(result.named)
        elif isinstance(result, RecogError):
            log.warning("%s; skipped", result)
        else:
            utterances, fingerprint = result
            for utterance in utterances:
                dataset.utterances.append(utterance)
            dataset.fingerprints.append(fingerprint)
    dataset.listed = sum(len(tokenize(recording.text, lexicon)) for recording in recordings)
    dataset.skipped = len(recordings) - len(dataset.fingerprints)
    if unknown:
        named = some(word for words in unknown for word in words)
        log.warning("no pronunciation for %s; %s. Recordings skipped for this: %d", named, HOW_TO_ADD, len(unknown))
    if not dataset.utterances:
        raise InputError(f"none of the {len(recordings)} recordings can be used")
    return dataset


def _load(
    read: SpeechReader, frontends: Sequence[Frontend], recording: Recording
) -> tuple[list[Utterance], int] | RecogError:
    """Return a recording's utterances and its fingerprint, or else why it cannot be used."""
    try:
        pieces, fingerprint, whole = read(recording)
    except (AudioError, InputError) as error:
        return error
    utterances = []
    for words, speech in pieces:
        level = 10 * np.log10(speech.power.sum(axis=1) + np.float32(1e-20))
        utterance = Utterance(
            source=str(recording.audio),
            words=[read.lexicon[word] for word in words],
            loudness=level - level.max(),
            raw={frontend.options: frontend.raw(speech.power) for frontend in frontends},
            samples=None if whole is None else _samples_of(speech, whole),
        )
        utterances.append(utterance)
    return utterances, fingerprint


def _samples_of(speech: Segment, whole: np.ndarray) -> np.ndarray:
    samples = np.zeros((len(speech.power) - 1) * HOP + WINDOW, np.int16)
    own = whole[speech.start * HOP :][: len(samples)]
    samples[: len(own)] = np.round(own * (32767 / max(np.abs(own).max(), 1e-20)))
    return samples
