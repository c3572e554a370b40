"""What an arc of the segment search costs, as an entry or as noise. All costs are in log probability.

A network scores each piece of speech on a scale of its own, so an entry costs its log-likelihood ratio to the filler,
which is on the same scale. Speech outside the vocabulary is an entry that fits badly.
"""

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.endpointing import loudness
from recognizer.endpointing.endpointer import Proposal
from recognizer.language.hesitations import JOINER, joins_commands
from recognizer.language.priors.automaton import History
from recognizer.search.connected import DecodedString, StringDecoder
from recognizer.search.decoder import Decoded, Decoder, Included
from recognizer.search.near_misses import NearMisses
from recognizer.search.observed import end_to_end, observe
from recognizer.search.pieces import Piece, Pieces
from recognizer.search.second_opinion import Verdict


class Detection(NamedTuple):
    """An entry that was found in a recording."""

    decoded: Decoded
    spoken: tuple[int, int]  # frames of the recording
    log_odds: float  # the detector's, that it is speech
    proposed: tuple[int, int] = (0, 0)  # the frames of its pieces, as the endpointer found them
    is_speech: bool = True  # one of those pieces surely is
    may_go_on: bool = False  # its speech is also a likely start of a longer entry
    treble: float = 0.0  # as `Observed.log_treble` gives it
    neighbours: tuple[Decoded, ...] = ()  # the speech that no real pause parts it from
    near_misses: NearMisses | None = None
    verdict: Verdict | None = None  # of a pretrained CTC model, if one was asked

    def without_spectra(self) -> "Detection":
        """For a caller that keeps many. All that the confidence reads stays."""
        neighbours = tuple(map(_without_spectra, self.neighbours))
        return self._replace(decoded=_without_spectra(self.decoded), neighbours=neighbours)


def _without_spectra(decoded: Decoded) -> Decoded:
    loudness = decoded.observed.power.sum(axis=1, keepdims=True)
    observed = decoded.observed._replace(power=loudness, search_scores=loudness, main_input=loudness)
    return decoded._replace(observed=observed._replace(rescorer_inputs=()))


Found = Detection | Piece  # a piece by itself is a sound that was passed over as noise


class LatticePath(NamedTuple):
    cost: float = 0.0
    found: tuple[Found, ...] = ()  # what is not yet final
    history: History | None = None  # of connected speech

    def without_first(self, count: int) -> "LatticePath":
        return self._replace(found=self.found[count:])


class Extension(NamedTuple):
    path: LatticePath  # with one more arc
    partial_cost: float  # of that path if the arc is only the start of an entry
    flaw: float = math.inf  # about the most that cutting the arc's speech in two could save


