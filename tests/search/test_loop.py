"""The search for connected words, against trying every string."""

import itertools

import numpy as np
import pytest
from helpers import LEXICON

from recognizer.hmm import trellis
from recognizer.hmm.graph import node_states, unpack
from recognizer.language.priors.ngram import END, START, Ngram
from recognizer.models.model import Model
from recognizer.search.grammar import follow, free_grammar, ngram_grammar, token_scores
from recognizer.search.loop import Costs, best_string, build_loop
from recognizer.search.vocabulary import compile_vocabulary
from recognizer.units.phrases import PhraseGraphs

WORDS = ["go", "no", "see"]
ARPA = """\\data\\
ngram 1=4
ngram 2=3
ngram 3=1

\\1-grams:
-99 <s> -0.2
-0.7 </s>
-0.4 go -0.3
-0.6 no -0.1

\\2-grams:
-0.1 <s> go -0.5
-0.2 go no -0.4
-0.3 no </s>

\\3-grams:
-0.05 <s> go no

\\end\\
"""


@pytest.fixture
def ngram(tmp_path):
    (tmp_path / "lm.arpa").write_text(ARPA)
    return Ngram(tmp_path / "lm.arpa", WORDS, np.zeros(3))


def test_the_automaton_gives_the_ngrams_probabilities(ngram):
    grammar = ngram_grammar(ngram, WORDS)
    for string in itertools.product(range(3), repeat=3):
        state, history = grammar.start, (START,)
        for word in string:
            by_token = token_scores(grammar, state)[grammar.token[word]] + grammar.share[word]
            score, state = follow(grammar, state, word)
            assert score == pytest.approx(by_token) == ngram.log_probability(history, WORDS[word])
            history = ngram.advance(history, WORDS[word])
        assert grammar.ending[state] == pytest.approx(ngram.log_probability(history, END))


def test_the_free_grammar_sums_to_one_and_favours_runs():
    grammar = free_grammar(["b", "o", "oh", "seven", "stop"], np.zeros(5))
    after = [np.exp([follow(grammar, follow(grammar, 0, a)[1], b)[0] for b in range(5)]) for a in range(5)]
    assert np.sum(after, axis=1) == pytest.approx(1)
    assert after[0][1] > after[0][2] and after[3][2] > after[3][1]


@pytest.mark.parametrize("seed", range(4))
def test_the_best_string_is_the_best_of_all(seed):
    model = Model.load()
    hmm, vocabulary = model.main, compile_vocabulary(LEXICON, WORDS, model.allophones)
    random, graphs = np.random.default_rng(seed), PhraseGraphs(hmm.units)
    loop, grammar = build_loop(hmm, vocabulary), free_grammar(WORDS, random.normal(size=3))
    scores = random.normal(0, 6, (len(hmm.units.states), 23)).astype(np.float32)

    def total(string):
        entries = b"".join(graphs.bare(LEXICON[WORDS[word]][0]) + hmm.units.pause.packed for word in string)
        options = [unpack(hmm.units.silence.packed + entries), *([unpack(entries)] if string else [])]
        paths = [trellis.viterbi(arcs, hmm.weights, scores, node_states(arcs)) for arcs in options]
        prior = sum(2 * grammar.share[word] + 1 for word in string)
        return max((path[0] for path in paths if path), default=-np.inf) + prior

    strings = [string for size in range(4) for string in itertools.product(range(3), repeat=size)]
    _, path = best_string(loop, grammar, scores[loop.states], [(0, 0.0)] * 2, grammar.ending, Costs(2.0, -1.0, 1e3))
    assert tuple(loop.word[path]) == max(strings, key=total)
