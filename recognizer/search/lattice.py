"""The segment search: the best path through the endpointer's lattice, for words, numbers, phrases and strings alike.

The lattice's nodes are possible pauses. An arc between two is an entry or noise, and `arcs.py` says what it costs.
An entry may go on across a pause, so the search also keeps paths whose last entry has only been begun.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from recognizer.endpointing.endpointer import Proposal
from recognizer.endpointing.loudness import PAUSE_FRAMES
from recognizer.search.arcs import ArcScorer, Detection, LatticePath, Piece, Pieces
from recognizer.search.decoder import Decoded

_LONGEST_ENTRY_FRAMES = 2000  # speech is settled at the first pause after this, however short
_MOST_PARTIAL_PATHS = 2


class _PartialPath(NamedTuple):
    """A path, and the pieces of an entry that has been begun after it."""

    path: LatticePath
    pieces: tuple[Piece, ...] = ()
    cost: float = math.inf  # if the entry turns out well


class SegmentSearch:
    """Serves one recording or stream. Each method returns the entries that it makes final."""

    def __init__(self, arcs: ArcScorer) -> None:
        self.arcs = arcs
        self.options = arcs.options
        self.best = LatticePath()  # to the end of the last proposal
        self.partial: list[_PartialPath] = []
        self.unsettled: list[Proposal] = []  # those with speech that is not yet final
        self.last_final: tuple[Detection, ...] = ()  # the latest entry that is, if there is one

    def run(self, proposals: Iterable[Proposal]) -> Iterator[Detection]:
        for proposal in proposals:
            yield from self.push(proposal)
        yield from self.finish()

    def push(self, proposal: Proposal) -> list[Detection]:
        final = self.quiet_until(proposal.segment.spoken[0])
        self.unsettled.append(proposal)
        pieces = self.arcs.pieces_of(proposal)
        self.best, partial = self._search(pieces)
        self.partial = self._worth_waiting_for(partial, pieces)
        # A command must cover its utterance, so it waits to see whether speech goes straight on.
        return final + self._settle(hold_last=bool(self.arcs.decoder.grammar))

    def quiet_until(self, frame: int) -> list[Detection]:
        """Take note that no further speech starts before `frame`."""
        longest_pause = self.options.longest_pause if self.partial else PAUSE_FRAMES
        if not self.unsettled or frame - self.unsettled[-1].segment.spoken[1] <= longest_pause:
            return []
        self.partial = []
        return self._settle()

    def finish(self) -> list[Detection]:
        """Take note that the audio has ended, and so has any sentence."""
        if self.arcs.strings and self.partial:
            ended = [self.arcs.extend(path, pieces, ended=True).path for path, pieces, _ in self.partial]
            self.best = min(ended, key=lambda path: path.cost)
        self.partial = []
        return self._settle()

    def _search(self, pieces: Pieces) -> tuple[LatticePath, list[_PartialPath]]:
        """Return the best path to the segment's end, and the partial paths that reach it. This is Viterbi's method."""
        last = len(pieces.nodes) - 1
        best_to = {0: self.best}
        partial = []
        # The whole segment comes first, so that its cost can rule out arcs before the network has to hear them.
        arcs = sorted(itertools.combinations(range(last + 1), 2), key=lambda arc: (arc[0], -arc[1]))
        for first, end in arcs:
            if first not in best_to:
                continue
            pause_cost = -self.options.pause_weight * pieces.nodes[end].log_odds
            continued = self.partial if first == 0 else []
            for path, begun, _ in [_PartialPath(best_to[first]), *continued]:
                if not begun and last in best_to:
                    least_cost = path.cost + pause_cost + pieces.least_cost_through(first, end)
                    if least_cost > best_to[last].cost:
                        continue
                spoken = (*begun, pieces.between(first, end))
                extension = self.arcs.extend(path, spoken)
                cost = extension.path.cost + pause_cost
                if end not in best_to or cost < best_to[end].cost:
                    best_to[end] = extension.path._replace(cost=cost)
                if end == last:
                    partial.append(_PartialPath(path, spoken, extension.partial_cost))
        return best_to[last], partial

    def _worth_waiting_for(self, partial: list[_PartialPath], pieces: Pieces) -> list[_PartialPath]:
        beam = math.inf if pieces.proposal.runs_on else self.options.partial_beam
        earliest_start = pieces.nodes[-1].end - _LONGEST_ENTRY_FRAMES
        best_few = sorted(partial, key=lambda path: path.cost)[:_MOST_PARTIAL_PATHS]
        within_beam = [path for path in best_few if path.cost < self.best.cost + beam]
        return [path for path in within_beam if path.pieces[0].spoken[0] > earliest_start]

    def _settle(self, hold_last: bool = False) -> list[Detection]:
        """Take the entries that every live path begins with off them all."""
        count = self._agreed(hold_last)
        nearby = self.last_final + self.best.detections
        final = [
            detection._replace(neighbours=_neighbours(detection, nearby)) for detection in self.best.detections[:count]
        ]
        if count:
            self.last_final = (self.best.detections[count - 1],)
        self.best = self.best.without_first(count)
        self.partial = [partial._replace(path=partial.path.without_first(count)) for partial in self.partial]

        starts = [partial.pieces[0].spoken[0] for partial in self.partial]
        starts += [detection.spoken[0] for detection in self.best.detections]
        first_open = min(starts, default=math.inf)
        self.unsettled = [proposal for proposal in self.unsettled if proposal.segment.spoken[1] > first_open]
        return final

    def _agreed(self, hold_last: bool) -> int:
        """Return how many entries all the live paths share at their start."""
        own = self.best.detections[:-1] if hold_last else self.best.detections
        count = 0
        for detection, *others in zip(own, *(partial.path.detections for partial in self.partial)):
            if any(other is not detection for other in others):
                break
            count += 1
        return count


def _neighbours(detection: Detection, nearby: Iterable[Detection]) -> tuple[Decoded, ...]:
    neighbours = []
    for other in nearby:
        pause = max(detection.spoken[0] - other.spoken[1], other.spoken[0] - detection.spoken[1])
        if other is not detection and pause < PAUSE_FRAMES:
            neighbours.append(other.decoded)
    return tuple(neighbours)
