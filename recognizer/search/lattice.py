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
from recognizer.search.arcs import ArcScorer, Detection, Found, LatticePath
from recognizer.search.decoder import Decoded
from recognizer.search.pieces import Piece, Pieces

_LONGEST_ENTRY_FRAMES = 2000  # speech is settled at the first pause after this, however short
_MOST_PARTIAL_PATHS = 2
_SPEAKER_FRAMES = 600
_UNEXPLAINED = 0.2  # of all that tells a sound from silence. An entry that leaves more is probably other speech


class _PartialPath(NamedTuple):
    """A path, and the pieces of an entry that has been begun after it."""

    path: LatticePath
    pieces: tuple[Piece, ...] = ()
    cost: float = math.inf  # if the entry turns out well


class SegmentSearch:
    """Serves one recording or stream. Each method returns what it makes final."""

    def __init__(self, arcs: ArcScorer, longest_pause: float | None = None) -> None:
        """`longest_pause` is in frames, and takes the place of the config's."""
        self.arcs = arcs
        self.options = arcs.options
        self.longest_pause = self.options.longest_pause if longest_pause is None else longest_pause
        self.best = LatticePath()  # to the end of the last proposal
        self.partial: list[_PartialPath] = []
        self.speech_end = 0  # the frame at which the last proposal ended
        self.speaker_level = -math.inf  # of the last entry that fitted its speech
        self.speaker_until = 0  # the frame at which that is forgotten
        self.last_final: tuple[Detection, ...] = ()  # the latest entry that is final, if there is one

    @property
    def open_from(self) -> float:
        """The first frame of the speech that is not yet final."""
        starts = [partial.pieces[0].spoken[0] for partial in self.partial]
        for path in [self.best, *(partial.path for partial in self.partial)]:
            starts += [frames_of(found)[0] for found in path.found]
        return min(starts, default=math.inf)

    def run(self, proposals: Iterable[Proposal]) -> Iterator[Detection]:
        """Yield the entries of a whole recording."""
        for proposal in proposals:
            yield from detections_in(self.push(proposal))
        yield from detections_in(self.finish())

    def push(self, proposal: Proposal) -> list[Found]:
        final = self.quiet_until(proposal.segment.spoken[0])
        start, end = proposal.segment.spoken
        if self.partial and start - self.speech_end < PAUSE_FRAMES:
            self.best = self.best._replace(cost=self.best.cost + self.arcs.cut_cost)
        self.speech_end = end
        pieces = self.arcs.pieces_of(proposal, self.speaker_level if start < self.speaker_until else -math.inf)
        self.best, partial = self._search(pieces)
        self._note_the_speaker()
        self.partial = self._worth_waiting_for(partial, pieces)
        return final + self._settle()

    def quiet_until(self, frame: int) -> list[Found]:
        """Take note that no further speech starts before `frame`."""
        if not self.partial or frame - self.speech_end <= self.longest_pause:
            return []
        self.partial = []
        return self._settle()

    def finish(self) -> list[Found]:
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
        flaw = math.inf  # of the best arc over the whole segment
        # The whole segment comes first, so that its cost can rule out arcs before the network has to hear them.
        arcs = sorted(itertools.combinations(range(last + 1), 2), key=lambda arc: (arc[0], -arc[1]))
        for first, end in arcs:
            if first not in best_to:
                continue
            pause_cost = self.arcs.cost_of_cut(pieces.nodes[end].log_odds) if end < last else 0.0
            continued = self.partial if first == 0 else []
            for path, begun, _ in [_PartialPath(best_to[first]), *continued]:
                if end < last and flaw < pause_cost + pieces.least_cost_of_parting(end):
                    continue
                if last in best_to and (end < last or not begun):
                    least_cost = path.cost + pause_cost + pieces.least_cost_through(first, end)
                    if least_cost > best_to[last].cost:
                        continue
                spoken = (*begun, pieces.between(first, end))
                extension = self.arcs.extend(path, spoken)
                cost = extension.path.cost + pause_cost
                if end not in best_to or cost < best_to[end].cost:
                    best_to[end] = extension.path._replace(cost=cost)
                    if (first, end) == (0, last):
                        flaw = extension.flaw
                if end == last:
                    partial.append(_PartialPath(path, spoken, extension.partial_cost))
        return best_to[last], partial

    def _note_the_speaker(self) -> None:
        """Other speech, such as a device's own answer, may be far louder than whoever gives the commands."""
        for detection in detections_in(self.best.found):
            decoded = detection.decoded
            if decoded.fit.total < _UNEXPLAINED * decoded.observed.against_silence().sum():
                self.speaker_level = decoded.level
                self.speaker_until = detection.spoken[1] + _SPEAKER_FRAMES

    def _worth_waiting_for(self, partial: list[_PartialPath], pieces: Pieces) -> list[_PartialPath]:
        beam = math.inf if pieces.proposal.runs_on else self.options.partial_beam
        earliest_start = pieces.nodes[-1].end - _LONGEST_ENTRY_FRAMES
        best_few = sorted(partial, key=lambda path: path.cost)[:_MOST_PARTIAL_PATHS]
        within_beam = [path for path in best_few if path.cost < self.best.cost + beam]
        return [path for path in within_beam if path.pieces[0].spoken[0] > earliest_start]

    def _settle(self) -> list[Found]:
        """Take what every live path begins with off them all."""
        count = self._agreed()
        nearby = [*self.last_final, *detections_in(self.best.found)]
        final = []
        for found in self.best.found[:count]:
            if isinstance(found, Detection):
                self.last_final = (found,)
                found = found._replace(neighbours=_neighbours(found, nearby))
            final.append(found)
        self.best = self.best.without_first(count)
        self.partial = [partial._replace(path=partial.path.without_first(count)) for partial in self.partial]
        return final

    def _agreed(self) -> int:
        """Return how many arcs all the live paths share at their start."""
        count = 0
        for found, *others in zip(self.best.found, *(partial.path.found for partial in self.partial)):
            if any(other is not found for other in others):
                break
            count += 1
        return count


def detections_in(found: Iterable[Found]) -> list[Detection]:
    return [detection for detection in found if isinstance(detection, Detection)]


def frames_of(found: Found) -> tuple[int, int]:
    """Return where the endpointer found its speech."""
    return found.proposed if isinstance(found, Detection) else found.spoken


def _neighbours(detection: Detection, nearby: Iterable[Detection]) -> tuple[Decoded, ...]:
    neighbours = []
    for other in nearby:
        pause = max(detection.spoken[0] - other.spoken[1], other.spoken[0] - detection.spoken[1])
        if other is not detection and pause < PAUSE_FRAMES:
            neighbours.append(other.decoded)
    return tuple(neighbours)
