"""The phones that speech sounds like, with no lexicon: the best path through a loop of them all."""

import math
from collections.abc import Iterable

import numpy as np

from recognizer.audio import resample
from recognizer.corpus import Recording
from recognizer.endpointing.endpointer import propose_one
from recognizer.frontend.spectrum import spectra
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import VOWELS, Pronunciation
from recognizer.language.word_graph import END, START, WordGraph
from recognizer.models.model import Model
from recognizer.search.phrases import PhraseSearch


def free_phones(model: Model, recordings: Iterable[Recording]) -> list[Pronunciation]:
    """Return a pronunciation for each recording that has speech in it."""
    phones = model.lexicon.phones
    graph = WordGraph(Lexicon(phones).including({p: [(p + "1" if p in VOWELS else p,)] for p in phones}, {}))
    for phone in phones:
        graph.link(graph.after(START, [phone]), END, -math.log(len(phones)), phone)
    graph.link(END, START)
    hmm, found = model.first_pass, []
    search = PhraseSearch(graph, hmm, model.config.search.prior_weight / 2)
    for recording in recordings:
        with recording.open() as source:
            if proposal := propose_one(spectra(resample(source)), source.name):
                scores = hmm.emissions.search_scores(hmm.observe(proposal.segment.power), len(hmm.units.states))
                found += [tuple(each.pronunciation) for each in search(np.asarray(scores, np.float32))[0][:1]]
    return list(dict.fromkeys(found))
