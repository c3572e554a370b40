"""A grammar that is ready to be heard: its graph of spoken words, and what a path through that means."""

import copy
import json
import logging
import math
import random
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from recognizer.errors import InputError, some
from recognizer.language.grammars.expressions import Value
from recognizer.language.grammars.network import Mark, Network
from recognizer.language.lexicon import Lexicon
from recognizer.language.word_graph import END, START, Arc, WordGraph, reachable, trimmed
from recognizer.language.written.abbreviations import further_readings, is_month
from recognizer.language.written.pronouncing import advice, with_words
from recognizer.language.written.words import entry_words

log = logging.getLogger(__name__)

WAKE = Mark("wake")  # follows the wake phrase
_MOST_STEPS = 100_000  # in parsing one text


class Command(NamedTuple):
    text: str  # as the grammar writes it; empty for the wake phrase alone
    intent: str | None
    slots: dict[str, Value]
    woken: bool = False  # it began with the wake phrase

    @property
    def meaning(self) -> Hashable:
        """Equal for commands that ask for the same."""
        return self.intent or self.text, json.dumps(self.slots, sort_keys=True, default=str), self.woken


class Grammar:
    def __init__(
        self, network: Network, lexicon: Lexicon, guess: bool, wake: str = "", entries: Sequence[str] = ()
    ) -> None:
        """`wake` and `entries` are in `lexicon`. The first may come before any command, and the others are commands."""
        self.values, self.wake = network.values, wake
        written = sorted({arc.word for arc in network.arcs if arc.word})
        spoken = {word: entry_words(word, lexicon) for word in written}
        further = {} if lexicon.language else _further_readings(network.arcs, spoken)
        needed = [*spoken.values(), *(reading for readings in further.values() for reading in readings)]
        self.lexicon = lexicon = with_words(lexicon, (each for words in needed for each in words), written, guess)
        self.left_out = [word for word in written if not all(each in lexicon for each in spoken[word])]
        if self.left_out:
            named = some(f"'{word}' ({network.places[word]})" for word in self.left_out)
            log.warning(
                "no pronunciation for %s; %s. Their sentences are left out", named, advice(self.left_out, lexicon)
            )

        self.graph = graph = WordGraph(lexicon)
        graph.states, first = network.states + 1, network.states  # commands begin at `first`
        for arc in network.arcs:
            source, words = first if arc.source == START else arc.source, spoken.get(arc.word, [])
            if not arc.word:
                graph.arcs.append(arc._replace(source=source))
            elif len(words) == 1 and words[0] in lexicon and words[0] not in lexicon.readings:
                graph.arcs.append(Arc(source, arc.target, words[0], 0.0, arc.word))
            elif all(each in lexicon for each in words):
                graph.link(graph.after(source, words), arc.target, 0.0, arc.word)
            for reading in further.get(arc, ()):
                if all(each in lexicon for each in reading):
                    graph.link(graph.after(source, reading), arc.target, 0.0, arc.word)
        for entry in entries:
            graph.link(graph.after(first, [entry]), END, -math.log(len(entries)), entry)
        graph.link(START, first)
        if wake:
            woken = graph.state()
            graph.link(graph.after(START, [wake]), woken, 0.0, WAKE)
            graph.link(woken, first)
            graph.link(woken, END)
        graph.arcs = trimmed(graph.arcs)
        if not graph.words():
            raise InputError(f"{network.where}: the grammar has no sentence that can be heard")
        self.leaving: dict[int, list[Arc]] = {}
        for arc in graph.arcs:
            self.leaving.setdefault(arc.source, []).append(arc)

    def command(self, marks: Iterable[Hashable]) -> Command:
        """Return what the marks along a path say. A slot that is filled several times gets a list."""
        words: list[str] = []
        filled: dict[str, list[Value]] = {}
        defaults: dict[str, Value] = {}
        intent, opened, woken = None, [], False
        for mark in marks:
            if not isinstance(mark, Mark):
                words.append(str(mark))
            elif mark.kind == "open":
                opened.append(len(words))
            elif mark.kind == "default":
                defaults[str(mark.name)] = copy.deepcopy(self.values[mark.value or 0])
            elif mark.kind == "slot":
                value = copy.deepcopy(self.values[mark.value or 0])
                if value is None:
                    said = " ".join(words[opened.pop() :])
                    value = int(said) if re.fullmatch(r"0|-?[1-9][0-9]{0,14}", said) else said
                if value != "":
                    filled.setdefault(str(mark.name), []).append(value)
            else:
                intent, woken = mark.name, woken or mark == WAKE
        slots = {name: values if len(values) > 1 else values[0] for name, values in filled.items()}
        slots |= {name: value for name, value in defaults.items() if name not in slots}
        return Command(re.sub(r"(?<=\w) (?=[%°?!,.](?: |$))", "", " ".join(words)), intent, slots, woken)

    def sample(self, chooser: random.Random) -> Command:
        """Return a command, by taking each way out of a state equally often."""
        while True:
            state, marks = START, []
            while state != END:
                arc = chooser.choice(self.leaving[state])
                state = arc.target
                marks += [] if arc.mark is None else [arc.mark]
            if (command := self.command(marks)).text:
                return command

    def parse(self, words: Sequence[str]) -> list[Command]:
        """Return each command that spoken words can be."""
        found = []
        seen: set[tuple] = set()
        waiting: list[tuple[int, int, tuple[Hashable, ...]]] = [(START, 0, ())]
        while waiting and len(seen) < _MOST_STEPS:
            if (step := waiting.pop(0)) in seen:
                continue
            seen.add(step)
            state, done, marks = step
            if state == END and done == len(words):
                found.append(self.command(marks))
            for arc in self.leaving.get(state, ()):
                if not arc.word or (done < len(words) and self._sound_alike(arc.word, words[done])):
                    waiting.append(
                        (arc.target, done + bool(arc.word), marks if arc.mark is None else (*marks, arc.mark))
                    )
        return found

    def _sound_alike(self, listed: str, said: str) -> bool:
        """A grammar's "7" is a transcript's "seven"."""
        return listed == said or not set(self.lexicon[listed]).isdisjoint(self.lexicon.get(said, ()))


def _further_readings(arcs: Sequence[Arc], spoken: dict[str, list[str]]) -> dict[Arc, list[list[str]]]:
    """Return the other ways to say an arc's word where it follows a number or a month, as in "2 hrs" and "April 3"."""
    words = [(arc, spoken[arc.word][0]) for arc in arcs if len(spoken.get(arc.word, ())) == 1]
    silent = [arc[:2] for arc in arcs if not arc.word]
    after = {
        "1": reachable({arc.target for arc, word in words if word[-1].isdigit()}, silent),
        "may": reachable({arc.target for arc, word in words if is_month(word)}, silent),
    }
    found = {}
    for arc, word in words:
        contexts = ["", *(before for before, states in after.items() if arc.source in states)]
        if readings := [each for before in contexts for each in further_readings([before, word], 1, arc.word)]:
            found[arc] = [each.split() for each in dict.fromkeys(readings)]
    return found
