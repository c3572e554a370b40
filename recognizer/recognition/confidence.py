"""The probability that an entry was said. Text, JSON, plots and the decision all read this one number.

A model may store a small network over named evidence, which the recipe fits. Any other model has a formula, whose
settings are in its config.
"""

from collections.abc import Sequence

import numpy as np

from recognizer.archive import Arrays, unnest, unpack_json
from recognizer.errors import ModelError
from recognizer.recognition.ctc_confidence import CtcEvidence, ctc_network, gather_ctc_evidence
from recognizer.recognition.evidence import Evidence, best_share, gather_evidence, log_odds_of
from recognizer.search.arcs import Detection
from recognizer.search.decoder import Decoded, Decoder
from recognizer.search.filler import probability
from recognizer.search.second_opinion import SecondOpinion

RUNNING = "running"  # the part of a fitted confidence that tells running speech from a word
_EVEN_LOG_ODDS = 2.5  # in the formula: the detector is too sure of itself, so these count as an even chance
_MOST_PARTS_OF_A_WORD = 2  # in a CTC model's transcript, as in "to morrow"
_TRUST_AMID_TALK = 0.4  # what is left of a confidence beside speech that is surely outside the vocabulary


class Confidence:
    def __init__(self, decoder: Decoder, second_opinion: SecondOpinion | None = None) -> None:
        model = decoder.model
        self.decoder = decoder
        self.options = model.config.confidence
        fitted = model.confidence if model.confidence and self.options.fitted else {}
        of_running_speech = unnest(RUNNING, fitted)
        self.network = ConfidenceNetwork(fitted) if fitted else None
        self.running_network = ConfidenceNetwork(of_running_speech) if of_running_speech else None
        self.ctc_network = ctc_network(second_opinion.model.design) if second_opinion else {}

    def __call__(self, detection: Detection) -> float:
        evidence = self.ctc_evidence(detection)
        if not evidence:
            return self._own(detection)
        log_odds = log_odds_of(self.ctc_network, np.array(evidence)).item()
        if detection.near_misses and detection.near_misses.contrasts:  # nothing else makes up for a close one
            log_odds = min(log_odds, evidence.posterior)
        return round(probability(log_odds), 4)

    def ctc_evidence(self, detection: Detection) -> CtcEvidence | None:
        if not detection.verdict:
            return None
        return gather_ctc_evidence(detection.verdict, gather_evidence(detection, self.decoder), self._own(detection))

    def accepts(self, detection: Detection, confidence: float) -> bool:
        """Whether an entry of this confidence is sure enough to act on."""
        if detection.verdict or self._network_for(detection):
            return confidence >= self.options.reject_below
        is_inside = self._in_vocabulary(detection) >= self.options.reject_below
        return is_inside and self._share_of_posterior(detection) > 0.5

    def is_running_speech(self, detection: Detection) -> bool:
        """Whether a word of the whole lexicon is really several. Some word is near any one, but few sentences."""
        if detection.verdict and detection.verdict.words > _MOST_PARTS_OF_A_WORD:
            return True
        if self.running_network:
            return self.running_network(gather_evidence(detection, self.decoder)) > 0.5
        return detection.decoded.fit.total > self.options.running_ratio * self.options.ratio_threshold

    def _own(self, detection: Detection) -> float:
        network = self._network_for(detection)
        if not network:
            return round(self._share_of_posterior(detection) * self._in_vocabulary(detection), 4)
        evidence = gather_evidence(detection, self.decoder)
        confidence = network(evidence)
        if len(detection.decoded.hypotheses[0].words) > 1:
            # The rest of a command may fit well, but that says nothing of a word that has a close rival.
            confidence = min(confidence, probability(evidence.posterior))
        return round(confidence, 4)

    def _network_for(self, detection: Detection) -> "ConfidenceNetwork | None":
        """A network that does not read `is_taught` has never met an entry that was compared with examples."""
        if self.network and detection.decoded.by_example and "is_taught" not in self.network.names:
            return None
        return self.network

    def _share_of_posterior(self, detection: Detection) -> float:
        """If no candidate fits, their order means less, so the temperature rises."""
        fit = detection.decoded.fit
        ratio_a_phone = max(fit.total / len(fit.phone_frames), 0)
        temperature = self.options.temperature * (1 + self.options.warming * ratio_a_phone)
        return best_share(detection, self.decoder.options.prior_weight * temperature)

    def _in_vocabulary(self, detection: Detection) -> float:
        """Return the formula's chance that the sound is speech, and is one of the entries."""
        is_speech = probability(detection.log_odds - _EVEN_LOG_ODDS)
        fits = detection.decoded.fit.in_vocabulary(self.options)
        return fits * is_speech * self._trust_beside(detection.neighbours) * self._is_no_near_miss(detection)

    def _is_no_near_miss(self, detection: Detection) -> float:
        if not detection.near_misses:
            return 1.0
        lead = detection.near_misses.neighbour / self.decoder.options.prior_weight
        return probability(self.options.near_miss_lead - lead)

    def _trust_beside(self, neighbours: Sequence[Decoded]) -> float:
        """Running talk is full of scraps that sound like "up", and only what is beside them gives them away."""
        trust = 1.0
        for neighbour in neighbours:
            trust = min(trust, _TRUST_AMID_TALK + neighbour.fit.in_vocabulary(self.options))
        return trust


class ConfidenceNetwork:
    """One hidden layer over the evidence that the model names."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self.names = unpack_json(arrays["evidence"])
        for name in self.names:
            if name not in Evidence._fields:
                raise ModelError(f"the model is from a newer recog: its confidence reads '{name}'; upgrade recog")
        self.columns = [Evidence._fields.index(name) for name in self.names]

    def __call__(self, evidence: Evidence) -> float:
        inputs = np.array(evidence)[self.columns]
        return probability(log_odds_of(self.arrays, inputs).item())
