"""Recording a new speaker: a prompt is shown, and the next word that is said is kept."""

import itertools
import logging
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile

from recognizer.alignment.takes import near_matches
from recognizer.audio import RATE, Source, resample
from recognizer.audio.microphone import open_microphone
from recognizer.errors import AudioError, OutputError
from recognizer.files import clear_leftovers, replacing
from recognizer.frontend.spectrum import HOP
from recognizer.recognition import health
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.recognition.teaching import folder_name
from recognizer.search.arcs import Detection
from recognizer.search.decoder import Decoded
from recognizer.text import printable

log = logging.getLogger(__name__)

_TRIES = 3
_LEAST_IN_VOCABULARY = 0.02  # low, since a voice that fits badly is the one that most needs adapting
_KEPT_SAMPLES = 10 * RATE
_MARGIN = RATE // 4
_PAUSE_IN_A_TAKE = 50  # frames


def record_prompts(device: str | None, words: Sequence[str], folder: Path, show: Callable[[str], None]) -> None:
    """Record each word that `folder` lacks, and save it at once, so that a stopped run can go on."""
    recognizer = Recognizer.load(vocabulary=words)
    recognizer.warm_up()
    decoder = recognizer.graph.decoder
    with open_microphone(device, None) as source:
        heard = _spoken(recognizer, health.watched(source, doubt_rate=False))
        for number, word in enumerate(words, 1):
            path = folder / word / "1.flac"
            if path.exists():
                continue
            for attempt in range(_TRIES):
                request = "Once more" if attempt else "Say"
                show(f"{number}/{len(words)}  {request}:  {word}")
                samples, decoded = next(heard)
                fitting = decoded.fit.in_vocabulary(decoder.model.config.confidence)
                if fitting > _LEAST_IN_VOCABULARY and word in near_matches(decoder, decoded):
                    _save(path, samples)
                    break
            if not path.exists():
                log.warning("'%s' was not heard; left out", word)


def record_takes(
    device: str | None, labels: Sequence[str], takes: int, folder: Path, show: Callable[[str], None]
) -> None:
    """Add takes to each label's folder. Whatever is said is kept, with any short pauses in it."""
    recognizer = Recognizer.load(vocabulary=["a"])  # it only tells speech from noise
    recognizer.warm_up()
    with open_microphone(device, None) as source:
        heard = _spoken(recognizer, health.watched(source, doubt_rate=False), _PAUSE_IN_A_TAKE)
        for label, take in itertools.product(labels, range(1, takes + 1)):
            show(f"{take}/{takes}  Say:  {printable(label)}")
            paths = (folder / folder_name(label) / f"{number}.flac" for number in itertools.count(1))
            unused = next(path for path in paths if not path.exists())
            samples, _ = next(heard)
            _save(unused, samples)


def _spoken(recognizer: Recognizer, source: Source, pause: int = 0) -> Iterator[tuple[np.ndarray, Decoded]]:
    """Yield the samples of each word, with its candidates. Words with at most `pause` frames between them are one."""
    pipeline = recognizer.pipeline(DecodeOptions().live())
    recent = np.zeros(0, np.float32)
    first_sample = 0  # the number of the first that `recent` holds
    waiting: list[Detection] = []
    for block in resample(source):
        forgotten = max(0, len(recent) - _KEPT_SAMPLES)
        recent = np.concatenate([recent[forgotten:], block])
        first_sample += forgotten
        waiting += [result.detection for result in pipeline.feed(block)]
        if waiting and pipeline.endpointer.settled - waiting[-1].spoken[1] >= pause:
            start = waiting[0].spoken[0] * HOP - first_sample
            end = waiting[-1].spoken[1] * HOP - first_sample
            yield recent[max(0, start - _MARGIN) : end + _MARGIN], waiting[0].decoded
            waiting = []
    raise AudioError(f"{source.name}: the sound ended before all the words were said")


def _save(path: Path, samples: np.ndarray) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{path.parent}: cannot make the folder: {error.strerror}") from None
    clear_leftovers(path.parent, "*.flac")
    with replacing(path) as stream:
        soundfile.write(stream, samples.clip(-1, 1), RATE, format="FLAC")
