from dataclasses import replace

import msgspec
import numpy as np
import pytest
from helpers import EXAMPLES, LEXICON, VOCABULARY, power_of
from scipy import stats

from recognizer.language.phones import is_vowel
from recognizer.models.config import DurationOptions
from recognizer.models.durations import Durations
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.observed import observe
from recognizer.search.vocabulary import compile_vocabulary
from recognizer.units.transcript import PAUSE, TranscriptGraph


def planted(pronunciation):
    last = len(pronunciation) - 1
    return np.array(
        [2 + 0.4 * is_vowel(p) + 0.3 * p.endswith("1") + 0.5 * (i == last) for i, p in enumerate(pronunciation)]
    )


def corpus(count, spread):
    random, words = np.random.default_rng(0), list(LEXICON)
    chosen = [LEXICON[words[index]][0] for index in random.integers(len(words), size=count)]
    return [(each, np.exp(planted(each) + random.normal(0, spread, len(each))).tolist()) for each in chosen]


def test_planted_effects_are_recovered_on_other_words():
    model = Durations.fit(corpus(3000, 0.2))
    assert model.spread == pytest.approx(0.2, abs=0.01)
    for word in ("banana", "it", "strengths", "agree"):
        np.testing.assert_allclose(model.expected(LEXICON[word][0]), planted(LEXICON[word][0]), atol=0.12)
    assert Durations.unpack(model.pack()) == model


def test_the_spread_of_a_small_corpus_is_not_underestimated():
    assert Durations.fit(corpus(30, 0.4)).spread >= 0.4


def test_surprise_is_a_drop_in_students_density_after_allowing_for_tempo():
    model, errors = Durations({"any": np.log(10)}, 0.25), np.log([0.5, 2.0, 2.0])
    density = stats.t(5, scale=0.25).logpdf
    expected = (density(0) - density(errors - np.log(2) / 5)).sum()
    assert model.surprise(("K", "AE1", "T"), [5, 20, 20]) == pytest.approx(expected)


@pytest.mark.slow
def test_training_learns_that_a_stressed_vowel_outlasts_a_schwa(trained):
    durations = Model.load(trained("baseline", "durations.weight=2")).durations
    schwa, _, vowel = durations.expected(("AH0", "W", "EY1"))
    assert vowel > schwa + np.log(1.5)
    assert Model.load(trained("baseline")).durations is None


def test_too_few_words_give_no_duration_model_and_say_so(recog, tmp_path):
    outcome = recog(
        "train", EXAMPLES / "test.tsv", "-c", "baseline", "--set", "durations.weight=2", "-o", tmp_path / "m"
    )
    assert "the duration model is left out" in outcome.err
    assert "durations: false" in recog("info", tmp_path / "m").out


@pytest.mark.slow
@pytest.mark.parametrize("config", ["baseline", "microsegments"])
def test_close_candidates_are_rescored_by_the_lengths_in_their_alignments(trained, config):
    plain, durations = Model.load(trained(config)), Durations.fit(corpus(200, 0.2))
    vocabulary, power = compile_vocabulary(LEXICON, sorted(VOCABULARY), plain.allophones), power_of("tick")
    before = {each.word: each for each in Decoder(plain, vocabulary)(observe(plain, power)).hypotheses}
    ranked = list(before.values())
    options = DurationOptions(weight=3.0, allowance=2.0, margin=ranked[0].score - ranked[1].score + 1e-3)
    timed = replace(plain, config=msgspec.structs.replace(plain.config, durations=options), durations=durations)
    after = {each.word: each.score for each in Decoder(timed, vocabulary)(observe(timed, power)).hypotheses}

    def timing(word):
        hmm, pronunciation = plain.main, before[word].pronunciation
        phones = hmm.align(hmm.observe(power), TranscriptGraph(hmm.units, [[pronunciation]])).phones()
        lengths = [end - start for slot, start, end in phones if slot.place != PAUSE]
        return 2.0 * len(pronunciation) - durations.surprise(pronunciation, lengths)

    first, second, *others = before
    gain = 3.0 * 200 / 500 * (timing(first) - timing(second))
    assert abs(gain) > 0.1
    assert after[first] - after[second] == pytest.approx(ranked[0].score - ranked[1].score + gain)
    assert [after[word] for word in others] == [before[word].score for word in others]
