"""Measure `verify` on lists read aloud and on accents, and `align` on unread words. Name parts, or none for all."""

import json
import logging
import tempfile
from collections import Counter
from pathlib import Path

import click
import numpy as np
import soundfile

from recognizer import Recognizer
from recognizer.alignment.phone_spelling import with_texts
from recognizer.alignment.tracks import Track, TrackAligner
from recognizer.alignment.verify.scoring import ScoringOptions, score_corpus
from recognizer.audio import RATE
from recognizer.corpus import Recording, read_corpus
from recognizer.language.lexicon.neighbours import one_phone_away
from recognizer.language.phones import unstressed
from recognizer.models.model import Model
from scripts.corpora.mixing import at_level, quiet, read_set, trimmed, with_hiss

_ITEMS = 20
# What happens to the items of each list. A "near" word is one phone from the listed one, and an "other" is unrelated.
_PLAN = ["right"] * 14 + ["near"] * 2 + ["other"] * 2 + ["skipped"] * 2
_PROMPT_DB = -24
_WORDS_AN_ACCENT = 120
# A manifest, and speakers of it. Where a speaker's credits name no accent, it is model-labelled.
_ACCENT_GROUPS = {
    "American, trained on": ("more/commons-words", ["grendel"]),
    "British, trained on": ("more/commons-words", ["associa", "backach", "vealhur"]),
    "British (confusion corpus), trained on": ("more/british-words", ["s1", "s2", "s3", "s4"]),
    "American, held out": ("more/commons-words", ["arlobar", "gonfree", "naomipe", "neskaya", "simplif", "wodenca"]),
    "Australian, held out": ("more/commons-words", ["command"]),
    "British, held out": ("british/dev", ["klettres"]),
}


def lists(model: Model, corpora: Path, folder: Path) -> None:
    """Read the second voice's words as lists: slowly, quickly, and after faint prompts."""
    recordings = [(trimmed(samples, 35), text) for samples, text in read_set(corpora / "second-voice")]
    vocabulary = (corpora / "vocab-75k.txt").read_text().split()
    spelling = {unstressed(model.lexicon[word][0]): word for word in vocabulary}
    for seed, (pause, prompted) in enumerate([(0.8, False), (0.3, False), (0.6, True)]):
        random = np.random.default_rng(seed)
        rows = []
        plans = []
        for first in range(0, len(recordings), _ITEMS):
            plan = random.permutation(_PLAN).tolist()
            parts = [quiet(pause)]
            listed = []
            for (samples, text), fate in zip(recordings[first : first + _ITEMS], plan):
                if fate == "near":
                    text = _near_word(text, model, spelling, random)
                listed.append(text)
                if prompted:
                    parts += [at_level(samples, _PROMPT_DB), quiet(pause)]
                if fate == "other":
                    samples, _ = recordings[(first + random.integers(_ITEMS, len(recordings))) % len(recordings)]
                if fate != "skipped":
                    parts += [at_level(samples, random.uniform(-3, 3)), quiet(pause)]
            path = folder / f"{first}.wav"
            soundfile.write(path, with_hiss(np.concatenate(parts), random), RATE)
            rows.append(Recording(path, "\n".join(listed), str(path), take=True))
            plans += plan

        mistakes: Counter[str] = Counter()
        by_take: Counter[Path] = Counter()
        for score, fate in zip(score_corpus(rows, model, model.lexicon, ScoringOptions(), 1), plans, strict=True):
            verdict = score.judgement.verification.verdict if score.judgement else "error"
            if verdict == ("wrong" if fate in ("near", "other") else fate):
                by_take[score.row.audio] += 1
            else:
                mistakes[f"{fate} taken as {verdict}"] += 1
        click.echo(
            f"pauses of {pause} s{', with prompts' if prompted else ''}: {by_take.total()} of {len(plans)} items are "
            f"judged rightly, and {min(by_take.values())} of {_ITEMS} in the worst take; {json.dumps(mistakes)}"
        )


def _near_word(word: str, model: Model, spelling: dict[tuple[str, ...], str], random: np.random.Generator) -> str:
    """Return a word that is one phone away, or if there is none, such a nonword."""
    own = set(map(unstressed, model.lexicon[word]))
    sounds = sorted(set(map(unstressed, one_phone_away(model.lexicon[word][0], model.lexicon.phones))) - own)
    words = [spelling[sound] for sound in sounds if sound in spelling]
    words = [other for other in words if own.isdisjoint(map(unstressed, model.lexicon[other]))]
    return str(random.choice(words or [f"/{' '.join(sound)}/" for sound in sounds]))


