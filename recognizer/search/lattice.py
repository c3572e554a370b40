"""The segment search: the best way through the endpointer's lattice, for words, numbers, phrases and strings alike.

The lattice's nodes are possible pauses. An arc between two is an entry or noise; speech outside the vocabulary is an
entry that fits badly. A network scores each piece on a scale of its own, so an arc costs its log-likelihood ratio to
the filler, which is on the same scale. All costs are in log probability.
"""

import functools
import itertools
import math
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.endpointing import loudness
from recognizer.endpointing.endpointer import Proposal
from recognizer.endpointing.loudness import PAUSE_FRAMES
from recognizer.language.phones import Pronunciation
from recognizer.language.priors.automaton import History
from recognizer.search.connected import StringDecoder
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.observed import Observed, end_to_end, observe

LONGEST_PAUSE_FRAMES = 85  # inside an entry: half a second, and the faint sounds on each side that are not found
_LONGEST_ENTRY_FRAMES = 2000  # speech is settled at the first pause after this, however short

ENTRY_COST = 5.0  # besides its prior; the closure of "sixteen" is easily taken for a pause
UNKNOWN_RATIO = 1.5  # no frame of speech costs more than this, in units of `confidence.even_gap`
DETECTOR_WEIGHT = 2.0  # of its log odds of a pause, against the acoustic model and the prior
SILENCE_WEIGHT, SILENCE_BONUS = 0.5, 6.0  # noise as silence: the weight of the detector's log odds, and a bonus
NOISE_COST, NOISE_WEIGHT = 11.0, 0.12  # noise as a sound: its cost, and the weight of those log odds in each frame
SLOW_FRAMES, SLOW_COST = 80, 6.0  # a sound so long may be a word at half the pace, at this cost
_BEAM = 6.0  # an entry that has only been begun is waited for if it is no further behind


class Heard(NamedTuple):
    """An entry on the best way."""

    decoded: Decoded
    spoken: tuple[int, int]  # frames of the recording
    log_odds: float  # the detector's, that it is speech
    neighbours: tuple[Decoded, ...] = ()  # the speech that no real pause parts it from

    def lightened(self) -> "Heard":
        """Drop the spectra, for a caller that keeps many. All that the confidence reads stays."""

        def light(decoded: Decoded) -> Decoded:
            power = decoded.observed.power.sum(axis=1, keepdims=True)
            return decoded._replace(observed=decoded.observed._replace(power=power, first_pass=power, main=power))

        return self._replace(decoded=light(self.decoded), neighbours=tuple(map(light, self.neighbours)))


class _Way(NamedTuple):
    """The best way to a node."""

    cost: float = 0.0
    heard: tuple[Heard, ...] = ()  # what is not yet final
    history: History | None = None


class _Piece(NamedTuple):
    observed: Observed
    spoken: tuple[int, int]
    log_odds: float
    noise_cost: float


class _Begun(NamedTuple):
    """A way, and the pieces of an entry that it has begun."""

    way: _Way
    pieces: tuple[_Piece, ...] = ()


