import dataclasses

import msgspec
import numpy as np
import pytest
from helpers import LEXICON, PHONES, VOCABULARY, audio_of, power_of

from recognizer import Recognizer
from recognizer.hmm import graph, trellis
from recognizer.hmm.graph import Graph
from recognizer.models.config import SearchOptions
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.observed import observe
from recognizer.search.stack import StackSearch
from recognizer.search.vocabulary import compile_vocabulary, load_vocabulary
from recognizer.units.phones import PhoneOptions, Phones

WORDS = sorted({*VOCABULARY, *list(LEXICON)[::150], "shh", "hmm"})


def viterbi_of_all(vocabulary, units, weights, scores):
    graphs = [Graph(units.word(vocabulary.pronunciation(i)), ()) for i in range(len(vocabulary.spelled_at) - 1)]
    return np.array([(trellis.viterbi(g.arcs, weights, scores, g.states) or [-np.inf])[0] for g in graphs])


def assert_same_list(found, everything, priors, beam=np.inf):
    totals = everything + priors
    np.testing.assert_allclose(found.scores, everything[found.pronunciations], atol=0.02)
    assert len(set(found.pronunciations)) == len(found.pronunciations)
    # Stress variants share a path and come together, so only the best of each path need be in order.
    listed = totals[found.pronunciations]
    worst = max(listed[found.scores == found.scores[-1]].max(), totals.max() - beam)
    assert np.delete(totals, found.pronunciations).max() <= worst + 0.02


@pytest.mark.slow
@pytest.mark.parametrize("word", ["seven", "a", "underscore"])
def test_the_uncapped_search_gives_the_list_that_scoring_every_word_gives(trained, word):
    model = Model.load(trained("baseline"))
    hmm, vocabulary = model.main, compile_vocabulary(LEXICON, WORDS, model.allophones)
    scores = hmm.emissions.search_scores(hmm.observe(power_of(word)), len(hmm.units.states))
    priors = np.zeros(len(vocabulary.spelled_at) - 1)
    found = StackSearch(vocabulary, hmm.units, hmm.weights, priors)(scores, 70, np.inf, 10**6)
    assert len(found.scores) >= 70
    assert np.diff(found.scores).max() <= 0.02
    assert_same_list(found, viterbi_of_all(vocabulary, hmm.units, hmm.weights, scores), priors)


@pytest.mark.parametrize("beam", [np.inf, 40.0, 15.0])
@pytest.mark.parametrize("seed", range(4))
def test_the_search_is_exact_within_its_beam_with_a_prior(seed, beam):
    random, units = np.random.default_rng(seed), Phones(PhoneOptions(), PHONES)
    vocabulary = compile_vocabulary(LEXICON, WORDS, units.allophones)
    weights = graph.estimate_weights(random.uniform(0, 9, len(units.even_weights())), 1)
    scores = np.repeat(random.normal(0, 3, (len(units.states), 20)), 2, axis=1).astype(np.float32)
    priors = random.uniform(-20, 0, len(vocabulary.spelled_at) - 1)
    found = StackSearch(vocabulary, units, weights, priors)(scores, 50, beam, 10**6)
    everything = viterbi_of_all(vocabulary, units, weights, scores)
    assert_same_list(found, everything, priors, beam)
    assert len(found.scores) >= min(50, (everything + priors > (everything + priors).max() - beam + 0.02).sum())


@pytest.mark.parametrize("seed", range(4))
def test_a_cautious_search_keeps_the_best_words_and_not_the_first(seed):
    random, units = np.random.default_rng(seed), Phones(PhoneOptions(states=1), PHONES)
    vocabulary = compile_vocabulary(LEXICON, WORDS, units.allophones)
    scores = random.normal(0, 3, (len(units.states), 12)).astype(np.float32)
    priors = random.uniform(-5, 0, len(vocabulary.spelled_at) - 1)
    found = StackSearch(vocabulary, units, units.even_weights(), priors)(scores, 20, 100.0, 10**6, 0.1, 5)
    totals = viterbi_of_all(vocabulary, units, units.even_weights(), scores) + priors
    assert set(found.pronunciations) == set(np.argsort(-totals)[:20])


