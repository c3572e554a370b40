"""The confidence of an entry that a pretrained CTC model was asked about. A model's own confidence is one input.

Its weights belong to the CTC model, so they suit any model of recog's. The recipe fits them.
"""

import functools
import math
from typing import NamedTuple

from recognizer.archive import Arrays, read_archive, unnest
from recognizer.recognition.evidence import Evidence
from recognizer.resources import CTC_CONFIDENCE
from recognizer.search.second_opinion import Verdict

# The last is far the less accurate, so its weights are the cautious choice for a model that is not here.
FITTED_FOR = {"parakeet": "nvidia/parakeet-ctc-0.6b", "other": "facebook/wav2vec2-base-960h"}


class CtcEvidence(NamedTuple):
    own: float  # the log odds of the model's own confidence, after the rescoring
    posterior: float  # as in `Evidence`, and so are the next three
    words: float
    entries: float
    is_command: float
    gap: float  # of `Verdict`, on a log scale
    unexplained: float  # the gap as a share of all that was said


def gather_ctc_evidence(verdict: Verdict, evidence: Evidence, own_confidence: float) -> CtcEvidence:
    return CtcEvidence(
        own=math.log((own_confidence + 1e-3) / (1 - own_confidence + 1e-3)),
        posterior=evidence.posterior,
        words=evidence.words,
        entries=evidence.entries,
        is_command=evidence.is_command,
        gap=math.log1p(verdict.gap),
        unexplained=verdict.gap / (verdict.gap + verdict.silence_gap + 1),
    )


@functools.cache
def ctc_network(design: str) -> Arrays:
    """`design` is the CTC model's, as `transformers` names it, so a copy in a folder gets the same weights."""
    return unnest("parakeet" if design.startswith("parakeet") else "other", read_archive(CTC_CONFIDENCE)[1])
