"""Examples of entries: a user's recordings, or eSpeak's speech. What is computed from them is cached."""

import hashlib
import logging
import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from recognizer.archive import Arrays, cached_arrays
from recognizer.audio import audio_files, open_audio, resample
from recognizer.corpus import Recording, read_corpus
from recognizer.endpointing.endpointer import propose_one
from recognizer.errors import AudioError, InputError, some
from recognizer.files import PathLike
from recognizer.frontend.spectrum import spectra
from recognizer.language.lexicon import espeak
from recognizer.models.model import Model
from recognizer.parallel import cores, map_threads, progress
from recognizer.search.warping import Examples, top_layer

log = logging.getLogger(__name__)

_VERSION = 1  # raise it when `top_layer` changes
# Costs of warping:
UNLIKE_ITS_FELLOWS = 0.5  # from a take to the nearest other take of its word
TOO_ALIKE = 0.05  # another word is within this of being as near
_USUAL = 0.15  # between two takes, for a word that has only one


def folder_name(label: str) -> str:
    """Escape what some system forbids in a name."""
    return re.sub(r'[\x00-\x1f/\\:*?"<>|%]|^[. ]|[. ]$', lambda found: f"%{ord(found[0]):02X}", label)


def read_examples(corpus: PathLike) -> list[Recording]:
    """In a folder of folders that hold only recordings, each one's name is its label, exactly."""
    path = Path(corpus)
    files = audio_files(path) if path.is_dir() else []
    if files and all(each.parent.parent == path for each in files) and not any(path.glob("*/*.txt")):
        rows = [Recording(each, unicodedata.normalize("NFC", unquote(each.parent.name)), str(each)) for each in files]
    else:
        rows = [row._replace(text=" ".join(row.text.split())) for row in read_corpus(corpus)]
    if not (rows := [row for row in rows if row.text]):
        raise InputError(f"{corpus}: no recording in it has a label")
    return rows


def recorded_steps(model: Model, rows: Sequence[Recording]) -> list[np.ndarray]:
    """Return the top layer of each recording. It is empty, with a warning, for one that has no speech."""

    def stamp(row: Recording) -> tuple:
        about = row.audio.stat() if row.audio.exists() else None
        return str(row.audio.resolve()), row.span, row.channel, about and (about.st_size, about.st_mtime_ns)

    def steps(row: Recording) -> np.ndarray:
        with row.open() as source:
            return _steps(model, list(resample(source)), source.name)

    try:
        found = _cached(model, list(map(stamp, rows)), lambda: list(progress(map(steps, rows), "examples", len(rows))))
    except AudioError as error:
        raise InputError(f"an example cannot be used: {error}") from None
    if silent := [str(row.audio) for row, each in zip(rows, found) if not len(each)]:
        log.warning("no speech was found in the examples %s; they are left out", some(silent, 3))
    return found


def synthetic_steps(model: Model, texts: Sequence[str], language: str) -> list[tuple[str, np.ndarray]]:
    """Return the top layer of eSpeak saying each text in each voice, with that text."""
    jobs = [(place, voice) for place in range(len(texts)) for voice in espeak.VOICES]

    def steps(job: tuple[int, str]) -> np.ndarray:
        samples, rate = espeak.speak(texts[job[0]], language, job[1])
        padded = np.pad(samples.astype(np.float32), rate // 5)
        floor = np.random.default_rng(0).standard_normal(len(padded), np.float32) * 10  # no microphone is ever silent
        with open_audio(padded + floor, rate) as source:
            return _steps(model, list(resample(source)), "eSpeak NG")

    def make() -> list[np.ndarray]:
        return list(progress(map_threads(steps, jobs, cores()), "speaking", len(jobs)))

    return [(texts[place], each) for (place, _), each in zip(jobs, _cached(model, [language, *texts], make))]


def doubts(rows: Sequence[Recording], steps: Sequence[np.ndarray], only: Sequence[str] = ()) -> list[str]:
    """Name each take that is unlike its fellows, and each two labels that sound too alike; of `only`, if given."""
    takes = [(row, each) for row, each in zip(rows, steps) if len(each)]
    if not takes:
        return []
    examples = Examples([(row.text, each) for row, each in takes])
    messages: dict[object, str] = {}
    for place, (row, own) in enumerate(takes):
        if only and row.text not in only:
            continue
        fellows = [other for other in examples.of_entry[row.text] if other != place]
        usual = min((examples.cost(own, [other]) for other in fellows), default=_USUAL)
        if usual > UNLIKE_ITS_FELLOWS:
            messages[place] = f"{row.audio} is unlike the other takes of '{row.text}'; delete it if it is a slip"
            continue
        for label, cost in examples.costs(own).items():
            if label != row.text and cost < usual + TOO_ALIKE:
                pair = sorted((label, row.text))
                messages[tuple(pair)] = f"'{pair[0]}' and '{pair[1]}' sound too alike; say one of them in another way"
    return list(messages.values())


def _steps(model: Model, blocks: list[np.ndarray], name: str) -> np.ndarray:
    proposal = propose_one(spectra(blocks), name)
    return top_layer(model, model.main.observe(proposal.segment.power))[0] if proposal else np.zeros((0, 0), np.float32)


def _cached(model: Model, identity: list, make: Callable[[], list[np.ndarray]]) -> list[np.ndarray]:
    key = hashlib.sha256(repr((_VERSION, identity)).encode(errors="replace"))
    for name, values in sorted((model.main.emissions.arrays | (model.top_layer or {})).items()):
        key.update(name.encode() + values.ravel()[::16].tobytes())

    def packed() -> Arrays:
        found = make()
        rows = np.concatenate([each for each in found if len(each)] or found)
        return {"steps": rows, "ends": np.cumsum([len(each) for each in found])}

    arrays = cached_arrays("examples", key.hexdigest(), packed)
    return np.split(arrays["steps"], arrays["ends"][:-1])
