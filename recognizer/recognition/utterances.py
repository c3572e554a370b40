"""An *utterance* is what the main speaker says without a real stop. Its commands stand only if they explain all of it.

So "do not … unlock the door" and "press seven, no, nine" give nothing to act on.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from recognizer.search.arcs import Detection

_BACKGROUND_LEVEL = math.log(0.1)  # of power: a voice that is 10 dB fainter is someone else's


class Part(NamedTuple):
    """One sound of an utterance, judged by itself."""

    frames: tuple[int, int]
    level: float  # the log of its power
    stop: float  # a pause of so many frames after it ends the utterance
    detection: Detection | None = None  # None for a sound that the search passed over
    confidence: float = 0.0
    is_sure: bool = False  # it is the entry that it was taken for
    is_other_speech: bool = False  # it is speech, and no entry or hesitation
    is_hesitation: bool = False


def stands(part: Part, utterance: Sequence[Part]) -> bool:
    others = [other for other in utterance if other.is_other_speech]
    return part.is_sure and all(other.level - part.level < _BACKGROUND_LEVEL for other in others)
