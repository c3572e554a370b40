"""Back-off n-grams in ARPA format, as KenLM, SRILM, IRSTLM and the CMU toolkit write it."""

import functools
import math
import re
from typing import NamedTuple

from recognizer import limits
from recognizer.errors import InputError
from recognizer.language.spelling import fold
from recognizer.text import TextFile

SENTENCE_START = "<s>"
SENTENCE_END = "</s>"
UNKNOWN = "<unk>"
_LN_10 = math.log(10)
_NEVER = -99.0  # how ARPA files write the log of zero
_SECTION = re.compile(r"\\(\d{1,2})-grams:")
_COUNT = re.compile(r"ngram\s+(\d{1,2})\s*=\s*(\d{1,12})")
_FIELD = re.compile(r"[^ \t]+")  # any other space is part of a word


class NgramTables(NamedTuple):
    """Natural logs, by n-gram and by history."""

    probabilities: dict[tuple[str, ...], float]
    backoffs: dict[tuple[str, ...], float]  # 0 for a history that is not here


def find_start(text: TextFile) -> int | None:
    """Return the number of the last line before the model, or None if the text is not ARPA.

    All before `\\data\\` is comment, in which the CMU toolkit shows what the sections look like.
    """
    start = None
    for number, line in text.lines():
        if line == "\\data\\":
            return number
        if re.match(r"iARPA$|qARPA\b", line):
            raise InputError(
                f"{text.path}: this is IRSTLM's {line[:5]}, whose numbers are not ARPA's; "
                "convert it with `compile-lm --text yes`"
            )
        if start is None and (_SECTION.fullmatch(line) or line == "\\end\\"):
            start = number - 1
    return start


def read_arpa(text: TextFile, start: int) -> NgramTables:
    tables = NgramTables({}, {})
    try:
        _read_into(tables, text, start)
    except MemoryError:
        count = len(tables.probabilities)
        tables.probabilities.clear()
        raise InputError(f"{text.path}: out of memory after {count:,} n-grams; prune the model") from None
    return tables


def _read_into(tables: NgramTables, text: TextFile, start: int) -> None:
    spelling = functools.cache(fold)  # which also makes all the n-grams of a word share one string
    missing: dict[int, int] = {}  # for each order, the n-grams that were declared less those that were read
    order = 0  # of the section that is being read
    number = 0
    for number, line in text.lines():
        if number <= start:
            continue
        if line == "\\end\\":
            break
        if section := _SECTION.fullmatch(line):
            order = int(section[1])
        elif order:
            entry = _entry(_FIELD.findall(line), order)
            if entry is None:  # some other kind of space may part the fields after all
                entry = _entry(line.split(), order)
            if entry is None:
                raise InputError(
                    f"{text.path}:{number}: expected a log probability, {order} words and perhaps a back-off weight"
                )
            words, probability, backoff = entry
            _add(tables, tuple(map(spelling, words)), probability, backoff)
            missing[order] = missing.get(order, 0) - 1
            _check_size(len(tables.probabilities), text)
        elif declared := _COUNT.fullmatch(line):
            missing[int(declared[1])] = int(declared[2])
            _check_size(sum(missing.values()), text)
    for order, count in missing.items():
        if count > 0:
            raise InputError(f"{text.path}:{number}: truncated: {count} of its {order}-grams are missing")
    if not any(len(key) == 1 for key in tables.probabilities):
        raise InputError(f"{text.path}: not an ARPA language model: it has no `\\1-grams:` section with entries")


def _entry(fields: list[str], order: int) -> tuple[list[str], float, float] | None:
    """Return the words, log probability and back-off weight of a line, or None if it is malformed."""
    if not order < len(fields) <= order + 2:
        return None
    try:
        probability = _natural_log(fields[0])
        backoff = _natural_log(fields[-1]) if len(fields) == order + 2 else 0.0
    except ValueError:
        return None
    if not math.isfinite(probability + backoff):
        return None
    return fields[1 : order + 1], probability, backoff


def _natural_log(log10: str) -> float:
    return _LN_10 * max(float(log10), _NEVER)


def _add(tables: NgramTables, key: tuple[str, ...], probability: float, backoff: float) -> None:
    probabilities, backoffs = tables
    # "The" and "the" are one word here, with the figures of the likelier.
    if key in probabilities and (probability, backoff) <= (probabilities[key], backoffs.get(key, 0.0)):
        return
    probabilities[key] = probability
    if backoff or key in backoffs:
        backoffs[key] = backoff
    # SRILM's pruning can keep an n-gram and drop its history, which must still be told from others.
    history = key[:-1]
    while len(history) > 1 and history not in probabilities:
        backoffs.setdefault(history, 0.0)
        history = history[:-1]


def _check_size(count: int, text: TextFile) -> None:
    if count > limits.NGRAMS:
        raise InputError(f"{text.path}: more than the limit of {limits.NGRAMS:,} n-grams; prune the model")