def onsets(model: Model, corpora: Path, folder: Path) -> None:
    """Compare the three commands on each of the second voice's words."""
    recognizer = Recognizer.of(model)
    aligner = TrackAligner(model, model.lexicon)
    spreads = []
    for samples, text in read_set(corpora / "second-voice"):
        path = folder / "word.wav"
        soundfile.write(path, samples, RATE)
        aligned = aligner(Track(str(path), None, [Recording(path, text, text)])).tiers()["words"][0].start
        starts = [aligned, recognizer.verify(path, text).start or 0.0, recognizer.decode(path).words[0].start]
        spreads.append(round(max(starts) - min(starts), 3))
    for most in (0.0, 0.02):
        share = np.mean(np.array(spreads) <= most)
        click.echo(f"align, verify and decode agree within {1000 * most:.0f} ms on {share:.1%} of {len(spreads)} words")


def unread(model: Model, corpora: Path, folder: Path) -> None:
    """Put words that nobody read into the middle of a transcript, of single words and of running speech."""
    vocabulary = (corpora / "vocab-75k.txt").read_text().split()
    random = np.random.default_rng(0)
    for name, size in (("second-voice", 100), ("home", 30)):
        recordings = read_set(corpora / name)[:size]
        path = folder / "long.wav"
        soundfile.write(path, np.concatenate([at_level(samples) for samples, _ in recordings]), RATE)
        before = [word for _, text in recordings[: size // 2] for word in text.lower().split()]
        after = [word for _, text in recordings[size // 2 :] for word in text.lower().split()]
        aligner = TrackAligner(model, with_texts(model.lexicon, before + after, guess=True))
        others = sorted(set(vocabulary).difference(before, after))
        for count in (0, 1, 10, 2000):
            added = random.choice(others, count).tolist()
            row = Recording(path, " ".join(before + added + after), name)
            timed = [word.label for word in aligner(Track(str(path), None, [row])).tiers()["words"]]
            false = sum(word in added for word in timed)
            click.echo(
                f"{name} with {count} unread words: {len(timed) - false} of {len(before + after)} read words have "
                f"times, and {false} unread ones"
            )


def accents(model: Model, corpora: Path, folder: Path) -> None:
    """Check single words against their own text, and against a word that is a phone away in American English."""
    vocabulary = (corpora / "vocab-75k.txt").read_text().split()
    spelling = {unstressed(model.lexicon[word][0]): word for word in vocabulary}
    for group, (name, speakers) in _ACCENT_GROUPS.items():
        random = np.random.default_rng(0)
        rows = read_corpus(corpora / f"{name}.tsv")
        rows = [row for row in rows if row.speaker in speakers and row.text in model.lexicon]
        right = [rows[place] for place in random.permutation(len(rows))[:_WORDS_AN_ACCENT]]
        wrong = [Recording(row.audio, _near_word(row.text, model, spelling, random), row.source) for row in right]
        languages = ["en-us", None] if group.startswith("American") else ["en-us", None, "en-gb"]
        for language in languages:
            lexicon = model.lexicon.in_language(language)
            scores = score_corpus(right + wrong, model, lexicon, ScoringOptions(), 1)
            accepted = [bool(score.judgement and score.judgement.verification.verdict == "right") for score in scores]
            click.echo(
                f"{group}, {language or 'by default'}: accepts {np.mean(accepted[: len(right)]):.1%} of {len(right)} "
                f"right words, and {np.mean(accepted[len(right) :]):.1%} of as many wrong ones"
            )


PARTS = {"lists": lists, "onsets": onsets, "unread": unread, "accents": accents}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("-m", "--model", help="A model file.  [default: the bundled model]")
@click.option("--corpora", envvar="RECOG_CORPORA", type=click.Path(exists=True, path_type=Path), required=True)
def main(parts: tuple[str, ...], model: str | None, corpora: Path) -> None:
    logging.getLogger("recognizer").setLevel(logging.ERROR)
    loaded = Model.load(model)
    with tempfile.TemporaryDirectory() as folder:
        for part in parts or PARTS:
            PARTS[part](loaded, corpora, Path(folder))


if __name__ == "__main__":
    main()