class ArcScorer:
    def __init__(
        self,
        decoder: Decoder,
        strings: StringDecoder | None = None,
        phrases: Container[str] = (),
        include: Included = (),
        single: bool = False,
        dictation: bool = False,
    ) -> None:
        """With `strings`, an arc may hold several entries. `phrases` are the entries that were given as such.

        `single` says that each segment is an entry, unless it is plain silence to the acoustic model. In `dictation`,
        most entries are single words, whatever phrases there are.
        """
        self.decoder = decoder
        self.strings = strings
        self.phrases = phrases
        self.include = include
        self.single = single
        self.options = decoder.options.segments
        self.prior_weight = decoder.options.prior_weight
        # Commands and taught words are said whole, at any pace and in any language, so the detector counts for less.
        self.expects_wholes = bool(decoder.grammar or phrases or decoder.taught) and not (strings or dictation)
        self.cut_cost = self.options.cut_cost if self.expects_wholes else 0.0
        # No frame of speech costs more than this.
        self.unknown_ratio = self.options.unknown_ratio * decoder.model.config.confidence.ratio_threshold

    def pieces_of(self, proposal: Proposal, speaker_level: float) -> Pieces:
        return Pieces(proposal, self.decoder, bool(self.strings), self.expects_wholes, speaker_level)

    def cost_of_cut(self, log_odds: float) -> float:
        """`log_odds` are the detector's, that a dip inside a segment is a pause."""
        by_detector = -self.options.pause_weight * log_odds
        return self.cut_cost + max(by_detector, 0.0) if self.expects_wholes else by_detector

    def extend(self, path: LatticePath, pieces: Sequence[Piece], ended: bool = False) -> Extension:
        """Add one arc over all the pieces, as an entry or as noise. `ended` says that no more speech will come."""
        noise_cost = sum(piece.noise_cost for piece in pieces)
        as_noise = LatticePath(path.cost + noise_cost, (*path.found, *pieces), path.history)
        entries, history, partial_margin = self._decode(pieces, path.history, ended)
        if not entries:
            # It is too short for any whole entry. Nothing speaks against its being the start of a phrase, if any exist.
            return Extension(as_noise, path.cost if self.decoder.word_graphs else math.inf)

        cost = path.cost + self._entry_cost(entries[0], len(pieces))
        ratio = sum(self._ratio(entry) for entry in entries) / self.prior_weight
        frames = sum(piece.spoken[1] - piece.spoken[0] for piece in pieces)
        as_unknown = self.unknown_ratio * frames / self.prior_weight
        may_go_on = -partial_margin < self.options.partial_beam * self.prior_weight
        found = (*path.found, *self._detections(entries, pieces, may_go_on))
        as_speech = LatticePath(cost + min(ratio, as_unknown), found, history)
        if self.single:
            is_silence = not pieces[0].noise_cost
            return Extension(as_noise if is_silence else as_speech, math.inf)
        cheaper = as_speech if as_speech.cost <= as_noise.cost or self._is_like_an_example(entries[0]) else as_noise
        partial_cost = cost + ratio - partial_margin / self.prior_weight
        return Extension(cheaper, partial_cost, self._flaw(entries) if cheaper is as_speech else math.inf)

    def _flaw(self, entries: list[Decoded]) -> float:
        """A sound that is no part of a command spoils one of its words, or one of its pauses."""
        fit = entries[0].fit
        if not self.expects_wholes or len(entries) > 1 or entries[0].by_example:
            return math.inf
        return max(fit.by_word(fit.phone_ratios).max(), fit.pause_ratio) / self.prior_weight

    def _is_like_an_example(self, decoded: Decoded) -> bool:
        """That outweighs the detector and the acoustic model, which may take a strange word for noise."""
        return decoded.is_taught and decoded.fit.frame_ratio < self.decoder.model.config.confidence.ratio_threshold

    def _decode(self, pieces: Sequence[Piece], history: History | None, ended: bool) -> DecodedString:
        observed = end_to_end([piece.observed for piece in pieces])
        if self.strings:
            return self.strings(observed, history, ended)
        decoded = self.decoder(observed, self.include)
        if not decoded:
            return DecodedString([], history, -math.inf)
        if len(pieces) == 1 and self._may_be_slow(decoded):
            decoded = self._at_the_better_pace(decoded)
        return DecodedString(self._parted_at_and(decoded), history, decoded.partial_margin)

    def _parted_at_and(self, decoded: Decoded) -> list[Decoded]:
        """If the best path is several commands with "and" between them, decode each in its own frames."""
        words = decoded.hypotheses[0].words
        if not joins_commands(words):
            alone = [hypothesis for hypothesis in decoded.hypotheses if not joins_commands(hypothesis.words)]
            return [decoded._replace(hypotheses=alone)]
        place = len(words) - 1 - words[::-1].index(JOINER)
        rows = len(decoded.observed.times)
        before = decoded.fit.word_window(0, place - 1, rows)
        after = decoded.fit.word_window(place + 1, len(words) - 1, rows)
        parts = [self.decoder(decoded.observed.frames(window)) for window in (before, after)]
        return [command for part in parts if part for command in self._parted_at_and(part)]

    def _may_be_slow(self, decoded: Decoded) -> bool:
        """If nothing fits a long sound, it may be a slow word.

        Only a network needs help with that: other models see a frame or two at a time, and their states can last at
        will. A grammar's commands are long anyway, and at half the pace further words could hide in them.
        """
        if self.decoder.grammar or self.decoder.model.config.emissions.kind != "neural":
            return False
        is_long = len(decoded.observed.times) >= self.options.slow_frames
        return is_long and self._ratio(decoded) > self.options.slow_cost * self.prior_weight

    def _at_the_better_pace(self, decoded: Decoded) -> Decoded:
        """Decode the speech again with its frames taken in twos."""
        observed = observe(self.decoder.model, decoded.observed.power, decoded.observed.times[0], pace=2)
        quicker = self.decoder(observed, self.include)
        if quicker and self._ratio(quicker) < self._ratio(decoded):
            return quicker
        return decoded

    def _ratio(self, decoded: Decoded) -> float:
        pace = decoded.observed.pace
        return pace * decoded.fit.total + (pace - 1) * self.options.slow_cost * self.prior_weight

    def _entry_cost(self, decoded: Decoded, pieces: int) -> float:
        """In a plain list a pause parts words, so "30" and "2" must beat "32" if all three are entries.

        An entry across pauses therefore costs one entry more than its pieces would apart.
        """
        cost = self.options.entry_cost - decoded.log_prior
        best = decoded.hypotheses[0]
        may_hold_pauses = self.strings or best.command or best.word in self.phrases or decoded.is_taught
        if pieces == 1 or may_hold_pauses:
            return cost
        return (pieces + 1) * cost

    def _detections(self, entries: list[Decoded], pieces: Sequence[Piece], may_go_on: bool) -> list[Detection]:
        log_odds = max(piece.log_odds for piece in pieces)
        if self.expects_wholes:
            log_odds = max(log_odds, self.options.least_log_odds)
        proposed = pieces[0].spoken[0], pieces[-1].spoken[1]
        is_speech = any(piece.is_speech for piece in pieces)
        alignment_means_nothing = len(entries) == 1 and entries[0].fit.frame_ratio > self.unknown_ratio
        detections = []
        for entry in entries:
            spoken = proposed if alignment_means_nothing else _aligned_frames(entry)
            treble = entry.observed.log_treble()
            detections.append(Detection(entry, spoken, log_odds, proposed, is_speech, may_go_on, treble))
        return detections


def _aligned_frames(decoded: Decoded) -> tuple[int, int]:
    """A stop's closure is silent, so the entry runs from its first sound to its last."""
    observed = decoded.observed
    start, end = decoded.fit.rows
    sounds = start + np.flatnonzero(loudness.audible(observed.power)[start:end])
    if len(sounds):
        start = sounds.item(0)
        end = sounds.item(-1) + 1
    return observed.times.item(start), observed.times.item(end - 1) + observed.pace
