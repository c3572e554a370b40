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
from recognizer.search.phrases import WordGraphSource


def free_phones(model: Model, recordings: Iterable[Recording]) -> list[Pronunciation]:
    """Return a pronunciation for each recording that has speech in it."""
    hmm = model.first_pass
    loop = WordGraphSource(_phone_loop(model.lexicon.phones), hmm, model.config.search.prior_weight / 2)
    pronunciations = []
    for recording in recordings:
        with recording.open() as source:
            proposal = propose_one(spectra(resample(source)), source.name)
        if not proposal:
            continue
        scores = hmm.emissions.search_scores(hmm.observe(proposal.segment.power), len(hmm.units.states))
        candidates = loop.best_paths(np.asarray(scores, np.float32)).candidates
        if candidates:
            pronunciations.append(tuple(candidates[0].pronunciation))
    return list(dict.fromkeys(pronunciations))


def _phone_loop(phones: tuple[str, ...]) -> WordGraph:
    """Return a graph in which each phone is a word, and any may follow any."""
    words: dict[str, list[Pronunciation]] = {}
    for phone in phones:
        stressed = phone + "1" if phone in VOWELS else phone
        words[phone] = [(stressed,)]
    graph = WordGraph(Lexicon(phones).including(words, {}))
    for phone in phones:
        graph.link(graph.after(START, [phone]), END, -math.log(len(phones)), phone)
    graph.link(END, START)
    return graph
