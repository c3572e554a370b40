"""From what has been dictated to its text: spaces, capitals and digits."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from recognizer.language.dictation.numbers import in_digits
from recognizer.language.dictation.table import Kind

_NO_SPACE_BEFORE = ("closing", "ending", "joining", "break")
_NO_SPACE_AFTER = ("opening", "joining", "break")


class Form(NamedTuple):
    """One way to write what was said."""

    kind: Kind
    written: str  # for a number, the values of its words
    said: str = ""


class Item(NamedTuple):
    form: Form
    choices: tuple[Form, ...] = ()  # the likeliest first
    is_capitalized: bool = False  # by the speaker's word
    goes_on: bool = False  # it is a letter after another


def text_of(items: Sequence[Item]) -> str:
    parts = []
    wants_space = False
    opens_sentence = True
    for item in _with_digits(items):
        kind, written, _ = item.form
        is_word = kind in ("word", "number", "letter")
        if is_word and (item.is_capitalized or (opens_sentence and written.islower())):
            written = written[:1].upper() + written[1:]
        if wants_space and kind not in _NO_SPACE_BEFORE and not item.goes_on:
            parts.append(" ")
        parts.append(written)
        wants_space = kind not in _NO_SPACE_AFTER
        opens_sentence = kind in ("ending", "break") or (opens_sentence and not is_word)
    return "".join(parts)


def _with_digits(items: Sequence[Item]) -> Iterator[Item]:
    """Make one item of each run of numbers. Alone, "one" and "hundred" are more often words."""
    for is_number, group in itertools.groupby(items, lambda item: item.form.kind == "number"):
        run = list(group)
        if not is_number:
            yield from run
            continue
        values = [int(value) for item in run for value in item.form.written.split()]
        stays_a_word = len(values) == 1 and (values[0] == 1 or values[0] >= 100)
        yield run[0]._replace(form=Form("number", run[0].form.said if stays_a_word else in_digits(values)))
