"""Whether speech fits its transcript, judged against the filler."""

from collections.abc import Iterable, Sequence

import numpy as np

from recognizer.alignment.forced import Interval
from recognizer.endpointing.loudness import Segment
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.vocabulary import compile_vocabulary
from recognizer.units.transcript import TranscriptGraph

BAD_RATIO = 1.25  # a transcript's mean ratio a frame to the filler, in units of `confidence.ratio_threshold`
BAD_RUN_RATIO = 2.0  # the same for a few phones in a row within a longer transcript
_RUN = 8  # phones
_QUOTED = 8  # words
_MOST_MESSAGES = 20  # about one recording


class FitJudge:
    def __init__(self, model: Model) -> None:
        lexicon = model.lexicon
        self.decoder = Decoder(model, compile_vocabulary(lexicon, [], model.allophones))

    def doubts(self, pieces: Iterable[tuple[Segment, list[Interval]]], lexicon: Lexicon) -> list[str]:
        """Return a message for each piece of speech whose aligned words fit badly."""
        messages = []
        for speech, words in pieces:
            if bad := [words[at] for at in self.misfitting(speech.power, [lexicon[each.label] for each in words])]:
                text = " ".join(each.label for each in bad[:_QUOTED]) + (" ..." if len(bad) > _QUOTED else "")
                where = f"{bad[0].start:.2f}-{bad[-1].end:.2f} s"
                messages.append(f"'{text}' fits the speech badly at {where}; is the transcript right?")
        if len(messages) > _MOST_MESSAGES:
            messages[_MOST_MESSAGES:] = [f"{len(messages) - _MOST_MESSAGES} more passages fit badly"]
        return messages

    def misfitting(self, power: np.ndarray, variants: Sequence[Sequence[Pronunciation]]) -> range:
        """Return the words that fit badly: none, all, or the worst few in a row."""
        model, filler = self.decoder.model, self.decoder.filler
        graph = TranscriptGraph(filler.units, variants, inner_pauses=True)
        ratios, nodes = filler.frame_ratios(
            graph.arcs, self.decoder.word_tree.first_pass(model.first_pass.observe(power))
        )
        ratio_threshold = model.config.confidence.ratio_threshold
        if not len(ratios) or ratios.mean() > BAD_RATIO * ratio_threshold:
            return range(len(variants))
        runs = np.convolve(ratios, np.full(_RUN, 1 / _RUN), "valid")
        if len(ratios) < _RUN or runs.max() <= BAD_RUN_RATIO * ratio_threshold:
            return range(0)
        first, last = (graph.slots[graph.slot_of[nodes[runs.argmax() + offset]]].word for offset in (0, _RUN - 1))
        return range(first, last + 1)
