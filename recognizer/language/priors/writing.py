"""A trigram from someone's own writing, by interpolated Kneser-Ney smoothing (Chen and Goodman, 1998).

    P(w | h) = max(count(h w) - D, 0) / count(h) + leftover(h) P(w | h without its first word)

Where the textbook ends with all words equally likely, this ends with their general frequencies, so that a page of
writing helps and the words that it lacks keep their usual order.
"""

import hashlib
import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from recognizer import limits
from recognizer.errors import InputError, OutputError
from recognizer.files import PathLike, cache_folder, replacing
from recognizer.language.lexicon.frequencies import log_frequency, zipf_frequencies
from recognizer.language.priors.arpa import END, START, UNKNOWN, Grams
from recognizer.language.spelling import fold
from recognizer.language.written.words import tokenize
from recognizer.text import TextFile

log = logging.getLogger(__name__)

_ORDER = 3
_END_SHARE = 1 / 15  # of the tokens of general text
_DISCOUNTS = 0.5, 0.9  # the bounds of D, whose estimate is wild for a short text
_SENTENCE_END = re.compile(
    r"""[.!?] (?<!\bmr\.) (?<!\bmrs\.) (?<!\b(?:ms|dr|st)\.) (?<!\b\w\.\w\.) ["'”’)]? (?:\s|$)""",
    re.IGNORECASE | re.VERBOSE,
)
_SHORTEST_WRAPPED_LINE = 50  # characters
_LAYOUT = 1  # raise it when the smoothing, the tokens or the general frequencies change
_CACHE_FILES = 16


def learn(text: TextFile, words: Sequence[str]) -> Grams:
    """Return the text's trigram. A word that the text lacks has the probability of `<unk>` times its frequency."""
    digest = hashlib.sha256(text.data)
    digest.update(f"\0{_LAYOUT} {' '.join(words)}".encode(errors="replace"))
    path = cache_folder() / f"writing-{digest.hexdigest()[:32]}.npz"
    with suppress(Exception):  # missing, or damaged in any way
        return _load(path)
    grams = smoothed(_count(text, {*words, *zipf_frequencies()}))
    with suppress(OSError, OutputError):
        _save(grams, path)
    return grams


def usual_capitals(path: PathLike) -> dict[str, str]:
    """Return each word that a text mostly writes with capitals. The first word of a sentence tells nothing."""
    forms: Counter[str] = Counter({"I": 1})
    for _, line in TextFile(path).lines():
        for sentence in _SENTENCE_END.split(line):
            forms.update(re.findall(r"[^\W\d_]+(?:['’][^\W\d_]+)*", sentence)[1:])
    usual = {fold(form): form for form, _ in reversed(forms.most_common())}
    return {word: form for word, form in usual.items() if form != form.lower()}


def smoothed(counts: Counter[tuple[str, ...]]) -> Grams:
    """Take the count of each token with the two before it, or with `<s>` alone at a sentence's start."""
    by_order: list[Counter[tuple[str, ...]]] = [Counter() for _ in range(_ORDER + 1)]
    for key, count in counts.items():
        by_order[len(key)][key] = count
    for order in range(_ORDER, 1, -1):  # a shorter n-gram counts the different words that it follows
        by_order[order - 1].update(key[1:] for key in by_order[order])

    probabilities: dict[tuple[str, ...], float] = {}
    backoffs: dict[tuple[str, ...], float] = {}
    for level in by_order[1:]:
        discount = _discount(level.values())
        totals: Counter[tuple[str, ...]] = Counter()
        for key, count in level.items():
            totals[key[:-1]] += count
        for history, followers in Counter(key[:-1] for key in level).items():
            backoffs[history] = math.log(discount * followers / totals[history])
        for key, count in level.items():
            shorter = probabilities[key[1:]] if len(key) > 1 else _general(key[0])
            own = (count - discount) / totals[key[:-1]]
            probabilities[key] = math.log(own + math.exp(backoffs[key[:-1]] + shorter))
    probabilities[UNKNOWN,] = backoffs.pop(()) + math.log(1 - _END_SHARE)
    probabilities[START,] = -math.inf
    return Grams(probabilities, backoffs)


