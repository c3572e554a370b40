"""What is wrong with a corpus, or with the examples of taught words, found before training. Nothing is changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from recognizer.alignment.fit import FitJudge, TranscriptFit
from recognizer.alignment.reading import SpeechReader, UnknownWords
from recognizer.corpus import Recording, read_corpora, read_examples
from recognizer.errors import AudioError, InputError
from recognizer.files import PathLike
from recognizer.frontend.spectrum import FRAMES_A_SECOND
from recognizer.language.lexicon import HOW_TO_ADD, Lexicon
from recognizer.language.phones import unstressed
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.models.model import Model
from recognizer.parallel import map_threads, progress
from recognizer.recognition import teaching
from recognizer.text import printable
from recognizer.training.folder_names import check_folder_names, without_noise

_FEWEST_TOKENS = 10  # a phone with fewer is reported


class CheckReport(NamedTuple):
    lines: list[str]
    all_usable: bool


class _Utterance(NamedTuple):
    words: list[str]
    frames: int
    fit: TranscriptFit | None


@dataclass
class _Findings:
    usable: int = 0
    frames: int = 0
    unusable: list[str] = field(default_factory=list)
    unknown_words: list[str] = field(default_factory=list)
    bad_fits: list[tuple[float, str]] = field(default_factory=list)  # the ratio to the filler, and the recording
    phone_counts: Counter[str] = field(default_factory=Counter)


def check_corpora(
    corpora: Sequence[PathLike],
    model_path: PathLike | None,
    language: str | None,
    lexicon_paths: Sequence[PathLike],
    guess: bool,
    jobs: int,
) -> CheckReport:
    recordings = without_noise(read_corpora(corpora))
    model = Model.load(model_path)
    if model_path not in (None, "bundled") or language:
        lexicon = model.lexicon.in_language(language).extended(lexicon_paths)
    else:
        lexicon = Lexicon.for_training(lexicon_paths)
    lexicon = Pronouncer(lexicon, guess=guess).pronounce_transcripts([recording.text for recording in recordings])
    check_folder_names(recordings, lexicon)
    judge = FitJudge(model) if lexicon.phones == model.lexicon.phones else None
    findings = _examine(recordings, lexicon, judge, jobs)

    minutes = findings.frames / FRAMES_A_SECOND / 60
    lines = [f"{findings.usable} of {len(recordings)} recordings can be used: {minutes:.1f} minutes of speech"]
    if not judge:
        lines.append("Transcripts were not compared with the audio: that needs -m with a model of this phone set.")
    return CheckReport(lines + _sections(findings, lexicon), findings.usable == len(recordings))


def check_examples(corpus: PathLike, model_path: PathLike | None) -> CheckReport:
    examples = read_examples(corpus)
    steps = teaching.recorded_steps(Model.load(model_path), examples)
    usable = sum(len(its_steps) > 0 for its_steps in steps)
    labels = {example.text for example in examples}
    lines = [f"{usable} of {len(examples)} examples can be used, for {len(labels)} labels"]
    lines += [f"  {printable(doubt)}" for doubt in teaching.doubts(examples, steps)]
    return CheckReport(lines, usable == len(examples))


def _examine(recordings: Sequence[Recording], lexicon: Lexicon, judge: FitJudge | None, jobs: int) -> _Findings:
    read = SpeechReader(lexicon)

    def utterances_of(recording: Recording) -> list[_Utterance] | Exception:
        try:
            pieces = read(recording).pieces
        except (AudioError, InputError) as error:
            return error
        utterances = []
        for words, speech in pieces:
            fit = judge.fit(speech.power, [lexicon[word] for word in words]) if judge else None
            utterances.append(_Utterance(words, len(speech.power), fit))
        return utterances

    findings = _Findings()
    results = progress(map_threads(utterances_of, recordings, jobs), "checking", len(recordings))
    for recording, result in zip(recordings, results):
        if isinstance(result, UnknownWords):
            findings.unknown_words += result.named
        elif isinstance(result, Exception):
            findings.unusable.append(str(result))
        else:
            _count(findings, recording, result, lexicon)
    return findings


def _count(findings: _Findings, recording: Recording, utterances: list[_Utterance], lexicon: Lexicon) -> None:
    findings.usable += 1
    for words, frames, fit in utterances:
        findings.frames += frames
        for word in words:
            findings.phone_counts.update(unstressed(lexicon[word][0]))
        if fit and fit.bad_words:
            findings.bad_fits.append((fit.ratio, f"{recording.audio}: {' '.join(words)!r} ({recording.source})"))


def _sections(findings: _Findings, lexicon: Lexicon) -> list[str]:
    counts = findings.phone_counts
    rare_phones = " ".join(f"{phone}:{counts[phone]}" for phone in lexicon.phones if counts[phone] < _FEWEST_TOKENS)
    worst_first = [name for _, name in sorted(findings.bad_fits, reverse=True)]
    sections = {
        "Unusable": findings.unusable,
        f"Unknown words ({HOW_TO_ADD})": findings.unknown_words,
        "Words whose pronunciation is guessed (look for slips of spelling)": lexicon.guessed,
        "Recordings that fit their transcripts badly, worst first": worst_first,
        f"Phones heard fewer than {_FEWEST_TOKENS} times": [rare_phones] if rare_phones else [],
    }
    lines = []
    for title, entries in sections.items():
        if entries:
            lines += ["", f"{title}:"]
            lines += [f"  {printable(entry)}" for entry in entries]
    return lines
