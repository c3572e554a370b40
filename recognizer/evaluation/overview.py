"""The picture of `decode --plot`: a panel for a single word, and an overview for a dictation."""

import numpy as np

from recognizer.evaluation import plots
from recognizer.files import PathLike
from recognizer.frontend.audio import Source
from recognizer.frontend.segmenter import Speech
from recognizer.models.model import Model
from recognizer.recognition.alignment import align
from recognizer.recognition.results import Word
from recognizer.search.decoder import Decoded

_CANDIDATES = 8


class DecodingPicture:
    """Gathers what is to be drawn while recordings are decoded, one after the other."""

    def __init__(self, path: PathLike) -> None:
        plots.check_picture(path)
        self.path = path
        self.name = ""
        self.panels: list[plots.Panel] = []

    def watch(self, source: Source) -> Source:
        """Start on a recording. Decode the source that is returned."""
        self.name = source.name
        return source

    def add(self, word: Word, model: Model, speech: Speech, decoded: Decoded) -> None:
        if len(self.panels) > plots.MOST_PANELS:
            return
        best = decoded.hypotheses[0]
        scores = np.array([each.score - best.score for each in decoded.hypotheses])
        shares = np.exp(scores / model.config.search.prior_weight)
        candidates = [(each.word, share) for each, share in zip(decoded.hypotheses, shares / shares.sum())]
        tiers = align(model.main, speech, [word.word], [[best.pronunciation]], self.name)
        self.panels.append(plots.Panel(self.name, speech, tiers, candidates[:_CANDIDATES]))

    def save(self) -> None:
        plots.draw_segments(self.panels, self.path)