def _general(word: str) -> float:
    return math.log(_END_SHARE) if word == END else math.log(1 - _END_SHARE) + log_frequency(word)


def _discount(counts: Iterable[int]) -> float:
    seen = Counter(counts)
    estimate = seen[1] / max(1, seen[1] + 2 * seen[2])
    return min(max(estimate, _DISCOUNTS[0]), _DISCOUNTS[1])


def _count(text: TextFile, known: set[str]) -> Counter[tuple[str, ...]]:
    counts: Counter[tuple[str, ...]] = Counter()
    spellings: dict[str, str] = {}  # so that the n-grams of a word share one string
    total = recognized = 0
    history: tuple[str, ...] = (START,)
    for piece, ends_sentence in _pieces(text):
        tokens = [spellings.setdefault(word, word) for word in tokenize(piece, known) if word != UNKNOWN]
        total += len(tokens)
        recognized += sum(word in known for word in tokens)
        if ends_sentence and (tokens or history != (START,)):
            tokens.append(END)
        for token in tokens:
            counts[*history, token] += 1
            history = (START,) if token == END else (*history, token)[1 - _ORDER :]
    if recognized < max(2, total / 2):
        raise InputError(
            f"{text.path}: not an ARPA language model, as it has no `\\data\\` line, "
            f"and not writing to learn from: {recognized:,} of its {total:,} words are known"
        )
    log.info(
        "%s is taken as plain writing: learning from its %s words; later runs start faster", text.path, f"{total:,}"
    )
    return counts


def _pieces(text: TextFile) -> Iterator[tuple[str, bool]]:
    """Cut the text at the ends of lines and sentences, and say of each piece whether it ends a sentence.

    A line's end does so too, unless the text has full stops to go by and the line is long enough to be wrapped.
    """
    lines = stops = words = 0
    for _, line in text.lines():
        lines += 1
        if _SENTENCE_END.search(line):
            stops += 1
        words += len(line.split())
        if words > limits.WRITING_WORDS:
            raise InputError(f"{text.path}: more than the limit of {limits.WRITING_WORDS:,} words of writing")
    punctuated = stops > lines / 10
    last_number = 0
    for number, line in text.lines():
        if number > last_number + 1:  # after a blank line
            yield "", True
        last_number = number
        *sentences, rest = _SENTENCE_END.split(line)
        yield from ((sentence, True) for sentence in sentences)
        yield rest, not punctuated or len(line) < _SHORTEST_WRAPPED_LINE
    yield "", True


def _save(grams: Grams, path: Path) -> None:
    words = [key[0] for key in grams.probabilities if len(key) == 1]
    numbers = {word: number for number, word in enumerate(words)}
    arrays = {"words": np.frombuffer("\n".join(words).encode(), np.uint8)}
    for name, table in grams._asdict().items():
        for order in range(1, _ORDER + 1):
            keys = [key for key in table if len(key) == order]
            arrays[f"{name} keys {order}"] = np.array([numbers[word] for key in keys for word in key], np.int32)
            arrays[f"{name} {order}"] = np.array([table[key] for key in keys])
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as stream:
        np.savez(stream, **arrays)  # type: ignore[arg-type]
    by_age = sorted(path.parent.glob("writing-*.npz"), key=lambda each: each.stat().st_mtime)
    for stale in by_age[:-_CACHE_FILES]:
        stale.unlink()


def _load(path: Path) -> Grams:
    grams = Grams({}, {})
    with path.open("rb") as stream, np.load(stream) as arrays:
        words = np.array(arrays["words"].tobytes().decode().split("\n"), object)
        for name, table in grams._asdict().items():
            for order in range(1, _ORDER + 1):
                columns = words[arrays[f"{name} keys {order}"].reshape(-1, order).T]
                table.update(zip(zip(*columns.tolist()), arrays[f"{name} {order}"].tolist()))
    return grams
