"""An entry against what is not listed but sounds like it: "seventy" for "seventeen", or "unlock" for "lock".

The filler hardly notices one wrong syllable in a long command. So each word that carries meaning is replaced in turn by
the lexicon's words that fit its frames best, by its contrasts and by nothing, and the entry is scored again.
"""

import functools
import math
from typing import Literal, NamedTuple

import numpy as np

from recognizer.language.hesitations import WEIGHTS
from recognizer.language.meaning import carries_meaning, contrasts
from recognizer.language.phones import Pronunciation, in_a_row, unstressed, words_of
from recognizer.language.written.readings import read_aloud
from recognizer.models.model import Model
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.priors import rarity_log_priors
from recognizer.search.vocabulary import load_vocabulary

_NEIGHBOURS = 8  # of each word
_NEIGHBOURS_SOUGHT = 14  # some will be the word itself
_CONTRAST_LOG_PRIOR = -1.0  # against the listed word's
_UNSAID_LOG_PRIOR = -6.0  # people hurry through a word far more often than they leave it out
_PLURAL_ENDINGS = ("S", "Z")


class NearMisses(NamedTuple):
    """Scores are on the hypotheses' scale, less that of the best hypothesis."""

    neighbour: float  # of the best entry with any one word replaced by one of the lexicon
    contrasts: tuple[float, ...]  # of each that has a contrast in a word's place, or nothing
    contrast_words: tuple[tuple[str, ...], ...]  # of each of those


class _Variant(NamedTuple):
    pronunciation: Pronunciation  # of the whole entry
    log_prior: float
    kind: Literal["neighbour", "contrast", "unsaid"]
    words: tuple[str, ...] = ()  # a neighbour needs none


class _Place(NamedTuple):
    """A word of the entry, with any "um" or "and" before it, which might really be its first syllable."""

    first: int  # among the entry's words
    last: int

    def filled(self, words: tuple[str, ...], *others: str) -> tuple[str, ...]:
        """Return the entry's words, with others or none in this place."""
        return *words[: self.first], *others, *words[self.last + 1 :]


@functools.lru_cache(2)
def _whole_lexicon(model: Model) -> Decoder:
    vocabulary = load_vocabulary(model.lexicon, None, model.allophones)
    return Decoder(model, vocabulary, rarity_log_priors(vocabulary.log_frequency))


