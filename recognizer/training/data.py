"""A corpus as training needs it: each utterance's pronunciations and features, in memory."""

import hashlib
import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from recognizer.corpus import Recording
from recognizer.corpus.recording import fingerprinted
from recognizer.errors import AudioError, InputError, RecogError, some
from recognizer.frontend import audio, segmenter
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.frontend.spectrum import FRAMES_A_SECOND, spectra
from recognizer.language.lexicon import HOW_TO_ADD, Lexicon
from recognizer.language.phones import Pronunciation
from recognizer.language.words import tokenize
from recognizer.parallel import map_threads, progress
from recognizer.training.takes import TakeReader

log = logging.getLogger(__name__)


class Utterance(NamedTuple):
    source: str
    words: list[list[Pronunciation]]
    loudness: np.ndarray  # dB under the loudest frame
    raw: dict[FeatureOptions, np.ndarray]

    def features(self, frontend: Frontend) -> np.ndarray:
        return frontend.standardize(self.raw[frontend.options])


@dataclass
class Dataset:
    utterances: list[Utterance] = field(default_factory=list)
    fingerprints: list[int] = field(default_factory=list)
    skipped: int = 0  # recordings

    def summary(self) -> dict[str, float]:
        return {
            "utterances": len(self.utterances),
            "words": sum(len(each.words) for each in self.utterances),
            "minutes": round(sum(len(each.loudness) for each in self.utterances) / FRAMES_A_SECOND / 60, 1),
            "skipped": self.skipped,
        }

    def digest(self) -> str:
        digest = hashlib.sha256()
        for each in self.utterances:
            digest.update(repr(each.words).encode() + each.loudness.tobytes())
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
    recordings: Sequence[Recording], lexicon: Lexicon, frontends: Sequence[Frontend], jobs: int
) -> Dataset:
    """Read every usable recording. The others are named and counted."""
    takes = TakeReader(lexicon)
    transcripts = [tokenize(recording.text, lexicon) for recording in recordings]
    unknown = {word: each.source for each, words in zip(recordings, transcripts) for word in words if word not in lexicon}
    pairs = [
        (each, words)
        for each, words in zip(recordings, transcripts)
        if each.take or unknown.keys().isdisjoint(words)
    ]
    if unknown:
        named = some(f"'{word}' ({source})" for word, source in unknown.items())
        skipped = len(recordings) - len(pairs)
        log.warning("no pronunciation for %s; %s. Recordings skipped: %d", named, HOW_TO_ADD, skipped)

    def utterance(source: str, words: list[str], power: np.ndarray) -> Utterance:
        level = 10 * np.log10(power.sum(axis=1) + np.float32(1e-20))
        raw = {frontend.options: frontend.raw(power) for frontend in frontends}
        return Utterance(source, [lexicon[word] for word in words], level - level.max(), raw)

    def load(pair: tuple[Recording, list[str]]) -> tuple[list[Utterance], int] | RecogError:
        recording, words = pair
        try:
            if not words:
                raise InputError(f"{recording.source}: the transcript is empty")
            with audio.open_file(recording.audio, recording.span) as source:
                mark, blocks = fingerprinted(audio.conform(source))
                if recording.take:
                    found = takes.match(recording, words, spectra(blocks))
                    return [utterance(f"{recording.audio} '{w}'", [w], each.power) for w, each in found], mark
                if not (speech := segmenter.trim(spectra(blocks), source.name)):
                    raise AudioError(f"{source.name}: no speech was found in it")
                return [utterance(source.name, words, speech.power)], mark
        except (AudioError, InputError) as error:
            return error

    dataset = Dataset(skipped=len(recordings) - len(pairs))
    for result in progress(map_threads(load, pairs, jobs), "reading", len(pairs)):
        if isinstance(result, RecogError):
            log.warning("%s; skipped", result)
            dataset.skipped += 1
        else:
            dataset.utterances += result[0]
            dataset.fingerprints.append(result[1])
    if not dataset.utterances:
        raise InputError(f"none of the {len(recordings)} recordings can be used")
    return dataset
