"""The one path from sound to result. A file is a stream that ends, so decode, listen, eval and serve all run this.

samples -> framer -> endpointer -> segment search -> doubts -> context -> decision -> editor -> words
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Self

import numpy as np

from recognizer.endpointing.endpointer import Endpointer, Proposal, WholeRecording
from recognizer.frontend.spectrum import NO_FRAMES, Framer
from recognizer.recognition.context import Context
from recognizer.recognition.decision import Decision, Recognized
from recognizer.recognition.dictation import Editor
from recognizer.recognition.doubts import Doubts
from recognizer.recognition.graph import DecodingGraph
from recognizer.recognition.options import DecodeOptions
from recognizer.search.arcs import ArcScorer, Found
from recognizer.search.lattice import SegmentSearch, detections_in


class Pipeline:
    """Serves one recording or stream of mono samples at 16 kHz."""

    def __init__(
        self,
        framer: Framer,
        endpointer: Endpointer | WholeRecording,
        search: SegmentSearch,
        doubts: Doubts | None,
        context: Context | None,
        decision: Decision,
        editor: Editor | None,
        backlog: Iterable[Proposal] = (),
        reported_until: int = 0,
    ) -> None:
        """`backlog` has segments that an earlier pipeline left unsettled, after words up to `reported_until`."""
        self.framer = framer
        self.endpointer = endpointer
        self.search = search
        self.doubts = doubts
        self.context = context
        self.decision = decision
        self.editor = editor
        self.backlog = list(backlog)
        self.reported_until = reported_until
        self.unanswered: list[Proposal] = []  # those with speech that has given no word yet

    @classmethod
    def of(cls, graph: DecodingGraph, options: DecodeOptions, detector: Path, name: str) -> Self:
        """`name` is the recording's, for messages."""
        search = _segment_search(graph, options)
        endpointer = (
            WholeRecording(name, detector) if options.single else Endpointer(detector, search.arcs.expects_wholes)
        )
        doubts = Doubts.of(graph, options.single)
        context = Context.of(graph, options.lookahead)
        editor = Editor.of(graph)
        return cls(Framer(), endpointer, search, doubts, context, Decision(graph, options), editor)

    def run(self, blocks: Iterable[np.ndarray]) -> Iterator[Recognized]:
        """Yield each entry of a whole recording as soon as it is final."""
        for samples in blocks:
            yield from self.feed(samples)
        yield from self.finish()

    def feed(self, samples: np.ndarray) -> list[Recognized]:
        """Take further samples, and return the entries that have become final."""
        if self.doubts:
            self.doubts.tape.append(samples)
        proposals = self.endpointer.feed(self.framer.feed(samples))
        results = self._search(proposals)
        settled = self.endpointer.settled
        return results + self._decide(self.search.quiet_until(settled), settled)

    def finish(self) -> list[Recognized]:
        """End the audio, and return the entries that were still under way."""
        results = self._search(self.endpointer.feed(NO_FRAMES, last=True))
        return results + self._decide(self.search.finish(), math.inf)

    @property
    def is_idle(self) -> bool:
        """Whether no speech is waiting for a decision."""
        return not (self.endpointer.is_in_speech or self.unanswered or self.backlog)

    def continued_with(self, graph: DecodingGraph) -> Self:
        """Return a pipeline that goes on with this one's audio, and with the speech that has given no word yet."""
        options = self.decision.options
        same_wake = graph.wake == self.decision.graph.wake
        decision = Decision(graph, options, self.decision.awake_until if same_wake else -1)
        search = _segment_search(graph, options)
        self.endpointer.patient = search.arcs.expects_wholes
        doubts = Doubts.of(graph, options.single, self.doubts)
        context = Context.of(graph, options.lookahead)
        backlog = [*self.backlog, *self.unanswered]
        reported_until = max(self.reported_until, self.decision.answered_until)
        stages = self.framer, self.endpointer, search, doubts, context, decision, Editor.of(graph, self.editor)
        return type(self)(*stages, backlog, reported_until)

    def _search(self, proposals: list[Proposal]) -> list[Recognized]:
        results = []
        for proposal in [*self.backlog, *proposals]:
            self.unanswered.append(proposal)
            results += self._decide(self.search.push(proposal), proposal.quiet_until)
        self.backlog = []
        return results

    def _decide(self, found: list[Found], quiet_until: float) -> list[Recognized]:
        """No further speech starts before the frame `quiet_until`, which is infinite at the end of the audio."""
        new: Sequence[Found] = [sound for sound in found if sum(sound.spoken) / 2 > self.reported_until]
        starts = [self.search.open_from]
        if self.doubts:
            new = self.doubts(new)
        if self.context:
            new = self.context(detections_in(new), last=quiet_until == math.inf)
            starts += [detection.proposed[0] for detection in self.context.waiting]
        results = self.decision(new, next_start=min(quiet_until, *starts))
        first_unanswered = min(self.decision.waiting_from, *starts)
        self.unanswered = [proposal for proposal in self.unanswered if proposal.segment.spoken[1] > first_unanswered]
        return self.editor(results) if self.editor else results


def _segment_search(graph: DecodingGraph, options: DecodeOptions) -> SegmentSearch:
    listed = filter(graph.decoder.lists, options.include)
    include = [(entry, phones) for entry in listed for phones in graph.entries.lexicon[entry]]
    phrases = graph.entries.phrases.union(graph.dictation)
    arcs = ArcScorer(graph.decoder, graph.strings, phrases, include, options.single, bool(graph.dictation))
    return SegmentSearch(arcs, options.pause_frames(arcs.options))
