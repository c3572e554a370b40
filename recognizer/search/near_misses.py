"""An entry against what is not listed but sounds like it: "seventy" for "seventeen", or "unlock" for "lock".

The filler hardly notices one wrong syllable in a long command. So each word that carries meaning is replaced in turn by
the lexicon's words that fit its frames best, by its contrasts and by nothing, and that part is scored again.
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
    spoken: tuple[Pronunciation, ...]  # in the place: one word, or none
    log_prior: float
    kind: Literal["neighbour", "contrast", "unsaid"]
    words: tuple[str, ...] = ()  # of the whole entry; a neighbour needs none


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
        neighbour = -math.inf
        of_contrasts = []
        contrast_words = []
        for place in _places(best.words):
            variants = self._variants(decoded, place)
            contrast_words += [variant.words for variant in variants if variant.kind != "neighbour"]
            for variant, margin in zip(variants, self._margins(decoded, place, variants)):
                if variant.kind == "neighbour":
                    neighbour = max(neighbour, margin)
                else:
                    of_contrasts.append(margin)
        return NearMisses(neighbour, tuple(of_contrasts), tuple(contrast_words))

    def _margins(self, decoded: Decoded, place: _Place, variants: list[_Variant]) -> list[float]:
        """Score the place and a word on each side of it, which may give or take frames. The rest stays as it is."""
        spoken = words_of(decoded.hypotheses[0].pronunciation)
        first = max(place.first - 1, 0)
        last = min(place.last + 1, len(spoken) - 1)
        before = spoken[first : place.first]
        after = spoken[place.last + 1 : last + 1]
        pronunciations = [in_a_row(spoken[first : last + 1])]
        pronunciations += [in_a_row([*before, *variant.spoken, *after]) for variant in variants]
        observed = decoded.observed.frames(decoded.fit.word_window(first, last, len(decoded.observed.times)))
        own, *others = self.decoder.rescorer.acoustic_scores(observed, pronunciations).tolist()

        margins = []
        for variant, pronunciation, score in zip(variants, pronunciations[1:], others):
            with_cost = score - own
            without_cost = with_cost + self.decoder.options.phone_cost * (len(pronunciation) - len(pronunciations[0]))
            # `search.phone_cost` suits a word said alone. In a sentence it favours whatever drops a syllable.
            if variant.kind == "neighbour":
                margin = with_cost if len(spoken) == 1 else without_cost
            elif variant.kind == "unsaid":
                margin = without_cost
            else:  # to mistake a contrast is the worst error, so it has the benefit of the doubt
                margin = max(with_cost, without_cost)
            margins.append(margin + self.prior_weight * variant.log_prior)
        return margins

    def _variants(self, decoded: Decoded, place: _Place) -> list[_Variant]:
        best = decoded.hypotheses[0]
        saved = -sum(WEIGHTS[word] for word in best.words[place.first : place.last])  # by needing no "um"

        variants = []
        for other, phones in self._contrasts(decoded, place):
            words = place.filled(best.words, other)
            variants.append(_Variant((phones,), _CONTRAST_LOG_PRIOR + saved, "contrast", words))
        if self._may_be_unsaid(decoded, place):
            words = place.filled(best.words)
            variants.append(_Variant((), _UNSAID_LOG_PRIOR + saved, "unsaid", words))
        for phones, log_prior in self._neighbours(decoded, place):
            variants.append(_Variant((phones,), log_prior + saved, "neighbour"))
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
        first_pass = tree.search(decoded.observed.frames(frames), _NEIGHBOURS_SOUGHT)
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
