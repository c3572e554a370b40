"""From a grammar's written words to spoken ones: the arc for "42" becomes a path through "forty" and "two"."""

import logging
import math
from collections.abc import Sequence

from recognizer.errors import some
from recognizer.language.grammars.written_graph import Mark, WrittenGraph
from recognizer.language.word_graph import END, START, Arc, WordGraph, null_steps, reachable, trimmed
from recognizer.language.written.abbreviations import further_readings, is_month
from recognizer.language.written.pronouncer import Pronouncer, advice
from recognizer.language.written.words import entry_words

log = logging.getLogger(__name__)

WAKE = Mark("wake")  # follows the wake phrase


def spoken_graph(
    written: WrittenGraph, pronouncer: Pronouncer, wake: str, entries: Sequence[str]
) -> tuple[WordGraph, list[str]]:
    """Return the graph to search, and the written words that it lacks because they have no pronunciation.

    The last arc of each word is marked with the word as the grammar writes it.
    """
    written_words = sorted({arc.word for arc in written.arcs if arc.word})
    spoken = {word: entry_words(word, pronouncer.lexicon) for word in written_words}
    further = {} if pronouncer.lexicon.language else _readings_in_context(written.arcs, spoken)
    needed = [part for parts in spoken.values() for part in parts]
    for readings in further.values():
        needed += [part for reading in readings for part in reading]
    lexicon = pronouncer.pronounce_words(needed, written_words)

    left_out = [word for word in written_words if not all(part in lexicon for part in spoken[word])]
    if left_out:
        named = some(f"'{word}' ({written.places[word]})" for word in left_out)
        log.warning("no pronunciation for %s; %s. Their sentences are left out", named, advice(left_out, lexicon))

    graph = WordGraph(lexicon)
    graph.states = written.states  # they keep their numbers
    command_start = graph.state()  # apart from `START`, so that the wake phrase can come between them
    for arc in written.arcs:
        source = command_start if arc.source == START else arc.source
        if not arc.word:
            graph.arcs.append(arc._replace(source=source))
            continue
        parts = spoken[arc.word]
        if len(parts) == 1 and parts[0] in lexicon and parts[0] not in lexicon.readings:
            graph.arcs.append(Arc(source, arc.target, parts[0], 0.0, mark=arc.word))
        else:
            _add_reading(graph, source, parts, arc)
        for reading in further.get(arc, ()):
            _add_reading(graph, source, reading, arc)
    for entry in entries:
        graph.link(graph.after(command_start, [entry]), END, -math.log(len(entries)), mark=entry)
    graph.link(START, command_start)
    if wake:
        woken = graph.state()
        graph.link(graph.after(START, [wake]), woken, mark=WAKE)
        graph.link(woken, command_start)
        graph.link(woken, END)
    graph.arcs = trimmed(graph.arcs)
    return graph, left_out


def _add_reading(graph: WordGraph, source: int, reading: list[str], written_arc: Arc) -> None:
    if all(part in graph.lexicon for part in reading):
        graph.link(graph.after(source, reading), written_arc.target, mark=written_arc.word)


def _readings_in_context(arcs: Sequence[Arc], spoken: dict[str, list[str]]) -> dict[Arc, list[list[str]]]:
    """Return the other ways to say an arc's word where it follows a number or a month, as in "2 hrs" and "April 3"."""
    single_words = [(arc, spoken[arc.word][0]) for arc in arcs if arc.word and len(spoken[arc.word]) == 1]
    steps = null_steps(arcs)
    after_number = reachable({arc.target for arc, word in single_words if word[-1].isdigit()}, steps)
    after_month = reachable({arc.target for arc, word in single_words if is_month(word)}, steps)
    found = {}
    for arc, word in single_words:
        # Which number or month comes before makes no difference, so one of each stands for all.
        previous_words = [""]
        if arc.source in after_number:
            previous_words.append("1")
        if arc.source in after_month:
            previous_words.append("may")
        readings = []
        for previous in previous_words:
            readings += further_readings([previous, word], 1, arc.word)
        if readings:
            found[arc] = [reading.split() for reading in dict.fromkeys(readings)]
    return found
