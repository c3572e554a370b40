"""What is wrong with a corpus, found before training. Nothing is changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from recognizer.alignment.reading import SpeechReader, UnknownWords
from recognizer.corpus import Recording
from recognizer.errors import AudioError, InputError
from recognizer.frontend.spectrum import FRAMES_A_SECOND
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import plain
from recognizer.models.model import Model
from recognizer.parallel import map_threads, progress
from recognizer.search.decoder import Decoder
from recognizer.search.vocabulary import compile_vocabulary
from recognizer.units.transcript import TranscriptGraph

THIN = 10  # a phone with fewer tokens is reported
_DEVIATIONS = 4.0  # a gap this many standard deviations over the median is unusual
_MAD_TO_DEVIATION = 1.48  # turns a median absolute deviation into a standard deviation
_LEAST_GAPS = 10  # to tell what is usual
_LARGEST_GAP = 1e6  # stands for the infinite gap of speech that is too short for its transcript


@dataclass
class Findings:
    usable: int = 0
    minutes: float = 0.0
    unreadable: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    misfits: list[str] = field(default_factory=list)
    thin: dict[str, int] = field(default_factory=dict)


def check_corpus(recordings: Sequence[Recording], lexicon: Lexicon, model: Model | None, jobs: int) -> Findings:
    """A recording fits badly if `model` prefers free syllables to its transcript by far more than is usual."""
    read, findings = SpeechReader(lexicon), Findings()
    decoder = None
    if model:  # only its filler is used
        decoder = Decoder(model, compile_vocabulary(lexicon, [], model.allophones))

    def examine(recording: Recording) -> list[tuple[list[str], int, float]] | Exception:
        try:
            pieces = read(recording).pieces
        except (AudioError, InputError) as error:
            return error
        return [
            (words, len(speech.power), _gap(decoder, lexicon, words, speech.power) if decoder else 0.0)
            for words, speech in pieces
        ]

    phones: Counter[str] = Counter()
    gaps = []
    for recording, result in zip(
        recordings, progress(map_threads(examine, recordings, jobs), "checking", len(recordings))
    ):
        if isinstance(result, UnknownWords):
            findings.unknown += result.named
        elif isinstance(result, Exception):
            findings.unreadable.append(str(result))
        else:
            findings.usable += 1
            for words, frames, gap in result:
                findings.minutes += frames / FRAMES_A_SECOND / 60
                phones.update(plain(phone) for word in words for phone in lexicon[word][0])
                gaps.append((gap, f"{recording.audio}: {' '.join(words)!r} ({recording.source})"))
    findings.thin = {phone: phones[phone] for phone in lexicon.phones if phones[phone] < THIN}
    if model and gaps:
        limit = max(_largest_usual([gap for gap, _ in gaps]), model.config.confidence.ratio_threshold)
        findings.misfits = [name for gap, name in sorted(gaps, reverse=True) if gap > limit]
    return findings


def _largest_usual(gaps: list[float]) -> float:
    """Return the largest gap that is usual in this corpus, or 0 if the gaps are too few or too alike to tell."""
    if len(gaps) < _LEAST_GAPS:
        return 0.0
    values = np.minimum(gaps, _LARGEST_GAP)
    median = np.median(values)
    spread = _MAD_TO_DEVIATION * np.median(np.abs(values - median))
    return float(median + _DEVIATIONS * spread) if spread else 0.0


def _gap(decoder: Decoder, lexicon: Lexicon, words: list[str], power: np.ndarray) -> float:
    found = decoder.word_tree.first_pass(decoder.model.first_pass.observe(power))
    graph = TranscriptGraph(decoder.filler.units, [lexicon[word] for word in words])
    ratios = decoder.filler.frame_ratios(graph.arcs, found)[0]
    return float(ratios.mean()) if len(ratios) else np.inf
