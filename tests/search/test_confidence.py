from dataclasses import replace

import msgspec
import numpy as np
import pytest
from helpers import LEXICON, VOCABULARY, power_of

from recognizer.hmm import trellis
from recognizer.models.config import ConfidenceOptions
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.vocabulary import compile_vocabulary
from recognizer.units.transcript import PAUSE, Alignment, TranscriptGraph


def test_a_word_must_beat_silence_by_the_least_lead(trained):
    model, power = Model.load(trained("baseline")), power_of("seven")
    vocabulary = compile_vocabulary(LEXICON, ["seven"], model.allophones)
    found = Decoder(model, vocabulary).search(model.main.observe(power))
    for extra, words in ((-1, 1), (1, 0)):
        options = ConfidenceOptions(least_lead=found.scores.max() - found.silence + extra)
        strict = replace(model, config=msgspec.structs.replace(model.config, confidence=options))
        assert len(Decoder(strict, vocabulary)(power).hypotheses) == words


@pytest.mark.parametrize("words", [["seven"], ["monday"], ["a", "seven"]])
def test_misfit_is_the_mean_over_phones_of_the_free_networks_lead_a_frame(trained, words):
    model = Model.load(trained("baseline"))
    hmm, decoder = model.main, Decoder(model, compile_vocabulary(LEXICON, sorted(VOCABULARY), model.allophones))
    found = decoder.search(hmm.observe(power_of("seven")))
    graph = TranscriptGraph(hmm.units, [LEXICON[word] for word in words])
    score, nodes = trellis.viterbi(graph.arcs, hmm.weights, found.emissions, graph.states)
    leads = []
    for slot, start, end in Alignment(graph, nodes, score).phones():
        if slot.place != PAUSE:
            own = found.emissions[graph.states[nodes[start:end]], np.arange(start, end)].sum()
            for node, frames in zip(*np.unique(nodes[start:end], return_counts=True)):
                loop = hmm.units.loops[graph.states[node]]
                own += (frames - 1) * hmm.weights[loop] + hmm.weights[loop + 1]
            leads.append((found.free[start] - found.free[end] - own) / (end - start))
    assert decoder.misfit(graph.arcs, found) == pytest.approx(np.mean(leads), abs=1e-3)
