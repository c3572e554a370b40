"""The search through a graph of words, against trying every path."""

import itertools

import numpy as np
import pytest
from helpers import LEXICON

from recognizer.hmm import trellis
from recognizer.hmm.graph import node_states, unpack
from recognizer.language import word_graph
from recognizer.language.grammars import read_grammar
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.priors.automaton import free_automaton, ngram_automaton
from recognizer.language.priors.ngram import SENTENCE_END, SENTENCE_START, Ngram
from recognizer.models.model import Model
from recognizer.search import token_passing
from recognizer.search.token_passing import GraphSearch
from recognizer.search.word_models import word_bounds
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
    automaton = ngram_automaton(ngram, WORDS)
    for string in itertools.product(WORDS, repeat=3):
        state, history = automaton.start, (SENTENCE_START,)
        for word in string:
            score, state = automaton.follow(state, word)
            assert score == pytest.approx(ngram.log_probability(history, word))
            history = ngram.advance(history, word)
        assert automaton.states[state].ending == pytest.approx(ngram.log_probability(history, SENTENCE_END))


def test_the_free_automaton_sums_to_one_and_favours_runs():
    words = ["b", "o", "oh", "seven", "stop"]
    automaton = free_automaton(words, np.zeros(5))
    after = [np.exp([automaton.follow(automaton.follow((), a)[1], b)[0] for b in words]) for a in words]
    assert np.sum(after, axis=1) == pytest.approx(1)
    assert after[0][1] > after[0][2] and after[3][2] > after[3][1]


@pytest.mark.parametrize(("config", "frames"), [(None, 23), ("articulatory", 40), ("microsegments", 40)])
@pytest.mark.parametrize("seed", range(3))
def test_paths_come_in_the_order_of_their_viterbi_scores(trained, config, frames, seed):
    hmm, random = Model.load(config and trained(config)).main, np.random.default_rng(seed)
    priors, graph = dict(zip(WORDS, random.normal(size=3))), word_graph.WordGraph(LEXICON)
    for word, prior in priors.items():  # one word or more, round a circle of arcs that take no time
        graph.link(graph.after(word_graph.START, [word]), word_graph.END, prior)
    graph.link(word_graph.END, word_graph.START)
    graph.link(word_graph.END, word_graph.END)
    search = GraphSearch(graph, hmm.units, hmm.weights, 2.0, ())
    scores, graphs = random.normal(0, 6, (len(hmm.units.states), frames)).astype(np.float32), PhraseGraphs(hmm.units)

    def total(string):
        words = b"".join(graphs.bare(LEXICON[word][0]) + hmm.units.pause.packed for word in string)
        options = map(unpack, (hmm.units.silence.packed + words, words))
        paths = [trellis.viterbi(arcs, hmm.weights, scores, node_states(arcs)) for arcs in options]
        return max((path[0] for path in paths if path), default=-np.inf) + 2 * sum(map(priors.get, string))

    ends = np.where(np.arange(graph.states) == word_graph.END, 0.0, -np.inf)
    paths, _ = search(scores[search.states], {word_graph.START: 0.0}, ends, 5, exhaustive=True)
    said = [tuple(arc.word for arc in path.arcs if arc.word) for path in paths]
    strings = [string for size in range(1, 6) for string in itertools.product(WORDS, repeat=size)]
    assert paths[0].score == pytest.approx(total(said[0])) == max(map(total, strings))
    assert len(set(said)) == 5
    assert [path.score for path in paths] == sorted((path.score for path in paths), reverse=True)
    assert all(path.score <= total(string) + 1e-6 for path, string in zip(paths, said))


def written_out(graph):
    """Return a graph with a copy of each rule in the place of each call."""
    walk, flat = word_graph.WrittenOut(graph), word_graph.WordGraph(graph.lexicon)
    numbers = {word_graph.Place(state): state for state in (word_graph.START, word_graph.END)}
    waiting = list(numbers)
    while waiting:
        place = waiting.pop()
        for arc, after in walk.steps(place):
            if after not in numbers:
                numbers[after] = flat.state()
                waiting.append(after)
            flat.arcs.append(word_graph.Arc(numbers[place], numbers[after], arc.word, arc.weight, arc.mark))
    return flat


@pytest.mark.parametrize("seed", range(3))
def test_rules_that_are_called_give_the_paths_that_copies_of_them_would(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(token_passing, "_FIRST_ROOM", 16)
    rules = (
        "public <a> = go <pair> | <pair> see <one>; <pair> = <one> [<one>] <maybe>; <one> = no | 21; <maybe> = [go];"
    )
    (tmp_path / "g.gram").write_text(rules)
    graph = Grammar(read_grammar([tmp_path / "g.gram"]), LEXICON, guess=True).graph
    hmm = Model.load().main
    scores = np.random.default_rng(seed).normal(0, 6, (len(hmm.units.states), 70)).astype(np.float32)

    def best_paths(graph):
        search = GraphSearch(graph, hmm.units.independent, hmm.weights, 2.0, ())
        ends = np.where(np.arange(graph.states) == word_graph.END, 0.0, -np.inf)
        paths, _ = search(scores[search.states], {word_graph.START: 0.0}, ends, 6, exhaustive=True)
        return [(round(path.score, 3), path.marks) for path in paths]

    assert len(graph.rules) == 3 and len(best_paths(graph)) == 6
    assert best_paths(graph) == best_paths(written_out(graph))


def test_a_bound_is_the_score_of_the_best_free_string_of_words():
    hmm, graph = Model.load().main, word_graph.WordGraph(LEXICON)
    for word in WORDS:
        graph.link(graph.after(word_graph.START, [word]), word_graph.END)
    graph.link(word_graph.END, word_graph.START)
    search = GraphSearch(graph, hmm.units.independent, hmm.weights, 2.0, ())
    scores = np.random.default_rng(0).normal(0, 6, (len(search.states), 30)).astype(np.float32)
    scores[np.isin(search.states, node_states(unpack(hmm.units.independent.silence.packed)))] = -100
    _, between, _ = word_bounds(search.models, np.ascontiguousarray(scores.T))
    ends = np.where(np.arange(graph.states) == word_graph.END, 0.0, -np.inf)
    for start in (0, 7, 19):
        (best,), _ = search(scores[:, start:], {word_graph.START: 0.0}, ends, 1, exhaustive=True)
        assert between[start] == pytest.approx(best.score, abs=1e-3)
