import numpy as np
import pytest
from helpers import LEXICON, VOCABULARY, power_of

from recognizer.hmm import trellis
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.observed import observe
from recognizer.search.vocabulary import compile_vocabulary
from recognizer.units.transcript import PAUSE, Alignment, TranscriptGraph


def test_an_entrys_phones_share_its_frames_and_its_ratio():
    model = Model.load()
    decoder = Decoder(model, compile_vocabulary(LEXICON, ["eleven", "monday"], model.allophones))
    fit = decoder(observe(model, power_of("seven"))).fit
    assert fit.word_phones == (6,)
    assert fit.phone_frames.sum() == fit.rows[1] - fit.rows[0]
    assert fit.phone_ratios.sum() <= fit.total + 1e-3  # the rest is in the silence and the transitions


@pytest.mark.parametrize("words", [["seven"], ["monday"], ["a", "seven"]])
def test_a_phones_ratio_is_the_fillers_lead_a_frame(trained, words):
    model = Model.load(trained("baseline"))
    hmm, decoder = model.main, Decoder(model, compile_vocabulary(LEXICON, sorted(VOCABULARY), model.allophones))
    found = decoder.first_pass(observe(model, power_of("seven")))
    graph = TranscriptGraph(hmm.units, [LEXICON[word] for word in words])
    score, nodes = trellis.viterbi(graph.arcs, hmm.weights, found.emissions, graph.states)
    leads = []
    for slot, start, end in Alignment(graph, nodes, score).phones():
        if slot.place != PAUSE:
            own = found.emissions[graph.states[nodes[start:end]], np.arange(start, end)].sum()
            for node, frames in zip(*np.unique(nodes[start:end], return_counts=True)):
                loop = hmm.units.loops[graph.states[node]]
                own += (frames - 1) * hmm.weights[loop] + hmm.weights[loop + 1]
            leads.append((found.filler_from[start] - found.filler_from[end] - own) / (end - start))
    assert decoder.filler.frame_ratios(graph.arcs, found)[0] == pytest.approx(leads, abs=1e-3)