class NearMissSearch:
    def __init__(self, decoder: Decoder) -> None:
        """`decoder` has the entries."""
        self.decoder = decoder
        self.lexicon = decoder.lexicon
        self.prior_weight = decoder.options.prior_weight

    def __call__(self, decoded: Decoded) -> NearMisses | None:
        """Return None for an entry that is not known by its words' phones."""
        best = decoded.hypotheses[0]
        if not best.words or decoded.by_example:
            return None
        variants = [variant for place in _places(best.words) for variant in self._variants(decoded, place)]
        pronunciations = [best.pronunciation, *(variant.pronunciation for variant in variants)]
        charged = self.decoder.rescorer.acoustic_scores(decoded.observed, pronunciations)
        uncharged = charged + self.decoder.options.phone_cost * np.array(list(map(len, pronunciations)))
        charged_margins = (charged[1:] - charged[0]).tolist()
        uncharged_margins = (uncharged[1:] - uncharged[0]).tolist()
        neighbour = -math.inf
        of_contrasts = []
        for variant, with_cost, without_cost in zip(variants, charged_margins, uncharged_margins):
            prior = self.prior_weight * variant.log_prior
            # `search.phone_cost` suits a word said alone. In a sentence it favours whatever drops a syllable.
            if variant.kind == "neighbour":
                neighbour = max(neighbour, prior + (with_cost if len(best.words) == 1 else without_cost))
            elif variant.kind == "unsaid":
                of_contrasts.append(prior + without_cost)
            else:  # to mistake a contrast is the worst error, so it has the benefit of the doubt
                of_contrasts.append(prior + max(with_cost, without_cost))
        contrast_words = tuple(variant.words for variant in variants if variant.kind != "neighbour")
        return NearMisses(neighbour, tuple(of_contrasts), contrast_words)

    def _variants(self, decoded: Decoded, place: _Place) -> list[_Variant]:
        best = decoded.hypotheses[0]
        spoken = words_of(best.pronunciation)
        before = spoken[: place.first]
        after = spoken[place.last + 1 :]
        saved = -sum(WEIGHTS[word] for word in best.words[place.first : place.last])  # by needing no "um"

        variants = []
        for other, phones in self._contrasts(decoded, place):
            words = place.filled(best.words, other)
            variants.append(
                _Variant(in_a_row([*before, phones, *after]), _CONTRAST_LOG_PRIOR + saved, "contrast", words)
            )
        if self._may_be_unsaid(decoded, place):
            words = place.filled(best.words)
            variants.append(_Variant(in_a_row([*before, *after]), _UNSAID_LOG_PRIOR + saved, "unsaid", words))
        for phones, log_prior in self._neighbours(decoded, place):
            variants.append(_Variant(in_a_row([*before, phones, *after]), log_prior + saved, "neighbour"))
        return variants

    def _may_be_unsaid(self, decoded: Decoded, place: _Place) -> bool:
        """If the entry without a word is another of the hypotheses, it competes as that."""
        others = place.filled(decoded.hypotheses[0].words)
        return bool(others) and all(hypothesis.words != others for hypothesis in decoded.hypotheses)

    def _contrasts(self, decoded: Decoded, place: _Place) -> list[tuple[str, Pronunciation]]:
        """A contrast that makes another of the hypotheses competes as that."""
        best = decoded.hypotheses[0]
        own_sounds = set(map(unstressed, self.lexicon[best.words[place.last]]))
        words = _in_letters(best.words)
        listed = {_in_letters(hypothesis.words) for hypothesis in decoded.hypotheses}
        unlisted = [
            other for other in contrasts(words[place.last], self.lexicon) if place.filled(words, other) not in listed
        ]
        return [
            (other, phones)
            for other in unlisted
            for phones in self.lexicon[other]
            if unstressed(phones) not in own_sounds
        ]

    def _neighbours(self, decoded: Decoded, place: _Place) -> list[tuple[Pronunciation, float]]:
        """Return the lexicon's words that fit a word's frames best, with their log priors."""
        tree = _whole_lexicon(self.decoder.model).word_tree
        frames = decoded.fit.word_window(place.first, place.last, len(decoded.observed.times))
        first_pass = tree.search(decoded.observed.search_input[frames], _NEIGHBOURS_SOUGHT)
        priors = tree.priors.of_pronunciations[first_pass.pronunciations]
        harmless = self._harmless_sounds(decoded, place)
        neighbours = []
        for index in np.argsort(-(first_pass.scores + priors), kind="stable").tolist():
            phones = tree.vocabulary.pronunciation(first_pass.pronunciations[index])
            if _singular(phones) not in harmless:
                neighbours.append((phones, priors.item(index) / self.prior_weight))
            if len(neighbours) == _NEIGHBOURS:
                break
        return neighbours

    def _harmless_sounds(self, decoded: Decoded, place: _Place) -> set[Pronunciation]:
        """Return the word's own pronunciations, and the words that other ways to say the same thing have."""
        best = decoded.hypotheses[0]
        words = {best.words[place.last]}
        for hypothesis in decoded.hypotheses:
            if hypothesis.means_the_same_as(best):
                words |= set(hypothesis.words) - set(best.words)
        return {_singular(phones) for word in words for phones in self.lexicon.get(word, ())}


def _places(words: tuple[str, ...]) -> list[_Place]:
    places = []
    first = 0
    for last, word in enumerate(words):
        if word in WEIGHTS:
            continue
        if carries_meaning(word) or len(words) == 1:
            places.append(_Place(first, last))
        first = last + 1
    return places


def _in_letters(words: tuple[str, ...]) -> tuple[str, ...]:
    """A graph keeps the digits of a number that is said as one word, such as "17"."""
    readings = [read_aloud(word) if word[:1].isdigit() else [] for word in words]
    return tuple(" ".join(reading[0]) if reading else word for word, reading in zip(words, readings))


def _singular(phones: Pronunciation) -> Pronunciation:
    """Return a word's sounds with no stress, and without an ending that might be a plural's."""
    sounds = unstressed(phones)
    return sounds[:-1] if sounds[-1] in _PLURAL_ENDINGS else sounds
