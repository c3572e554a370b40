"""Examples of entries: a user's recordings, or eSpeak's speech. What is computed from them is cached."""

import functools
import hashlib
import logging
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from recognizer.archive import Arrays, cached_arrays, pack_json, read_cached, unpack_json, write_cached
from recognizer.audio import Source, open_audio, resample
from recognizer.corpus import Recording
from recognizer.endpointing.endpointer import propose_one
from recognizer.errors import AudioError, InputError, some
from recognizer.frontend.spectrum import spectra
from recognizer.language.lexicon import espeak
from recognizer.models.model import Model
from recognizer.parallel import cores, map_threads, progress
from recognizer.resources import DETECTOR
from recognizer.search.warping import Examples, top_layer

log = logging.getLogger(__name__)

_VERSION = 1  # raise it when `top_layer` changes
_MOST_KEPT_TAKES = 1000  # of eSpeak's in one language, unless a list needs more
_NO_STEPS = np.zeros((0, 0), np.float32)
# Costs of warping:
UNLIKE_ITS_FELLOWS = 0.5  # from a take to the nearest other take of its word
TOO_ALIKE = 0.05  # another word is within this of being as near
_USUAL = 0.15  # between two takes, for a word that has only one


def folder_name(label: str) -> str:
    """Escape what some system forbids in a name."""
    return re.sub(r'[\x00-\x1f/\\:*?"<>|%]|^[. ]|[. ]$', lambda found: f"%{ord(found[0]):02X}", label)


def recorded_steps(model: Model, recordings: Sequence[Recording]) -> list[np.ndarray]:
    """Return the top layer of each recording. It is empty, with a warning, for one that has no speech."""
    digests = {path: _digest(path) for path in {recording.audio for recording in recordings}}
    contents = [(digests[recording.audio], recording.span, recording.channel) for recording in recordings]
    try:
        arrays = cached_arrays("examples", _key(model, contents), lambda: _packed(_read_steps(model, recordings)))
    except AudioError as error:
        raise InputError(f"an example cannot be used: {error}") from None
    all_steps = _unpacked(arrays)
    silent = [str(recording.audio) for recording, steps in zip(recordings, all_steps) if not len(steps)]
    if silent:
        log.warning("no speech was found in the examples %s; they are left out", some(silent, 3))
    return all_steps


def synthetic_steps(model: Model, texts: Sequence[str], language: str) -> list[tuple[str, np.ndarray]]:
    """Return the top layer of eSpeak saying each text in each voice, with that text.

    A language has one cache, so a list that has changed costs only its new entries.
    """
    key = _key(model, [language])
    stored = read_cached("speech", key)
    known = dict(zip(map(tuple, unpack_json(stored["takes"])), _unpacked(stored))) if stored else {}
    takes = [(text, voice) for text in texts for voice in espeak.VOICES]
    if new := [take for take in takes if take not in known]:
        known |= zip(new, _spoken_steps(model, new, language))
        kept = list(dict.fromkeys([*takes, *reversed(known)]))[: max(len(takes), _MOST_KEPT_TAKES)]
        write_cached("speech", key, _packed([known[take] for take in kept]) | {"takes": pack_json(kept)})
    return [(text, known[text, voice]) for text, voice in takes]


def doubts(recordings: Sequence[Recording], all_steps: Sequence[np.ndarray], only: Sequence[str] = ()) -> list[str]:
    """Name each take that is unlike its fellows, and each two labels that sound too alike; of `only`, if given."""
    takes = [(recording, steps) for recording, steps in zip(recordings, all_steps) if len(steps)]
    if not takes:
        return []
    examples = Examples([(recording.text, steps) for recording, steps in takes])
    messages = []
    for place, (recording, steps) in enumerate(takes):
        label = recording.text
        if only and label not in only:
            continue
        fellows = [other for other in examples.of_entry[label] if other != place]
        nearest_fellow = min((examples.cost(steps, [other]) for other in fellows), default=_USUAL)
        if nearest_fellow > UNLIKE_ITS_FELLOWS:
            messages.append(f"{recording.audio} is unlike the other takes of '{label}'; delete it if it is a slip")
            continue
        for other_label, cost in examples.costs(steps).items():
            if other_label != label and cost < nearest_fellow + TOO_ALIKE:
                first, second = sorted((label, other_label))
                messages.append(f"'{first}' and '{second}' sound too alike; say one of them in another way")
    return list(dict.fromkeys(messages))


def _read_steps(model: Model, recordings: Sequence[Recording]) -> list[np.ndarray]:
    all_steps = []
    for recording in progress(recordings, "examples"):
        with recording.open() as source:
            all_steps.append(_steps(model, source))
    return all_steps


def _spoken_steps(model: Model, takes: list[tuple[str, str]], language: str) -> list[np.ndarray]:
    speak = functools.partial(_speak, model, language)
    return list(progress(map_threads(speak, takes, cores()), "speaking", len(takes)))


def _speak(model: Model, language: str, take: tuple[str, str]) -> np.ndarray:
    text, voice = take
    samples, rate = espeak.speak(text, language, voice)
    padded = np.pad(samples.astype(np.float32), rate // 5)
    floor = np.random.default_rng(0).standard_normal(len(padded), np.float32) * 10  # no microphone is ever silent
    with open_audio(padded + floor, rate) as source:
        return _steps(model, source._replace(name="eSpeak NG"))


def _steps(model: Model, source: Source) -> np.ndarray:
    proposal = propose_one(spectra(resample(source)), source.name)
    if not proposal:
        return _NO_STEPS
    steps, _ = top_layer(model, model.main.observe(proposal.segment.power))
    return steps


def _digest(path: Path) -> bytes:
    """Only its contents tell a take from another: takes that are swapped may have one size and one date."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()
    except OSError as error:
        raise InputError(f"an example cannot be used: {path}: cannot read: {error.strerror}") from None


def _key(model: Model, identity: list) -> str:
    key = hashlib.sha256(repr((_VERSION, _digest(DETECTOR), identity)).encode(errors="replace"))
    for name, values in sorted((model.main.emissions.arrays | (model.top_layer or {})).items()):
        key.update(name.encode() + values.ravel()[::16].tobytes())
    return key.hexdigest()


def _unpacked(arrays: Arrays) -> list[np.ndarray]:
    return np.split(arrays["steps"], arrays["ends"][:-1])


def _packed(all_steps: list[np.ndarray]) -> Arrays:
    with_speech = [steps for steps in all_steps if len(steps)]
    return {"steps": np.concatenate(with_speech or all_steps), "ends": np.cumsum(list(map(len, all_steps)))}
