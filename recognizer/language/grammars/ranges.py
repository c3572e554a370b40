"""The numbers of a range in Home Assistant's sentences."""

from unicode_rbnf import RbnfEngine

from recognizer import limits
from recognizer.errors import InputError, suggest
from recognizer.language.grammars.sentence_files import Tree, primary

_FRACTIONS: dict[str, list[float]] = {"": [0], "halves": [0, 0.5], "tenths": [tenth / 10 for tenth in range(10)]}


def numbers_in(about: Tree, language: str, name: str) -> list[tuple[str, float]]:
    """Return how each number is written, and the value that it gives its slot. `name` is for messages."""
    step = about.get("step", 1)
    kind = about.get("fractions", "")
    if step < 1 or about["from"] > about["to"]:
        raise InputError(f"{name} must go up from `from` to `to`, by a `step` of at least 1")
    if kind not in _FRACTIONS:
        raise InputError(f"{name} has unknown `fractions`; {suggest(kind, filter(None, _FRACTIONS))}")
    if ((about["to"] - about["from"]) // step + 1) * len(_FRACTIONS[kind]) > limits.GRAMMAR_RANGE:
        raise InputError(f"{name} has more than the limit of {limits.GRAMMAR_RANGE:,} numbers")
    wholes = range(about["from"], about["to"] + 1, step)
    numbers = [round(whole + fraction, 1) if fraction else whole for whole in wholes for fraction in _FRACTIONS[kind]]
    if about.get("digits", True):
        texts = list(map(str, numbers))
    else:
        texts = _in_words(numbers, about.get("words_language", language), name)
    return [(text, round(number * about.get("multiplier", 1), 9)) for text, number in zip(texts, numbers)]


def _in_words(numbers: list[float], language: str, name: str) -> list[str]:
    """This is the library by which Home Assistant reads them."""
    try:
        engine = RbnfEngine.for_language(primary(language))
        return [engine.format_number(number).text for number in numbers]
    except ValueError:
        raise InputError(f"{name} has `digits: false`, but its numbers cannot be spelt out in '{language}'") from None
