"""From a grammar's written words to spoken ones: the arc for "42" becomes a path through "forty" and "two"."""

import logging
import math
import unicodedata
from collections.abc import Iterator, Sequence

from recognizer.errors import some
from recognizer.language.grammars.written_graph import Mark, RuleGraph, WrittenGraph
from recognizer.language.lexicon import Lexicon
from recognizer.language.word_graph import END, NO_CALL, START, Arc, WordGraph, null_steps, reachable, trimmed
from recognizer.language.written.abbreviations import further_readings, is_month
from recognizer.language.written.pronouncer import Pronouncer, advice
from recognizer.language.written.words import entry_words

log = logging.getLogger(__name__)

WAKE = Mark("wake")  # follows the wake phrase
_EMOJI_STYLE = "\N{VARIATION SELECTOR-16}"

Reading = list[str]
_State = tuple[int, int]  # the number of a rule, and a state of its graph
_Further = dict[tuple[_State, str], list[Reading]]  # for a written word that leaves a state


def spoken_graph(
    written: WrittenGraph, pronouncer: Pronouncer, wake: str, entries: Sequence[str], share: float
) -> tuple[WordGraph, list[str]]:
    """Return the graph to search, and the written words that it lacks because they have no pronunciation.

    The last arc of each word is marked with the word as the grammar writes it.
    """
    graphs = [*written.rules, written.sentences]
    written_words = sorted({arc.word for graph in graphs for arc in graph.arcs if arc.word})
    spoken = {word: entry_words(word, pronouncer.lexicon) for word in written_words}
    further = {} if pronouncer.lexicon.language else _readings_in_context(graphs, spoken)
    readings = {word: [reading] for word, reading in spoken.items()}
    for word in readings.keys() & written.words_of_names:
        bare = entry_words(_without_marks(word), pronouncer.lexicon)
        if bare != spoken[word]:
            readings[word].append(bare)
    needed = [part for several in (*readings.values(), *further.values()) for reading in several for part in reading]
    lexicon = pronouncer.pronounce_words(needed, written_words)

    left_out = [word for word in written_words if not any(_is_sayable(each, lexicon) for each in readings[word])]
    if left_out:
        named = some(f"'{word}' ({written.places[word]})" for word in left_out)
        log.warning("no pronunciation for %s; %s. Their sentences are left out", named, advice(left_out, lexicon))

    speaker = _Speaker(WordGraph(lexicon), readings, further)
    for rule in graphs:
        speaker.add(rule)
    return _with_its_start(speaker.graph, wake, entries, share), left_out


def _is_sayable(reading: Reading, lexicon: Lexicon) -> bool:
    return all(part in lexicon for part in reading)


def _without_marks(word: str) -> str:
    """Put a space for each slash, sign or emoji. Apostrophes, stops and hyphens belong to the word."""
    plain = unicodedata.normalize("NFC", word)
    return "".join(letter if _is_part_of_a_word(letter) else " " for letter in plain)


def _is_part_of_a_word(character: str) -> bool:
    is_accent = unicodedata.category(character).startswith("M") and character != _EMOJI_STYLE
    return character.isalnum() or is_accent or character in "'’.-"


class _Speaker:
    """Adds the rules to one graph, in their order."""

    def __init__(self, graph: WordGraph, readings: dict[str, list[Reading]], further: _Further) -> None:
        self.graph = graph
        self.readings = readings
        self.further = further
        self.unsayable: set[int] = set()  # rules

    def add(self, rule: RuleGraph) -> None:
        graph = self.graph
        number = len(graph.rules)
        first_arc = len(graph.arcs)
        first_state = graph.states
        graph.states += rule.states
        for arc in rule.arcs:
            moved = arc._replace(source=first_state + arc.source, target=first_state + arc.target)
            if arc.word:
                for reading in [*self.readings[arc.word], *self.further.get(((number, arc.source), arc.word), ())]:
                    self._add_reading(reading, moved)
            elif arc.call not in self.unsayable:
                graph.arcs.append(moved)
        graph.arcs[first_arc:] = trimmed(graph.arcs[first_arc:], first_state + START, first_state + END)
        graph.rules.append(range(first_state, graph.states))
        if len(graph.arcs) == first_arc:
            self.unsayable.add(number)

    def _add_reading(self, reading: Reading, written: Arc) -> None:
        graph = self.graph
        if not _is_sayable(reading, graph.lexicon):
            return
        if len(reading) == 1 and reading[0] not in graph.lexicon.readings:
            graph.arcs.append(written._replace(word=reading[0], mark=written.word))
        else:
            graph.link(graph.after(written.source, reading), written.target, mark=written.word)


def _with_its_start(graph: WordGraph, wake: str, entries: Sequence[str], share: float) -> WordGraph:
    """The last rule holds the sentences. Nothing calls it: it is linked in, so that the wake phrase can go first."""
    sentences = graph.rules.pop()
    command_start = sentences[START]
    if any(arc.source == command_start for arc in graph.arcs):
        graph.link(sentences[END], END)
    else:
        graph.arcs = []
    for entry in entries:
        graph.link(graph.after(command_start, [entry]), END, -math.log(len(entries)), mark=entry)
    graph.link(START, command_start, math.log(share))
    if wake:
        woken = graph.state()
        graph.link(graph.after(START, [wake]), woken, mark=WAKE)
        graph.link(woken, command_start)
        graph.link(woken, END)
    return graph


def _readings_in_context(graphs: Sequence[RuleGraph], spoken: dict[str, Reading]) -> _Further:
    """Return the other ways to say an arc's word where it follows a number or a month, as in "2 hrs" and "April 3".

    A rule's first words count as following whatever comes before any use of it.
    """
    single_words = [
        ((number, arc.source), (number, arc.target), arc.word)
        for number, graph in enumerate(graphs)
        for arc in graph.arcs
        if arc.word and len(spoken[arc.word]) == 1
    ]
    steps = list(_steps_with_no_word(graphs))
    after_number = reachable({target for _, target, word in single_words if spoken[word][0][-1].isdigit()}, steps)
    after_month = reachable({target for _, target, word in single_words if is_month(spoken[word][0])}, steps)
    found = {}
    for source, _, word in single_words:
        # Which number or month comes before makes no difference, so one of each stands for all.
        previous_words = [""]
        if source in after_number:
            previous_words.append("1")
        if source in after_month:
            previous_words.append("may")
        readings = []
        for previous in previous_words:
            readings += further_readings([previous, spoken[word][0]], 1, word)
        if readings:
            found[source, word] = [reading.split() for reading in dict.fromkeys(readings)]
    return found


def _steps_with_no_word(graphs: Sequence[RuleGraph]) -> Iterator[tuple[_State, _State]]:
    for number, graph in enumerate(graphs):
        for source, target in null_steps(graph.arcs):
            yield (number, source), (number, target)
        for arc in graph.arcs:
            if arc.call != NO_CALL:
                yield (number, arc.source), (arc.call, START)
                yield (arc.call, END), (number, arc.target)
