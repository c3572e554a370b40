"""Measure guessed words, phrases, connected strings, `verify` and `align`'s warning on the development sets.

Name the parts to run, or none for all. `scripts/lexicon/guesser.py --test-only` measures the guesser on its own.
"""

import logging
import random
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import click
import numpy as np

from recognizer import Recognizer, Transcription, evaluate
from recognizer.alignment.fit import FitJudge
from recognizer.alignment.reading import SpeechReader
from recognizer.audio import RATE, read_audio
from recognizer.corpus import Recording, read_corpus
from recognizer.evaluation.edits import edit_path
from recognizer.language.lexicon import Lexicon
from recognizer.language.lexicon.neighbours import one_phone_away
from recognizer.language.phones import unstressed
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.models.model import Model
from recognizer.resources import LEXICON
from scripts.corpora.mixing import quiet, read_set, trimmed, with_hiss

NEAR_MISSES = [
    *("alexis", "a lexus", "commuter", "compute it", "harvest", "jar of it"),
    *("smart meter", "small mirror", "snow day", "slow boy", "new glass", "view class"),
]


def guessed_words(model: str | None, corpora: Path) -> None:
    unlisted = corpora / "words/dev-unlisted.tsv"
    words = [*(corpora / "vocab-75k.txt").read_text().split(), *(row.text for row in read_corpus(unlisted))]
    correct = evaluate(Recognizer.load(model, vocabulary=words), unlisted).correct
    click.echo(f"guessed words among 75,000 others: {correct:.1f}% correct")


def phrases(model: str | None, corpora: Path) -> None:
    rows = read_corpus(corpora / "phrases/dev.tsv")
    sounds = [read_audio(row.audio) for row in rows]
    entries = (corpora / "phrases/vocab.txt").read_text().splitlines()
    recognizer = Recognizer.load(model, phrases=[*entries, *NEAR_MISSES])
    right = np.mean([recognizer.decode(sound, reject=False).text == row.text for sound, row in zip(sounds, rows)])
    single = evaluate(recognizer, corpora / "phrases/dev.tsv").correct
    click.echo(f"phrases with 12 near misses: {right:.1%} as `decode` prints them, {single:.1f}% by `eval`")

    everyday, choose = (LEXICON / "everyday.txt").read_text().split(), random.Random(0)
    many = [" ".join(choose.sample(everyday, choose.choice([2, 3]))) for _ in range(1000 - len(entries))]
    words = [word for entry in entries for word in entry.split()]
    as_words = _timed(Recognizer.load(model, vocabulary=[*words, *everyday[len(words) :]]), sounds)[1]
    as_phrases = _timed(Recognizer.load(model, phrases=[*entries, *many]), sounds)[1]
    click.echo(f"1,000 phrases take {as_phrases / as_words:.2f} times the CPU time of 1,000 words")


def pauses(model: str | None, corpora: Path) -> None:
    """Make phrases of two words by one speaker. Say them with a pause inside, and say only one half."""
    rows = read_corpus(corpora / "second-voice/dev.tsv")[:80]
    pairs = list(zip(rows[::2], rows[1::2]))
    recognizer = Recognizer.load(model, phrases=[f"{first.text} {second.text}" for first, second in pairs])
    for pause in (0.0, 0.2, 0.5):
        results = [recognizer.decode(_in_a_row(pair, pause), reject=False) for pair in pairs]
        right = np.mean([result.text == f"{a.text} {b.text}" for result, (a, b) in zip(results, pairs)])
        sure = np.mean([_confidence(result) >= 0.5 for result in results])
        click.echo(f"phrases with a pause of {pause} s: {right:.1%} right, {sure:.1%} with a confidence of 0.5 or more")
    halves = np.mean([_confidence(recognizer.decode(row.audio)) >= 0.5 for row in rows])
    click.echo(f"half a phrase: {halves:.1%} come back with a confidence of 0.5 or more")


def strings(model: str | None, corpora: Path) -> None:
    rows = read_corpus(corpora / "strings/dev.tsv")
    sounds = [read_audio(row.audio) for row in rows]
    recognizer = Recognizer.load(model, vocabulary=corpora / "strings/vocab.txt", connected=True)
    results, seconds = _timed(recognizer, sounds)
    errors = {"substituted": 0, "deleted": 0, "inserted": 0}
    confidences: dict[bool, list[float]] = {True: [], False: []}
    for row, result in zip(rows, results):
        said, heard = row.text.split(), result.text.split()
        for i, j in edit_path(said, heard):
            is_right = i is not None and j is not None and said[i] == heard[j]
            errors["inserted" if i is None else "deleted" if j is None else "substituted"] += not is_right
            if j is not None:
                confidences[is_right].append(result.words[j].confidence)
    count = sum(len(row.text.split()) for row in rows)
    click.echo(
        f"strings: {1 - sum(errors.values()) / count:.1%} word accuracy by spelling on {count} words {errors}, "
        f"{sum(map(len, sounds)) / RATE / seconds:.0f} times real time; mean confidence "
        f"{np.mean(confidences[True]):.2f} when right and {np.mean(confidences[False]):.2f} when wrong"
    )


