"""A grammar that is ready to be heard: its graph of spoken words, and what a path through that means."""

import copy
import functools
import json
import math
import random
import re
from collections import deque
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from recognizer.errors import InputError
from recognizer.language.grammars.expressions import SlotValue
from recognizer.language.grammars.spoken_graph import WAKE, spoken_graph
from recognizer.language.grammars.written_graph import Mark, WrittenGraph
from recognizer.language.lexicon import Lexicon
from recognizer.language.meaning import gist
from recognizer.language.word_graph import END, START, Arc, Bearing, Place, WrittenOut
from recognizer.language.written.pronouncer import Pronouncer

_JOINT = "\n"  # stands among the words, none of which can hold it
_SPACING = {"space": " ", "joint": _JOINT}
_MOST_STEPS = 100_000  # in parsing one text
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_SPACE_BEFORE_SIGN = re.compile(r"(?<=\w) (?=[%°?!,.](?: |$))")


class Command(NamedTuple):
    text: str  # as the grammar writes it; empty for the wake phrase alone
    intent: str | None
    slots: dict[str, SlotValue]
    woken: bool = False  # it began with the wake phrase

    @property
    def meaning(self) -> Hashable:
        """Equal for commands that ask for the same."""
        return self.intent or gist(self.text), json.dumps(self.slots, sort_keys=True, default=str), self.woken


class _PartialParse(NamedTuple):
    place: Place
    words_used: int
    marks: tuple[Hashable, ...]


class Grammar:
    def __init__(
        self,
        written: WrittenGraph,
        lexicon: Lexicon,
        guess: bool,
        wake: str = "",
        entries: Sequence[str] = (),
        share: float = 1.0,
    ) -> None:
        """`wake` and `entries` are in `lexicon`. The first may come before any command, and the others are commands.

        `share` is the probability that speech is any command at all.
        """
        self.slot_values = written.slot_values
        self.has_spaces = written.has_spaces
        self.wake = wake
        self.entries = frozenset(entries)
        self.graph, self.left_out = spoken_graph(written, Pronouncer(lexicon, guess=guess), wake, entries, share)
        self.lexicon = self.graph.lexicon
        if not self.graph.words():
            raise InputError(f"{written.source}: the grammar has no sentence that can be heard")

    @functools.cached_property
    def written_out(self) -> WrittenOut:
        return WrittenOut(self.graph)

    def command(self, marks: Iterable[Hashable]) -> Command:
        """Return what the marks along a path say. A slot that is filled several times gets a list."""
        words: list[str] = []
        slot_starts: list[int] = []  # in `words`, of the slots that are open
        filled: dict[str, list[SlotValue]] = {}
        defaults: dict[str, SlotValue] = {}
        intent = None
        woken = False
        for mark in marks:
            if not isinstance(mark, Mark):
                words.append(str(mark))
            elif mark.kind in _SPACING:
                words.append(_SPACING[mark.kind])
            elif mark == WAKE:
                woken = True
            elif mark.kind == "intent":
                intent = mark.name
            elif mark.kind == "open":
                slot_starts.append(len(words))
            elif mark.kind == "default":
                defaults[str(mark.name)] = self._value_of(mark)
            elif mark.kind == "slot":
                value = self._value_of(mark)
                if value is None:
                    said = self._as_text(words[slot_starts.pop() :])
                    value = int(said) if _WHOLE_NUMBER.fullmatch(said) else said
                if value != "":
                    filled.setdefault(str(mark.name), []).append(value)
        slots = {name: values if len(values) > 1 else values[0] for name, values in filled.items()}
        for name, value in defaults.items():
            slots.setdefault(name, value)
        return Command(self._as_text(words), intent, slots, woken)

    def bearing_of(self, mark: Hashable) -> Bearing:
        """The words of a slot that has no value are quoted, and so are all those of a command that has no intent."""
        if not isinstance(mark, Mark):
            return Bearing(mark if mark in self.entries else None)
        if mark.kind == "open":
            return Bearing(quotations=-1)
        if mark.kind == "intent":
            return Bearing(mark, quotations=int(mark.name is None))
        if mark.kind in ("slot", "default"):
            value = self.slot_values[mark.value_index]
            return Bearing((mark.name, repr(value)), quotations=int(mark.kind == "slot" and value is None))
        return Bearing(mark if mark == WAKE else None)

    def sample(self, chooser: random.Random) -> Command:
        """Return a command, by taking each way out of a state equally often. Skip words keep their rarity."""
        while True:
            place = Place(START)
            marks = []
            while place.state != END:
                arc = self._any_way_on(place, chooser)
                place = self.written_out.after(place, arc)
                if arc.mark is not None:
                    marks.append(arc.mark)
            command = self.command(marks)
            if command.text:
                return command

    def distinct_samples(self, count: int, chooser: random.Random) -> list[Command]:
        """Return `count` commands with different texts, or fewer if ten times as many draws find no more."""
        by_text: dict[str, Command] = {}
        for _ in range(10 * count):
            command = self.sample(chooser)
            by_text.setdefault(command.text, command)
            if len(by_text) == count:
                break
        return list(by_text.values())

    def parse(self, words: Sequence[str]) -> list[Command]:
        """Return each command that spoken words can be, by a breadth-first search."""
        commands = []
        seen: set[_PartialParse] = set()
        waiting = deque([_PartialParse(Place(START), 0, ())])
        while waiting and len(seen) < _MOST_STEPS:
            partial = waiting.popleft()
            if partial in seen:
                continue
            seen.add(partial)
            place, used, marks = partial
            if place.state == END and used == len(words):
                commands.append(self.command(marks))
            for arc, after in self.written_out.steps(place):
                marks_after = marks if arc.mark is None else (*marks, arc.mark)
                if not arc.word:
                    waiting.append(_PartialParse(after, used, marks_after))
                elif used < len(words) and self._sound_alike(arc.word, words[used]):
                    waiting.append(_PartialParse(after, used + 1, marks_after))
        return commands

    def _any_way_on(self, place: Place, chooser: random.Random) -> Arc:
        while True:
            arc = chooser.choice(self.written_out.leaving[place.state])
            if arc.source != arc.target or chooser.random() < math.exp(arc.weight):
                return arc

    def _as_text(self, words: list[str]) -> str:
        if self.has_spaces:
            return _SPACE_BEFORE_SIGN.sub("", " ".join(words).replace(f" {_JOINT} ", ""))
        return " ".join("".join(words).split())

    def _value_of(self, mark: Mark) -> SlotValue:
        """Return a copy, since a caller may change a list or a mapping that it is given."""
        return copy.deepcopy(self.slot_values[mark.value_index])

    def _sound_alike(self, listed: str, said: str) -> bool:
        """A grammar's "7" is a transcript's "seven"."""
        return listed == said or not set(self.lexicon[listed]).isdisjoint(self.lexicon.get(said, ()))
