"""The pieces that a proposal can be cut into, and what it costs to pass over each as noise."""

import math
from typing import NamedTuple

from recognizer.endpointing.endpointer import Proposal
from recognizer.search.decoder import Decoder
from recognizer.search.observed import Observed, observe

_FAINTER = math.log(0.5)  # of power


class Piece(NamedTuple):
    """The speech between two possible pauses."""

    observed: Observed
    spoken: tuple[int, int]
    log_odds: float  # the detector's, that it is speech
    noise_cost: float
    is_speech: bool  # it is too costly to pass over for it to be anything else

    @property
    def level(self) -> float:
        start, end = self.observed.times.searchsorted(self.spoken)
        return self.observed.log_level(start, end)


class Pieces:
    """All the pieces of one proposal, by the numbers of their nodes. The network hears them all at once."""

    def __init__(
        self, proposal: Proposal, decoder: Decoder, connected: bool, expects_wholes: bool, speaker_level: float
    ) -> None:
        """Where whole commands are expected, a sound that the detector doubts is still costly to pass over.

        But there a voice costs little if it is fainter than its segment, or than a recent command's `speaker_level`.
        """
        self.proposal = proposal
        self.decoder = decoder
        self.options = decoder.options.segments
        self.nodes = proposal.nodes(split=not connected)  # a string's search finds its own boundaries
        self.whole = observe(decoder.model, proposal.segment.power, proposal.segment.start, running=connected)
        self.against_silence = self.whole.against_silence()
        self.least_log_odds = self.options.least_log_odds if expects_wholes else 0.0
        self.background_below = max(speaker_level, self._level(0, -1)) + _FAINTER if expects_wholes else -math.inf
        self.made: dict[tuple[int, int], Piece] = {}

    def between(self, first: int, end: int) -> Piece:
        if (first, end) not in self.made:
            before = self.nodes[first]
            after = self.nodes[end]
            observed = self.whole.frames(self.proposal.rows_between(before, after))
            log_odds = self.proposal.log_odds_of(before.end, after.start)
            is_speech = self._cost_as_no_speech(first, end) > self.options.speech_cost
            spoken = before.end, after.start
            self.made[first, end] = Piece(observed, spoken, log_odds, self._noise_cost(first, end), is_speech)
        return self.made[first, end]

    def least_cost_through(self, first: int, end: int) -> float:
        """Return a bound on the cost of an arc, and of the rest of the segment after it."""
        priors = self.decoder.priors
        best_entry = self.options.entry_cost - priors.log_probability(priors.best)
        cost = min(best_entry, self._noise_cost(first, end))
        last = len(self.nodes) - 1
        if end < last:
            cost += min(best_entry, self._noise_cost(end, last))
        return cost

    def least_cost_of_parting(self, node: int) -> float:
        """Return what one side of a cut must cost, as a further entry or as noise."""
        return min(self.options.entry_cost, self._noise_cost(0, node), self._noise_cost(node, len(self.nodes) - 1))

    def _level(self, first: int, end: int) -> float:
        origin = self.nodes[0].start
        return self.whole.log_level(self.nodes[first].end - origin, self.nodes[end].start - origin)

    def _noise_cost(self, first: int, end: int) -> float:
        """A voice in the background costs so little that only an entry which fits it well is cheaper."""
        cost = self._cost_as_no_speech(first, end)
        if self._level(first, end) >= self.background_below:
            return cost
        options = self.options
        ratio, log_odds = self._signs_of_speech(first, end)
        by_model = options.background_weight * ratio - options.silence_bonus
        by_detector = options.noise_cost + options.background_detector_weight * log_odds
        return min(cost, max(by_model, by_detector, 0.0))

    def _cost_as_no_speech(self, first: int, end: int) -> float:
        """It is either what the acoustic model takes for silence, or a sound that the detector doubts."""
        options = self.options
        ratio, log_odds = self._signs_of_speech(first, end)
        as_silence = ratio + options.silence_weight * log_odds
        frames = self.nodes[end].start - self.nodes[first].end
        as_sound = options.noise_cost + options.noise_weight * max(log_odds, self.least_log_odds) * frames
        return max(0.0, min(as_silence - options.silence_bonus, as_sound))

    def _signs_of_speech(self, first: int, end: int) -> tuple[float, float]:
        """Return the acoustic model's log ratio to silence, and the detector's log odds."""
        before = self.nodes[first]
        after = self.nodes[end]
        origin = self.nodes[0].start
        ratio = self.against_silence[before.start - origin : after.end - origin].sum()
        return ratio / self.decoder.options.prior_weight, self.proposal.log_odds_of(before.end, after.start)
