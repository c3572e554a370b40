"""From what has been dictated to its text: spaces, capitals and digits."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from recognizer.language.dictation.numbers import in_digits
from recognizer.language.dictation.table import Kind

_NO_SPACE_BEFORE = ("closing", "ending", "joining", "break")
_NO_SPACE_AFTER = ("opening", "joining", "break")
_PLAIN_WORDS = re.compile(r"[\w'’ ,-]+\.?")  # an address such as ann@example.org keeps its first letter


class Form(NamedTuple):
    """One way to write what was said."""

    kind: Kind
    written: str  # for a number, the values of its words
    said: str = ""
    link: str = ""  # what it writes between two numbers, if it joins them


class Item(NamedTuple):
    form: Form
    choices: tuple[Form, ...] = ()  # the likeliest first
    is_capitalized: bool = False  # by the speaker's word
    goes_on: bool = False  # it is a letter after another


def text_of(items: Sequence[Item]) -> str:
    parts = [""]
    wants_space = False
    opens_sentence = True
    for item in _with_digits(items):
        kind = item.form.kind
        written = item.form.written
        is_word = kind in ("word", "number", "letter")
        if is_word and (item.is_capitalized or (opens_sentence and _takes_a_capital(written))):
            written = written[:1].upper() + written[1:]
        if kind == "ending" and written == "." and parts[-1] != "." and parts[-1].endswith("."):  # as after "St."
            written = ""
        if wants_space and kind not in _NO_SPACE_BEFORE and not item.goes_on:
            parts.append(" ")
        parts.append(written)
        wants_space = kind not in _NO_SPACE_AFTER
        opens_sentence = kind in ("ending", "break") or (opens_sentence and not is_word)
    return "".join(parts)


def _takes_a_capital(written: str) -> bool:
    return written.islower() and bool(_PLAIN_WORDS.fullmatch(written))


def _with_digits(items: Sequence[Item]) -> Iterator[Item]:
    """Make one item of each run of numbers."""
    for is_number, group in itertools.groupby(_with_links(items), lambda item: item.form.kind in ("number", "link")):
        run = list(group)
        if not is_number:
            yield from run
            continue
        words = [word for item in run for word in item.form.written.split()]
        if words == ["1"] or int(words[0]) >= 100:  # as in "one of them" and "a hundred and five"
            yield from (item._replace(form=Form("word", item.form.said)) for item in run)
        else:
            yield run[0]._replace(form=Form("number", in_digits(words)))


def _with_links(items: Sequence[Item]) -> Iterator[Item]:
    is_number = [False, *(item.form.kind == "number" for item in items), False]
    for item, follows_a_number, precedes_a_number in zip(items, is_number, is_number[2:]):
        if item.form.link and follows_a_number and precedes_a_number:
            yield item._replace(form=Form("link", item.form.link, item.form.said))
        else:
            yield item
