"""Whether speech fits its transcript, judged by its log-likelihood ratio to the filler."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.language.phones import Pronunciation
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.observed import observe
from recognizer.search.vocabulary import compile_vocabulary
from recognizer.units.transcript import TranscriptGraph

# The highest ratio a frame that is still a fit, in units of `confidence.ratio_threshold`.
_WHOLE_LIMIT = 1.25  # averaged over all the phones
_RUN_LIMIT = 2.0  # over a few phones in a row
_RUN_PHONES = 8


class TranscriptFit(NamedTuple):
    ratio: float  # a frame, in the average phone; infinite if the speech is too short
    bad_words: range  # those that fit badly: none, all, or the worst few in a row


class FitJudge:
    def __init__(self, model: Model) -> None:
        self.model = model
        no_words = compile_vocabulary(model.lexicon, [], model.allophones)
        self.decoder = Decoder(model, no_words)
        self.first_pass_only = dataclasses.replace(model, main=model.first_pass, rescorers=())

    def fit(self, power: np.ndarray, words: Sequence[Sequence[Pronunciation]]) -> TranscriptFit:
        """`words` has the pronunciations of each word of the transcript."""
        filler = self.decoder.filler
        graph = TranscriptGraph(filler.units, words, inner_pauses=True)
        first_pass = self.decoder.first_pass(observe(self.first_pass_only, power))
        ratios, last_nodes = filler.frame_ratios(graph.arcs, first_pass)
        ratio = float(ratios.mean()) if len(ratios) else math.inf

        threshold = self.model.config.confidence.ratio_threshold
        if ratio > _WHOLE_LIMIT * threshold:
            return TranscriptFit(ratio, range(len(words)))
        if len(ratios) < _RUN_PHONES:
            return TranscriptFit(ratio, range(0))
        run_ratios = np.convolve(ratios, np.full(_RUN_PHONES, 1 / _RUN_PHONES), "valid")
        worst = int(run_ratios.argmax())
        if run_ratios[worst] <= _RUN_LIMIT * threshold:
            return TranscriptFit(ratio, range(0))
        slots = [graph.slots[graph.slot_of[node]] for node in last_nodes[worst : worst + _RUN_PHONES]]
        return TranscriptFit(ratio, range(slots[0].word, slots[-1].word + 1))

    def fits_badly(self, power: np.ndarray, words: Sequence[Sequence[Pronunciation]]) -> bool:
        return bool(self.fit(power, words).bad_words)
