"""Words that run together: find the best string, then rank each word's rivals within the frames that it took."""

import math
from typing import NamedTuple

import numpy as np

from recognizer import limits
from recognizer.endpointing.loudness import MARGIN, SHORTEST_WORD
from recognizer.errors import ConfigError
from recognizer.language.priors.ngram import Ngram
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.grammar import follow, free_grammar, ngram_grammar
from recognizer.search.loop import Costs, best_string, build_loop
from recognizer.search.observed import Observed, without_pauses
from recognizer.units.transcript import TranscriptGraph

# In log probability, which `search.prior_weight` turns into acoustic scores.
WORD_COST = 1.5  # of each word, besides its prior; more gives fewer and longer words
_BEAM = 30.0
_LEAST_FIT_OF_A_SCRAP = 0.01  # a very short word that fits worse is a murmur between words
_UNFINISHED = math.log(0.5)  # that a sentence goes on after a long pause
_ABANDONED = math.log(0.001)  # that a new one starts where the last could not end


class Found(NamedTuple):
    spoken: tuple[int, int]  # frames
    window: tuple[int, int]  # the same with the margins
    decoded: Decoded


def check_size(entries: list[str] | None) -> None:
    """`entries` is None for the whole lexicon."""
    if entries is None or len(set(entries)) > limits.CONNECTED_ENTRIES:
        size = "the whole lexicon is too large" if entries is None else f"this one has {len(set(entries)):,}"
        raise ConfigError(
            f"connected speech needs a vocabulary of at most {limits.CONNECTED_ENTRIES:,} entries, and {size}. "
            "With no pauses to go by, every entry is tried at every moment, and more would be slow and often wrong. "
            "Give a shorter list, or pause between words and leave out --connected"
        )


class StringDecoder:
    """Like `Decoder`, it holds nothing that an utterance could change."""

    def __init__(self, decoder: Decoder, ngram: Ngram | None) -> None:
        self.decoder, self.hmm, self.words = decoder, decoder.model.main, decoder.vocabulary.words
        self.numbers = {word: number for number, word in enumerate(self.words)}
        self.loop = build_loop(self.hmm, decoder.vocabulary)
        weight = decoder.options.prior_weight
        self.costs = Costs(weight, weight * WORD_COST, weight * _BEAM)
        self.is_free = ngram is None  # or leaving a word out might break the order that the n-gram asks for
        self.order = max(2, ngram.order) if ngram else 2
        priors = decoder.word_priors / weight
        self.grammar = ngram_grammar(ngram, self.words) if ngram else free_grammar(self.words, priors)

    def __call__(self, observed: Observed, history: int, ended: bool) -> tuple[list[Found], int]:
        """Return the words of some speech that comes after `history`, and the history after them.

        A new sentence may start with the speech. Unless the audio has `ended`, the sentence need not stop with it.
        """
        grammar, vocabulary = self.grammar, self.decoder.vocabulary
        starts = [(history, 0.0), (grammar.start, max(float(grammar.ending[history]), _ABANDONED))]
        endings = grammar.ending if ended else np.maximum(grammar.ending, _UNFINISHED)
        scores = self.hmm.emissions.score(observed.main, self.loop.states)
        state, path = best_string(self.loop, grammar, scores, starts, endings, self.costs)
        if not path:
            return [], history
        pronunciations, words = self.loop.pronunciation[path].tolist(), self.loop.word[path].tolist()
        said = [[vocabulary.pronunciation(each)] for each in pronunciations]
        graph = TranscriptGraph(self.hmm.units, said, inner_pauses=True)
        if not (alignment := self.hmm.align(observed.main, graph)):
            return [], history

        found, is_noise = [], True
        for place, ((_, start, end), window) in enumerate(zip(alignment.words(), alignment.windows(MARGIN))):
            part = observed.frames(slice(*window))
            if self.decoder.pauses:
                part = without_pauses(self.decoder.model, part)
            candidates = self.decoder.search(part.first_pass)
            is_noise &= self.decoder.is_noise(candidates)
            decoded = self.decoder.decide(part, candidates, [pronunciations[place]])
            if decoded.hypotheses:
                decoded = self._in_context(decoded, state, words[place + 1 : place + self.order], endings)
                decoded = decoded._replace(in_vocabulary=self.decoder.fit(decoded.hypotheses[0], candidates))
                if self.is_free and end - start < SHORTEST_WORD and decoded.in_vocabulary < _LEAST_FIT_OF_A_SCRAP:
                    continue
                found.append(Found((start, end), window, decoded))
                _, state = follow(grammar, state, self.numbers[decoded.hypotheses[0].word])
        return ([], history) if is_noise else (found, state)

    def _in_context(self, decoded: Decoded, history: int, following: list[int], endings: np.ndarray) -> Decoded:
        """Rank a word's rivals by how they fit between the words before and after."""
        ranked = []
        for each in decoded.hypotheses:
            prior, state = 0.0, history
            for word in (self.numbers[each.word], *following):
                score, state = follow(self.grammar, state, word)
                prior += score
            if len(following) < self.order - 1:
                prior += endings[state]
            ranked.append(each._replace(score=each.acoustic + self.costs.prior_weight * float(prior)))
        return decoded._replace(hypotheses=sorted(ranked, key=lambda each: -each.score))