def test_a_capped_search_on_noise_still_gives_words_with_their_true_scores():
    units = Phones(PhoneOptions(), PHONES)
    vocabulary = compile_vocabulary(LEXICON, WORDS, units.allophones)
    scores = np.random.default_rng(0).normal(0, 3, (len(units.states), 90)).astype(np.float32)
    search = StackSearch(vocabulary, units, units.even_weights(), np.zeros(len(vocabulary.spelled_at) - 1))
    found = search(scores, 20, np.inf, 10)
    assert len(set(found.pronunciations)) == len(found.pronunciations) >= 20
    np.testing.assert_allclose(
        found.scores, viterbi_of_all(vocabulary, units, units.even_weights(), scores)[found.pronunciations], atol=0.02
    )


@pytest.mark.slow
def test_rescoring_gives_each_candidates_forward_likelihood(trained):
    model = Model.load(trained("microsegments"))
    power, hmm = power_of("tick"), model.main
    scores = hmm.emissions.score(hmm.observe(power), np.arange(len(hmm.units.states)))
    for each in Decoder(model, compile_vocabulary(LEXICON, WORDS, model.allophones))(observe(model, power)).hypotheses:
        word = Graph(hmm.units.word(each.pronunciation), ())
        assert each.score == pytest.approx(trellis.forward(word.arcs, hmm.weights, scores, word.states), abs=0.01)


@pytest.mark.slow
def test_an_emphasized_prior_changes_the_list_but_no_score(trained):
    model, power = Model.load(trained("baseline")), power_of("tick")
    hmm, vocabulary = model.main, compile_vocabulary(LEXICON, WORDS, model.allophones)
    log_priors = np.random.default_rng(0).uniform(-8, 0, len(vocabulary.words))
    scores = hmm.emissions.search_scores(hmm.observe(power), len(hmm.units.states))
    everything, totals = viterbi_of_all(vocabulary, hmm.units, hmm.weights, scores), []
    for emphasis in (1, 4):
        search = SearchOptions(candidates=20, prior_emphasis=emphasis)
        config = msgspec.structs.replace(model.config, search=search)
        decoder = Decoder(dataclasses.replace(model, config=config), vocabulary, log_priors)
        assert_same_list(
            decoder.first_pass(observe(model, power)), everything, emphasis * decoder.priors.of_pronunciations
        )
        totals.append({each.word: each.score for each in decoder(observe(model, power)).hypotheses})
    shared = totals[0].keys() & totals[1].keys()
    assert 0 < len(shared) < len(totals[0])
    assert all(totals[0][word] == pytest.approx(totals[1][word], abs=0.01) for word in shared)


@pytest.mark.slow
def test_fast_and_exhaustive_search_agree(trained):
    fast, slow = (
        Recognizer.load(trained("baseline"), vocabulary=WORDS, search=name) for name in ("fast", "exhaustive")
    )
    for word in ("seven", "monday", "b"):
        a, b = (each.decode(audio_of(word), nbest=2).words[0].nbest for each in (fast, slow))
        assert [(x.word, pytest.approx(x.score, abs=0.02)) for x in a] == [(x.word, x.score) for x in b]


def test_a_damaged_or_unwritable_cache_changes_nothing(tmp_path, monkeypatch):
    words, allophones = list(LEXICON)[::50], Phones(PhoneOptions(), PHONES).allophones
    monkeypatch.setenv("RECOG_CACHE", str(tmp_path))
    first = load_vocabulary(LEXICON, words, allophones)
    (path,) = tmp_path.iterdir()
    whole = path.read_bytes()
    results = [load_vocabulary(LEXICON, words, allophones)]
    for damaged in (whole[:999], whole[:5000] + b"xxxx" + whole[5004:]):
        path.write_bytes(damaged)
        results.append(load_vocabulary(LEXICON, words, allophones))
        assert path.read_bytes() == whole
    monkeypatch.setenv("RECOG_CACHE", str(path / "inside a file"))
    for each in [*results, load_vocabulary(LEXICON, words, allophones)]:
        np.testing.assert_equal(tuple(each), tuple(first))
