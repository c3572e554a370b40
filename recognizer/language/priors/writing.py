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

import numpy as np

from recognizer import limits
from recognizer.archive import Arrays, cached_arrays, pack_json, unpack_json
from recognizer.errors import InputError
from recognizer.files import PathLike
from recognizer.language.lexicon.frequencies import log_frequency, zipf_frequencies
from recognizer.language.priors.arpa import SENTENCE_END, SENTENCE_START, UNKNOWN, NgramTables
from recognizer.language.spelling import fold
from recognizer.language.written.words import tokenize
from recognizer.text import TextFile

log = logging.getLogger(__name__)

_ORDER = 3
_END_SHARE = 1 / 15  # of the tokens of general text
# The bounds of D, whose estimate is wild for a short text.
_LEAST_DISCOUNT = 0.5
_MOST_DISCOUNT = 0.9
_FULL_STOP = re.compile(
    r"""[.!?] (?<!\bmr\.) (?<!\bmrs\.) (?<!\b(?:ms|dr|st)\.) (?<!\b\w\.\w\.) ["'”’)]? (?:\s|$)""",
    re.IGNORECASE | re.VERBOSE,
)
_WORD = re.compile(r"[^\W\d_]+(?:['’][^\W\d_]+)*")
_SHORTEST_WRAPPED_LINE = 50  # characters
_CACHE_VERSION = 1  # raise it when the smoothing, the tokens or the general frequencies change


def learn(text: TextFile, words: Sequence[str]) -> NgramTables:
    """Return the text's trigram. A word that the text lacks has the probability of `<unk>` times its frequency."""
    digest = hashlib.sha256(text.data)
    digest.update(f"\0{_CACHE_VERSION} {' '.join(words)}".encode(errors="replace"))

    def estimate() -> Arrays:
        counts = _count(text, known={*words, *zipf_frequencies()})
        return _to_arrays(smoothed(counts))

    return _from_arrays(cached_arrays("writing", digest.hexdigest(), estimate))


def usual_capitals(path: PathLike) -> dict[str, str]:
    """Return each word that a text mostly writes with capitals. The first word of a sentence tells nothing."""
    forms: Counter[str] = Counter({"I": 1})
    for _, line in TextFile(path).lines():
        for sentence in _FULL_STOP.split(line):
            forms.update(_WORD.findall(sentence)[1:])
    usual: dict[str, str] = {}
    for form, _ in forms.most_common():
        usual.setdefault(fold(form), form)
    return {word: form for word, form in usual.items() if form != form.lower()}


def smoothed(counts: Counter[tuple[str, ...]]) -> NgramTables:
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
            lower_order = probabilities[key[1:]] if len(key) > 1 else _general_log_probability(key[0])
            discounted = (count - discount) / totals[key[:-1]]
            probabilities[key] = math.log(discounted + math.exp(backoffs[key[:-1]] + lower_order))
    probabilities[UNKNOWN,] = backoffs.pop(()) + math.log(1 - _END_SHARE)
    probabilities[SENTENCE_START,] = -math.inf
    return NgramTables(probabilities, backoffs)


def _general_log_probability(word: str) -> float:
    if word == SENTENCE_END:
        return math.log(_END_SHARE)
    return math.log(1 - _END_SHARE) + log_frequency(word)


def _discount(counts: Iterable[int]) -> float:
    seen = Counter(counts)
    estimate = seen[1] / max(1, seen[1] + 2 * seen[2])
    return min(max(estimate, _LEAST_DISCOUNT), _MOST_DISCOUNT)


def _count(text: TextFile, known: set[str]) -> Counter[tuple[str, ...]]:
    counts: Counter[tuple[str, ...]] = Counter()
    spellings: dict[str, str] = {}  # so that the n-grams of a word share one string
    total = 0
    recognized = 0
    history: tuple[str, ...] = (SENTENCE_START,)
    for piece, ends_sentence in _pieces(text):
        tokens = [spellings.setdefault(word, word) for word in tokenize(piece, known) if word != UNKNOWN]
        total += len(tokens)
        recognized += sum(word in known for word in tokens)
        if ends_sentence and (tokens or history != (SENTENCE_START,)):
            tokens.append(SENTENCE_END)
        for token in tokens:
            counts[*history, token] += 1
            history = (*history, token)[-(_ORDER - 1) :]
            if token == SENTENCE_END:
                history = (SENTENCE_START,)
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
    lines = 0
    lines_with_stops = 0
    words = 0
    for _, line in text.lines():
        lines += 1
        if _FULL_STOP.search(line):
            lines_with_stops += 1
        words += len(line.split())
        if words > limits.WRITING_WORDS:
            raise InputError(f"{text.path}: more than the limit of {limits.WRITING_WORDS:,} words of writing")
    punctuated = lines_with_stops > lines / 10
    last_number = 0
    for number, line in text.lines():
        if number > last_number + 1:  # after a blank line
            yield "", True
        last_number = number
        *sentences, rest = _FULL_STOP.split(line)
        yield from ((sentence, True) for sentence in sentences)
        yield rest, not punctuated or len(line) < _SHORTEST_WRAPPED_LINE
    yield "", True


def _to_arrays(tables: NgramTables) -> Arrays:
    """Give each table, for each order, an array of values and one of the numbers of their n-grams' words."""
    words = [key[0] for key in tables.probabilities if len(key) == 1]
    numbers = {word: number for number, word in enumerate(words)}
    arrays = {"words": pack_json(words)}
    for name, table in (("probabilities", tables.probabilities), ("backoffs", tables.backoffs)):
        for order in range(1, _ORDER + 1):
            keys = [key for key in table if len(key) == order]
            arrays[f"{name}/{order}/keys"] = np.array([numbers[word] for key in keys for word in key], np.int32)
            arrays[f"{name}/{order}/values"] = np.array([table[key] for key in keys])
    return arrays


def _from_arrays(arrays: Arrays) -> NgramTables:
    words = np.array(unpack_json(arrays["words"]), object)
    tables = NgramTables({}, {})
    for name, table in (("probabilities", tables.probabilities), ("backoffs", tables.backoffs)):
        for order in range(1, _ORDER + 1):
            numbers = arrays[f"{name}/{order}/keys"].reshape(-1, order)
            keys = zip(*words[numbers.T].tolist())
            table.update(zip(keys, arrays[f"{name}/{order}/values"].tolist()))
    return tables
