"""The pieces that a proposal can be cut into, and what it costs to pass over each as noise."""

from typing import NamedTuple

from recognizer.endpointing.endpointer import Proposal
from recognizer.search.decoder import Decoder
from recognizer.search.observed import Observed, observe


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
    """All the pieces of one proposal, by the numbers of their nodes. Each is observed only if it is asked for."""

    def __init__(self, proposal: Proposal, decoder: Decoder, connected: bool, trust_detector: bool) -> None:
        """Without `trust_detector`, a sound that the detector doubts is still costly to pass over."""
        self.proposal = proposal
        self.decoder = decoder
        self.options = decoder.options.segments
        self.least_log_odds = 0.0 if trust_detector else self.options.least_log_odds
        self.nodes = proposal.nodes(split=not connected)  # a string's search finds its own boundaries
        self.whole = observe(decoder.model, proposal.segment.power, proposal.segment.start, running=connected)
        # A scrap of a word may pass for silence when the network hears it alone, so the whole segment decides that.
        self.against_silence = self.whole.against_silence()
        self.made: dict[tuple[int, int], Piece] = {}

    def between(self, first: int, end: int) -> Piece:
        if (first, end) not in self.made:
            part = self.proposal.between(self.nodes[first], self.nodes[end])
            is_whole = part is self.proposal.segment
            observed = self.whole if is_whole else observe(self.decoder.model, part.power, part.start)
            log_odds = self.proposal.log_odds_of(*part.spoken)
            noise_cost = self._noise_cost(first, end)
            is_speech = noise_cost > self.options.speech_cost
            self.made[first, end] = Piece(observed, part.spoken, log_odds, noise_cost, is_speech)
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

    def _noise_cost(self, first: int, end: int) -> float:
        """Noise is either what the acoustic model takes for silence, or a sound that the detector doubts."""
        options = self.options
        before = self.nodes[first]
        after = self.nodes[end]
        origin = self.nodes[0].start
        ratio = self.against_silence[before.start - origin : after.end - origin].sum()
        log_odds = self.proposal.log_odds_of(before.end, after.start)
        as_silence = ratio / self.decoder.options.prior_weight + options.silence_weight * log_odds
        frames = after.start - before.end
        as_sound = options.noise_cost + options.noise_weight * max(log_odds, self.least_log_odds) * frames
        return max(0.0, min(as_silence - options.silence_bonus, as_sound))
