import math

import pytest
from helpers import LEXICON

from recognizer.language.grammars import read_rules
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.written_graph import WrittenGraph
from recognizer.language.word_graph import END, START


@pytest.fixture
def compiled(tmp_path):
    def compile_text(text, name="g.gram"):
        (tmp_path / name).write_text(text)
        return Grammar(WrittenGraph(read_rules(tmp_path / name)), LEXICON, guess=True)

    return compile_text


@pytest.fixture
def everything():
    return list_commands


def list_commands(grammar, most_words=8):
    """Return each command of up to so many words, with its probability."""
    found, waiting = {}, [(START, (), 0.0, 0)]
    while waiting:
        state, marks, weight, words = waiting.pop()
        if state == END:
            command = grammar.command(marks)
            found[command.text] = command, math.exp(weight)
        for arc in grammar.leaving.get(state, ()) if words <= most_words else ():
            longer = marks if arc.mark is None else (*marks, arc.mark)
            waiting.append((arc.target, longer, weight + arc.weight, words + bool(arc.word)))
    return found
