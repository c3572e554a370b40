import math

import pytest
from helpers import LEXICON

from recognizer.language.grammars import read_grammar
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.word_graph import END, START, Place


@pytest.fixture
def compiled(tmp_path):
    def compile_text(text, name="g.gram"):
        (tmp_path / name).write_text(text)
        return Grammar(read_grammar([tmp_path / name]), LEXICON, guess=True)

    return compile_text


@pytest.fixture
def everything():
    return list_commands


def list_commands(grammar, most_words=8):
    """Return each command of up to so many words, with its probability."""
    found, waiting = {}, [(Place(START), (), 0.0, 0)]
    while waiting:
        place, marks, weight, words = waiting.pop()
        if place.state == END:
            command = grammar.command(marks)
            found[command.text] = command, math.exp(weight)
        for arc, after in grammar.written_out.steps(place) if words <= most_words else ():
            longer = marks if arc.mark is None else (*marks, arc.mark)
            waiting.append((after, longer, weight + arc.weight, words + bool(arc.word)))
    return found
