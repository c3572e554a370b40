"""The candidate sources for entries that have examples: a user's recordings, or a synthesizer's speech.

A cost of warping is put on the scale of a log-likelihood ratio to the filler, so that examples and phones can compete.
"""

from typing import NamedTuple

import numpy as np

from recognizer.language.lexicon import Lexicon
from recognizer.models.model import Model
from recognizer.search.filler import Fit
from recognizer.search.hypotheses import Candidate, Hypothesis, Shortlist, Spelling, ranked
from recognizer.search.observed import Observed
from recognizer.search.priors import EntryPriors
from recognizer.search.stack import FirstPass
from recognizer.search.warping import Examples, top_layer

_SHORTLISTED = 10  # entries
_FRAMES_A_PART = 12
_SYNTHETIC_WEIGHT = 15.0  # of the cost, against the phones' score a frame


class _CostScale(NamedTuple):
    perfect: float  # the cost of a perfect fit
    even: float  # that at which speech is as likely to be outside the vocabulary as inside


_TAUGHT = _CostScale(0.2, 0.55)
_SYNTHETIC = _CostScale(0.5, 0.95)  # with the phones' ratio added


class _Speech:
    """A segment as it is compared with examples."""

    def __init__(self, model: Model, observed: Observed) -> None:
        self.steps, self.rows = top_layer(model, observed.main_input)
        self.frames = self.rows[1] - self.rows[0]
        self.ratio_threshold = model.config.confidence.ratio_threshold

    def ratio(self, cost: float, scale: _CostScale) -> float:
        return self.frames * self.ratio_threshold * (cost - scale.perfect) / (scale.even - scale.perfect)

    def fit(self, ratio: float) -> Fit:
        """Spread a ratio evenly over as many parts as there might be phones."""
        ratio = max(ratio, 0.0)
        parts = 1 + self.frames // _FRAMES_A_PART
        return Fit(
            total=ratio,
            phone_ratios=np.full(parts, ratio / parts),
            phone_frames=np.full(parts, self.frames / parts),
            phone_starts=np.linspace(*self.rows, parts, endpoint=False),
            pause_ratio=0.0,
            word_phones=(parts,),
            rows=self.rows,
        )


class TaughtSource:
    """A taught entry has no phones to rescore, so it comes with its score."""

    def __init__(self, model: Model, examples: Examples, priors: EntryPriors) -> None:
        self.model = model
        self.examples = examples
        self.priors = priors

    def hypotheses(self, observed: Observed, perfect_score: float) -> tuple[list[Hypothesis], float]:
        """`perfect_score` is the acoustic score of an entry that fits as well as the filler.

        Also return the acoustic score of the best entry that has only been begun.
        """
        speech = _Speech(self.model, observed)
        costs = self.examples.costs(speech.steps)
        hypotheses = []
        for entry, cost in costs.items():
            acoustic = perfect_score - speech.ratio(cost, _TAUGHT)
            hypotheses.append(Hypothesis(entry, (), acoustic, acoustic + self.priors.of(entry)))
        cost_of_beginning = self.examples.cost_of_beginning(speech.steps, costs)
        return hypotheses, perfect_score - speech.ratio(cost_of_beginning, _TAUGHT)

    def fit(self, observed: Observed, ratio: float) -> Fit:
        return _Speech(self.model, observed).fit(ratio)


class SyntheticSource:
    """English phones are a poor guide to another language, so such an entry is also compared with eSpeak's speech."""

    def __init__(self, model: Model, examples: Examples, priors: EntryPriors, lexicon: Lexicon) -> None:
        self.model = model
        self.examples = examples
        self.priors = priors
        self.lexicon = lexicon

    def compare(self, observed: Observed) -> "SyntheticComparison":
        return SyntheticComparison(self, _Speech(self.model, observed))


class SyntheticComparison:
    """The source for one segment. It keeps the costs, which the shortlist, the scores and the fit all need."""

    def __init__(self, source: SyntheticSource, speech: _Speech) -> None:
        self.source = source
        self.speech = speech
        self.costs = source.examples.costs(speech.steps)

    def shortlist(self, observed: Observed, first_pass: FirstPass) -> Shortlist:
        candidates = []
        for entry in sorted(self.costs, key=self.costs.__getitem__)[:_SHORTLISTED]:
            spelling = Spelling(entry, self.source.priors.of(entry))
            candidates += [Candidate(phones, [spelling]) for phones in self.source.lexicon[entry]]
        return Shortlist(candidates)

    def rescore(self, hypotheses: list[Hypothesis]) -> list[Hypothesis]:
        """Add the examples' say to the scores of the phones."""
        examples = self.source.examples
        for hypothesis in hypotheses[: 2 * _SHORTLISTED]:
            entry = hypothesis.word
            if entry not in self.costs and entry in examples.of_entry:
                self.costs[entry] = examples.cost(self.speech.steps, examples.of_entry[entry])
        worst = max(self.costs.values())
        rescored = []
        for hypothesis in hypotheses:
            loss = _SYNTHETIC_WEIGHT * self.speech.frames * self.costs.get(hypothesis.word, worst)
            rescored.append(hypothesis._replace(acoustic=hypothesis.acoustic - loss, score=hypothesis.score - loss))
        return ranked(rescored)

    def fit(self, entry: str, by_phones: Fit) -> Fit:
        cost = self.costs.get(entry, max(self.costs.values()))
        cost += by_phones.total / self.speech.frames / _SYNTHETIC_WEIGHT
        return self.speech.fit(self.speech.ratio(cost, _SYNTHETIC))._replace(rows=by_phones.rows)