def verify(model: str | None, corpora: Path) -> None:
    """Check each recording against its own word, and against a random word of the 75,000 that is a phone away."""
    recognizer, lexicon, choose = Recognizer.load(model), Lexicon(), random.Random(0)
    spelling = {unstressed(lexicon[word][0]): word for word in (corpora / "vocab-75k.txt").read_text().split()}
    own, other = [], []
    for row in read_corpus(corpora / "rhymes/dev.tsv"):
        variants = lexicon.get(row.text, [])
        sounds = {unstressed(each) for phones in variants[:1] for each in one_phone_away(phones, lexicon.phones)}
        words = sorted(spelling[sound] for sound in sounds if sound in spelling)
        if near := [
            word for word in words if set(map(unstressed, lexicon[word])).isdisjoint(map(unstressed, variants))
        ]:
            sound = read_audio(row.audio)
            own.append(recognizer.verify(sound, row.text).confidence)
            other.append(recognizer.verify(sound, choose.choice(near)).confidence)
    thresholds = np.unique([*own, *other])
    refused = np.mean(np.array(own)[:, None] < thresholds, axis=0)
    accepted = np.mean(np.array(other)[:, None] >= thresholds, axis=0)
    equal = np.abs(refused - accepted).argmin()
    click.echo(
        f"verify: equal error rate {(refused[equal] + accepted[equal]) / 2:.1%} on {len(own)} recordings, at a "
        f"confidence of {thresholds[equal]:.2f}; 0.5 refuses {np.mean(np.array(own) < 0.5):.1%} of right words and "
        f"accepts {np.mean(np.array(other) >= 0.5):.1%} of wrong ones"
    )


def onsets(model: str | None, corpora: Path) -> None:
    """Each word is cut to within 35 dB of its peak, and put half a second into a faint hiss."""
    recognizer, noise, errors = Recognizer.load(model), np.random.default_rng(0), []
    for samples, text in read_set(corpora / "second-voice"):
        trial = with_hiss(np.r_[quiet(0.5), trimmed(samples, 35), quiet(0.5)], noise)
        starts = recognizer.verify(trial, text).start, next((w.start for w in recognizer.decode(trial).words), None)
        errors.append([np.inf if start is None else abs(start - 0.5) for start in starts])
    verified, decoded = (np.round(errors, 3) <= 0.02).mean(axis=0)
    click.echo(f"onsets within 20 ms: {verified:.1%} by verify, {decoded:.1%} by decode")


def fit(model: str | None, corpora: Path) -> None:
    """Give recordings their own transcripts, and then each the transcript of another."""
    loaded = Model.load(model)
    judge = FitJudge(loaded)
    for name in ("second-voice/dev", "strings/dev"):
        rows = read_corpus(corpora / f"{name}.tsv")[:100]
        lexicon = Pronouncer(loaded.lexicon, guess=True).pronounce_transcripts([row.text for row in rows])
        pieces = [SpeechReader(lexicon)(row).pieces[0] for row in rows]
        warned = [
            np.mean(
                [
                    judge.fits_badly(speech.power, [lexicon[word] for word in pieces[index - shift][0]])
                    for index, (_, speech) in enumerate(pieces)
                ]
            )
            for shift in (0, 7)
        ]
        click.echo(f"align on {name}: warns of {warned[0]:.1%} of right transcripts and {warned[1]:.1%} of wrong ones")


def _timed(recognizer: Recognizer, sounds: list[np.ndarray]) -> tuple[list[Transcription], float]:
    recognizer.decode(sounds[0])  # loads the kernels
    started = time.process_time()
    return [recognizer.decode(sound, reject=False) for sound in sounds], time.process_time() - started


def _confidence(result: Transcription) -> float:
    return max((word.confidence for word in result.words), default=0.0)


def _in_a_row(rows: Sequence[Recording], pause: float) -> np.ndarray:
    """Join words, cut to within 35 dB of their peaks, with a pause between them and faint noise throughout."""
    parts = [np.zeros(RATE // 2)]
    for row in rows:
        sound = read_audio(row.audio)
        loud = np.flatnonzero(np.abs(sound) > np.abs(sound).max() / 56)
        parts += [sound[loud[0] : loud[-1]], np.zeros(int(pause * RATE))]
    whole = np.concatenate([*parts, np.zeros(RATE // 2)])
    return whole + np.random.default_rng(0).normal(0, 2e-4, len(whole))


PARTS: dict[str, Callable[[str | None, Path], None]] = {
    part.__name__.replace("_", "-"): part for part in (guessed_words, phrases, pauses, strings, verify, onsets, fit)
}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("-m", "--model", help="A model file.  [default: the bundled model]")
@click.option("--corpora", envvar="RECOG_CORPORA", type=click.Path(exists=True, path_type=Path), required=True)
def main(parts: tuple[str, ...], model: str | None, corpora: Path) -> None:
    logging.getLogger("recognizer").setLevel(logging.ERROR)
    for name in parts or PARTS:
        PARTS[name](model, corpora)


if __name__ == "__main__":
    main()