class SegmentSearch:
    """Serves one recording or stream. Each method returns the entries that it makes final."""

    def __init__(
        self,
        decoder: Decoder,
        strings: StringDecoder | None = None,
        phrases: Container[str] = (),
        include: Sequence[tuple[str, Pronunciation]] = (),
        single: bool = False,
    ) -> None:
        """`phrases` are the entries that were given as such. `include` is as for `Decoder`.

        `single` says that each segment is an entry, unless it is plain silence to the acoustic model.
        """
        self.single = single
        self.decoder, self.strings, self.phrases, self.include = decoder, strings, phrases, include
        self.weight, self.options = decoder.options.prior_weight, decoder.model.config.confidence
        self.best = _Way()
        self.begun: list[_Begun] = []
        self.unsettled: list[Proposal] = []  # those with speech that is not yet final
        self.last: tuple[Heard, ...] = ()  # the latest entry that is

    def run(self, proposals: Iterable[Proposal]) -> Iterator[Heard]:
        for proposal in proposals:
            yield from self.push(proposal)
        yield from self.finish()

    def push(self, proposal: Proposal) -> list[Heard]:
        final = self.quiet_until(proposal.segment.spoken[0])
        self.unsettled.append(proposal)
        nodes = proposal.nodes(split=not self.strings)  # a string's search finds its own boundaries
        last, segment = len(nodes) - 1, proposal.segment
        whole = observe(self.decoder.model, segment.power, segment.start, running=bool(self.strings))
        # A scrap of a word may pass for silence when the network hears it alone, so the whole segment decides that.
        against_silence = self.decoder.against_silence(whole)

        def noise_cost(first: int, end: int) -> float:
            """Noise is either what the acoustic model takes for silence, or a sound that the detector doubts."""
            start, stop = nodes[first].end, nodes[end].start
            rows = slice(nodes[first].start - nodes[0].start, nodes[end].end - nodes[0].start)
            ratio, log_odds = against_silence[rows].sum() - self.options.least_lead, proposal.log_odds_of(start, stop)
            as_silence = ratio / self.weight + SILENCE_WEIGHT * log_odds - SILENCE_BONUS
            return max(0.0, min(as_silence, NOISE_COST + NOISE_WEIGHT * max(log_odds, 0.0) * (stop - start)))

        @functools.cache
        def piece(first: int, end: int) -> _Piece:
            part = proposal.between(nodes[first], nodes[end])
            observed = whole if part is segment else observe(self.decoder.model, part.power, part.start)
            return _Piece(observed, part.spoken, proposal.log_odds_of(*part.spoken), noise_cost(first, end))

        def least_cost(first: int, end: int) -> float:
            best_log_prior = self.decoder.best_prior / self.weight + self.decoder.flat_prior
            return min(ENTRY_COST - best_log_prior, noise_cost(first, end))

        ways, unfinished = {0: self.best}, []
        # The whole segment comes first, so that its cost can rule out arcs before the network has to hear them.
        for first, end in sorted(itertools.combinations(range(last + 1), 2), key=lambda arc: (arc[0], -arc[1])):
            if first not in ways:
                continue
            pause = -DETECTOR_WEIGHT * nodes[end].log_odds
            for begun in (_Begun(ways[first]), *(self.begun if first == 0 else ())):
                if last in ways and not begun.pieces:
                    rest = least_cost(end, last) if end < last else 0.0
                    if begun.way.cost + least_cost(first, end) + pause + rest > ways[last].cost:
                        continue
                longer = _Begun(begun.way, (*begun.pieces, piece(first, end)))
                way, unfinished_cost = self._arc(longer)
                if way.cost + pause < ways.get(end, _Way(math.inf)).cost:
                    ways[end] = way._replace(cost=way.cost + pause)
                if end == last:
                    unfinished.append((unfinished_cost, longer))
        self.best = ways[last]
        beam = math.inf if proposal.runs_on else _BEAM
        unfinished.sort(key=lambda each: each[0])
        self.begun = [
            begun
            for cost, begun in unfinished[:2]
            if cost < self.best.cost + beam and nodes[last].end - begun.pieces[0].spoken[0] < _LONGEST_ENTRY_FRAMES
        ]
        # A command must cover its utterance, so it waits to see whether speech goes straight on.
        return final + self._settled(held=bool(self.decoder.grammar))

    def quiet_until(self, frame: int) -> list[Heard]:
        """Take note that no further speech starts before `frame`."""
        longest = LONGEST_PAUSE_FRAMES if self.begun else PAUSE_FRAMES
        if not self.unsettled or frame - self.unsettled[-1].segment.spoken[1] <= longest:
            return []
        self.begun = []
        return self._settled()

    def finish(self) -> list[Heard]:
        """Take note that the audio has ended, and so has any sentence."""
        if self.strings and self.begun:
            self.best = min((self._arc(each, ended=True)[0] for each in self.begun), key=lambda way: way.cost)
        self.begun = []
        return self._settled()

    def _settled(self, held: bool = False) -> list[Heard]:
        """Take the entries that every live way begins with off them all. If `held`, the last one stays."""
        count = 0
        for firsts in zip(self.best.heard[: -1 if held else None], *(each.way.heard for each in self.begun)):
            if any(each is not firsts[0] for each in firsts):
                break
            count += 1
        around = self.last + self.best.heard
        final = [each._replace(neighbours=_neighbours(each, around)) for each in self.best.heard[:count]]
        self.last = around[: len(self.last) + count][-1:]
        self.best = self.best._replace(heard=self.best.heard[count:])
        self.begun = [each._replace(way=each.way._replace(heard=each.way.heard[count:])) for each in self.begun]
        starts = [each.pieces[0].spoken[0] for each in self.begun] + [each.spoken[0] for each in self.best.heard]
        self.unsettled = [each for each in self.unsettled if each.segment.spoken[1] > min(starts, default=math.inf)]
        return final

    def _arc(self, begun: _Begun, ended: bool = False) -> tuple[_Way, float]:
        """Return the way after the pieces, taken as one arc; and its cost if they are only the start of an entry."""
        way, pieces = begun
        observed, history = end_to_end([each.observed for each in pieces]), way.history
        if self.strings:
            entries, history, lead = self.strings(observed, history, ended)
        else:
            decoded = self._at_any_pace(observed) if len(pieces) == 1 else self.decoder(observed, self.include)
            entries, lead = ([decoded], decoded.unfinished_lead) if decoded else ([], -math.inf)
        log_odds, spoken = max(each.log_odds for each in pieces), (pieces[0].spoken[0], pieces[-1].spoken[1])
        frames = sum(end - start for start, end in (each.spoken for each in pieces))
        noise = way._replace(cost=way.cost + sum(each.noise_cost for each in pieces))
        if not entries:  # too short for any whole entry
            return noise, way.cost if self.decoder.phrases else math.inf

        ratio = sum(self._ratio(each) for each in entries) / self.weight
        unknown = UNKNOWN_RATIO * self.options.even_gap * frames
        cost = way.cost + ENTRY_COST - entries[0].log_prior
        if len(pieces) > 1 and not self.strings and not self._may_hold_pauses(entries[0]):
            cost += len(pieces) * (ENTRY_COST - entries[0].log_prior)
        heard = [Heard(each, self._times(each, spoken if len(entries) == 1 else None), log_odds) for each in entries]
        speech = _Way(cost + min(ratio, unknown / self.weight), (*way.heard, *heard), history)
        if self.single:
            return speech if pieces[0].noise_cost else noise, math.inf
        return min(speech, noise, key=lambda each: each.cost), cost + ratio - lead / self.weight

    def _at_any_pace(self, observed: Observed) -> Decoded | None:
        """If nothing fits a long sound, it may be a slow word: take its frames in twos.

        Only a network needs that. Other models see a frame or two at a time, and their states can last at will.
        A grammar's commands are long anyway, and at half the pace further words could hide in them.
        """
        decoded = self.decoder(observed, self.include)
        may_be_slow = len(observed.times) >= SLOW_FRAMES and self.decoder.model.config.emissions.kind == "neural"
        if decoded and may_be_slow and not self.decoder.grammar and self._ratio(decoded) > SLOW_COST * self.weight:
            quicker = self.decoder(observe(self.decoder.model, observed.power, observed.times[0], pace=2), self.include)
            if quicker and self._ratio(quicker) < self._ratio(decoded):
                return quicker
        return decoded

    def _ratio(self, decoded: Decoded) -> float:
        pace = decoded.observed.pace
        return pace * decoded.fit.total + (pace - 1) * SLOW_COST * self.weight

    def _may_hold_pauses(self, decoded: Decoded) -> bool:
        """In a plain vocabulary a pause parts words, so "30" and "2" beat "32" if all three are entries."""
        return bool(self.decoder.grammar) or decoded.hypotheses[0].word in self.phrases

    def _times(self, decoded: Decoded, proposed: tuple[int, int] | None) -> tuple[int, int]:
        """Take the alignment's times, unless it fits badly. A stop's closure is silent, so start at the first sound."""
        if proposed and decoded.fit.frame_ratio > UNKNOWN_RATIO * self.options.even_gap:
            return proposed
        (start, end), observed = decoded.fit.rows, decoded.observed
        if len(sounds := np.flatnonzero(loudness.audible(observed.power)[start:end])):
            start, end = start + sounds.item(0), start + sounds.item(-1) + 1
        return observed.times.item(start), observed.times.item(end - 1) + observed.pace


def _neighbours(heard: Heard, around: Iterable[Heard]) -> tuple[Decoded, ...]:
    def pause(other: Heard) -> int:
        return max(heard.spoken[0] - other.spoken[1], other.spoken[0] - heard.spoken[1])

    return tuple(other.decoded for other in around if other is not heard and pause(other) < PAUSE_FRAMES)
