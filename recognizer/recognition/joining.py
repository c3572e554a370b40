"""From stretches of speech to words, where one entry may span several stretches, or one stretch hold several.

A joiner serves one recording or stream. Stretches are pushed in as they are found, and each call returns the words
that became final. Words are held back until the pause after them is longer than `longest_pause`.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.endpointing.loudness import Segment
from recognizer.language.phones import Phrase
from recognizer.models.model import Model
from recognizer.recognition.cutting import best_cutting, doubted_amid_talk
from recognizer.search.connected import StringDecoder
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.observed import Observed, end_to_end, observe, silence_lead, without_pauses
from recognizer.search.stack import Candidates

# In frames.
LONGEST_PAUSE = 85  # half a second, and the closures and faint sounds on each side of it that are not found as speech
_LONGEST_STRING = 2000  # connected speech is decoded at the first pause after this, however short

ENTRY_COST = 3.0  # in log probability, of each entry besides its prior: how much a phrase is favoured over its words
UNKNOWN_GAP = 1.5  # what a frame of speech outside the vocabulary costs, in units of `confidence.even_gap`

Final = list[tuple[Segment, Decoded]]


class Stretch(NamedTuple):
    speech: Segment
    observed: Observed


class Joiner:
    """The plain case: a stretch is one word, or a few if it can be cut, and nothing waits."""

    longest_pause = 0  # frames

    def __init__(self, decoder: Decoder) -> None:
        self.decoder = decoder
        self.waiting: list[Stretch] = []
        self.last_word: Final = []

    def push(self, speech: Segment) -> Final:
        return self._beside_each_other(best_cutting(self.decoder, speech))

    def quiet_until(self, frame: int) -> Final:
        """Take note that no further stretch starts before `frame`."""
        if self.waiting and frame - self.waiting[-1].speech.spoken[1] > self.longest_pause:
            return self._flush(ended=False)
        return []

    def finish(self) -> Final:
        """Take note that the audio has ended."""
        return self._flush(ended=True) if self.waiting else []

    def run(self, stretches: Iterable[Segment]) -> Iterator[tuple[Segment, Decoded]]:
        """Push every stretch of a recording, and finish."""
        for speech in stretches:
            yield from self.push(speech)
        yield from self.finish()

    def _flush(self, ended: bool) -> Final:
        """Return the words of the waiting stretches."""
        return []

    def _beside_each_other(self, words: Final) -> Final:
        """Judge each word by the others, and by the last one that became final before them."""
        around = self.last_word + words
        self.last_word = around[-1:]
        return [(speech, doubted_amid_talk(speech, decoded, around)) for speech, decoded in words]


class StringJoiner(Joiner):
    """Stretches with short pauses between them are one string of connected words."""

    longest_pause = LONGEST_PAUSE

    def __init__(self, strings: StringDecoder) -> None:
        super().__init__(strings.decoder)
        self.strings = strings
        self.history = strings.grammar.start

    def push(self, speech: Segment) -> Final:
        final = self.quiet_until(speech.spoken[0])
        if self.waiting and speech.start - self.waiting[0].speech.start > _LONGEST_STRING:
            final += self._flush(ended=False)
        self.waiting.append(Stretch(speech, observe(self.decoder.model, speech.power)))
        return final

    def _flush(self, ended: bool) -> Final:
        whole, observed = joined(self.decoder.model, self.waiting)
        self.waiting = []
        found, self.history = self.strings(observed, self.history, ended)
        return [
            (Segment(whole.start + first, whole.power[first:last], (whole.start + start, whole.start + end)), decoded)
            for (start, end), (first, last), decoded in found
        ]


class _Group(NamedTuple):
    """Stretches in a row, taken as one entry."""

    size: int
    cost: float  # how far its best reading is behind a free string of syllables
    speech: Segment
    observed: Observed
    found: Candidates


class PhraseJoiner(Joiner):
    """Stretches with short pauses between them are grouped in the way that the fast search explains best."""

    longest_pause = LONGEST_PAUSE

    def __init__(self, decoder: Decoder, phrases: Collection[str], most_words: int) -> None:
        """`phrases` are the entries that were given as such. Others may still be several words, as "32" is."""
        super().__init__(decoder)
        self.phrases = phrases
        self.most_stretches = max(2, most_words)
        self.groups: list[list[_Group]] = []  # for each waiting stretch, those that end with it
        self.entry_cost = decoder.options.prior_weight * (ENTRY_COST + math.log(len(decoder.vocabulary.words)))

    def push(self, speech: Segment) -> Final:
        final = self.quiet_until(speech.spoken[0])
        stretch = Stretch(speech, observe(self.decoder.model, speech.power))
        alone = self._group([stretch])
        if alone.found.free_score <= alone.found.silence + self.decoder.model.config.confidence.least_lead:
            return final
        self.waiting.append(stretch)
        sizes = range(2, min(len(self.waiting), self.most_stretches) + 1)
        self.groups.append([alone, *(self._group(self.waiting[-size:]) for size in sizes)])
        if len(self.waiting) >= 2 * self.most_stretches:  # no phrase that is yet to end can change the first
            final += self._release(self._best_grouping()[:1])
        return final

    def _flush(self, ended: bool) -> Final:
        return self._release(self._best_grouping())

    def _release(self, groups: list[_Group]) -> Final:
        final = []
        for group in groups:
            del self.waiting[: group.size], self.groups[: group.size]
            if not self.decoder.is_noise(group.found):
                final.append((group.speech, self.decoder.decide(group.observed, group.found)))
        return self._beside_each_other([(speech, decoded) for speech, decoded in final if decoded.hypotheses])

    def _best_grouping(self) -> list[_Group]:
        best: list[tuple[float, list[_Group]]] = [(0.0, [])]  # for the first so many stretches
        for groups in self.groups:
            ways = [(best[-each.size], each) for each in groups if each.size <= len(best)]
            (cost, earlier), last = min(ways, key=lambda way: way[0][0] + way[1].cost)
            best.append((cost + last.cost, [*earlier, last]))
        return best[-1][1]

    def _group(self, stretches: list[Stretch]) -> _Group:
        decoder = self.decoder
        speech, observed = joined(decoder.model, stretches)
        observed = without_pauses(decoder.model, observed)
        group = _Group(len(stretches), math.inf, speech, observed, decoder.search(observed.first_pass))
        cost = self.entry_cost + group.found.free_score - group.found.scores.max(initial=-math.inf)
        if group.size == 1:
            frames = speech.spoken[1] - speech.spoken[0]
            unknown = self.entry_cost + UNKNOWN_GAP * decoder.model.config.confidence.even_gap * frames
            return group._replace(cost=min(cost, unknown, group.found.free_score - group.found.silence))
        if cost == math.inf:
            return group
        best = int(group.found.pronunciations[group.found.scores.argmax()])
        if any(decoder.vocabulary.words[word] in self.phrases for word in decoder.vocabulary.words_of(best)):
            return group._replace(cost=cost)
        if isinstance(decoder.vocabulary.pronunciation(best), Phrase):
            # In a plain vocabulary a pause parts words, so "30" and "2" beat "32" if both are entries.
            return group._replace(cost=cost + group.size * self.entry_cost)
        return group


def joined(model: Model, stretches: Sequence[Stretch]) -> Stretch:
    """Return stretches as one. Margins that overlap are cut, and silence fills what lies between the others."""
    if len(stretches) == 1:
        return stretches[0]
    speeches = [each.speech for each in stretches]
    middles = [(before.spoken[1] + after.spoken[0]) // 2 for before, after in zip(speeches, speeches[1:])]
    cuts = [speeches[0].start, *middles, speeches[-1].start + len(speeches[-1].power)]
    every_frame = end_to_end([each.observed for each in stretches])
    most_silent = int(silence_lead(model, every_frame).argmax())
    chosen, offset = [], 0
    for speech, first, last in zip(speeches, cuts, cuts[1:]):
        frames = np.arange(first, last) - speech.start
        chosen.append(np.where((frames >= 0) & (frames < len(speech.power)), offset + frames, most_silent))
        offset += len(speech.power)
    whole = every_frame.frames(np.concatenate(chosen))
    return Stretch(Segment(cuts[0], whole.power, (speeches[0].spoken[0], speeches[-1].spoken[1])), whole)
