"""States made of overlapping articulatory features (Deng, Ramsay and Sun, 1997, section 5).

A segment has a value, or U for unspecified, on each of five tiers. Its neighbours' values may spread into it,
from the left or from the right but not both at once. Every such bundle is a state, and one state may follow
another if no tier's source moves back. Equal bundles share one distribution, in whatever word they arise.

We add the back-off: a bundle that was rare or unseen in training sheds spread features until it is a known one.
Branches are trained in a form that carries over to unseen words. The states that may come next are offered in turn,
nearest first, and each bundle has one probability of being entered when it is offered.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import msgspec

from recognizer.hmm import graph
from recognizer.hmm.graph import CERTAIN, NULL, Graph, Node
from recognizer.language.phones import Pronunciation, plain, read_table
from recognizer.options import Choice, Count, Small
from recognizer.units.base import State, Token, Units

TIERS = ("lips", "blade", "dorsum", "velum", "larynx")
UNSPECIFIED = "U"

Segment = tuple[str, ...]  # a value on each tier
Sources = tuple[int, ...]  # for each tier, the offset of the segment that its value comes from
Window = tuple[Segment | None, ...]  # a segment between `span` neighbours on each side; None is past the edge


class ArticulatoryOptions(Choice, frozen=True, tag="articulatory"):
    span: Annotated[int, msgspec.Meta(ge=0, le=2)] = 1  # how many segments away a feature may spread
    least_tokens: Count = 5  # a bundle that fewer tokens may pass through backs off
    home_states: Small = 1  # the paper has one state for a segment's own bundle; more make it last longer
    trained_branches: bool = False  # or else all the states that may come next are equally likely


@functools.cache
def segments() -> dict[str, list[Segment]]:
    """Return each phone's segments: two for a diphthong or an affricate."""
    table: dict[str, list[Segment]] = {}
    for row in read_table("articulation.tsv"):
        table.setdefault(row["phone"], []).append(tuple(row[tier] for tier in TIERS))
    return table


def windows(pronunciation: Pronunciation, span: int) -> list[list[Window]]:
    """Return the window of each segment of each phone."""
    phones = [segments().get(phone) or segments()[plain(phone)] for phone in pronunciation]
    padded = (*[None] * span, *itertools.chain(*phones), *[None] * span)
    starts = itertools.accumulate(map(len, phones), initial=0)
    return [
        [padded[at : at + 2 * span + 1] for at in range(start, start + len(phone))]
        for start, phone in zip(starts, phones)
    ]


def enumerate_states(window: Window) -> list[Sources]:
    """Return a segment's states in an order that no transition runs against (the paper's steps 2 and 3)."""
    states: set[Sources] = set()
    for side in (-1, 1):
        states.update(itertools.product(*([0, *_spreading(window, tier, side)] for tier in range(len(TIERS)))))
    return sorted(states, key=lambda sources: (sum(sources), sources))


def precedes(before: Sources, after: Sources) -> bool:
    """The partial order of transitions, skips included (step 4)."""
    return before != after and all(map(int.__le__, before, after))


def bundle(window: Window, sources: Sources) -> str:
    """Name a state by its values, with `l:` or `r:` on those that spread from the left or the right."""
    values = []
    for tier, offset in enumerate(sources):
        value = _segment_at(window, offset)[tier]
        if offset < 0:
            value = "l:" + value
        elif offset > 0:
            value = "r:" + value
        values.append(value)
    return " ".join(values)


def _segment_at(window: Window, offset: int) -> Segment:
    """Return the segment at an offset from the middle, which must lie within the word."""
    segment = window[len(window) // 2 + offset]
    assert segment is not None
    return segment


def _spreading(window: Window, tier: int, side: int) -> Iterator[int]:
    """Yield the offsets on one side whose value on a tier reaches the middle segment."""
    middle = len(window) // 2
    home = _segment_at(window, 0)
    for offset in range(side, side * (middle + 1), side):
        neighbour = window[middle + offset]
        if neighbour is None or neighbour[tier] == UNSPECIFIED:
            return
        if neighbour[tier] != home[tier]:
            yield offset


class Articulatory(Units):
    Options = ArticulatoryOptions
    needs_english = "the table of articulatory features"

    @classmethod
    def learn(cls, options: ArticulatoryOptions, phones: tuple[str, ...], tokens: Iterable[Token]) -> Any:
        """Return the overlapped bundles that enough tokens may pass through, each with a phone to shrink toward."""
        seen = Counter(
            (plain(token.pronunciation[token.place]), window)
            for token in tokens
            for window in windows(token.pronunciation, options.span)[token.place]
        )
        counts: dict[str, Counter[str]] = {}
        for (phone, window), count in seen.items():
            for name in {bundle(window, sources) for sources in enumerate_states(window) if any(sources)}:
                counts.setdefault(name, Counter())[phone] += count
        return {
            name: each.most_common(1)[0][0]
            for name, each in sorted(counts.items())
            if each.total() >= options.least_tokens
        }

    def declare(self) -> None:
        self._known: dict[str, list[State]] = {}
        # Each segment's own bundle. In reverse, so that one that several phones share goes to the first in the table.
        homes = {" ".join(segment): plain(phone) for phone, each in reversed(segments().items()) for segment in each}
        for name, phone in (homes | self.learned).items():
            length = self.options.home_states if name in homes else 1
            self._known[name] = [State(name, position, length, phone) for position in range(length)]
            for state in self._known[name]:
                self.state(state)
            if self.options.trained_branches:
                self._entering(name)
        self._segment = functools.lru_cache(1 << 15)(self._build)

    def expand(self, pronunciation: Pronunciation) -> list[Graph]:
        return [graph.sequence(list(map(self._segment, phone))) for phone in windows(pronunciation, self.options.span)]

    def _build(self, window: Window) -> Graph:
        """Lay out a segment. It starts in a state that nothing precedes and ends in one that nothing follows."""
        order = enumerate_states(window)
        known = [self._backed_off(window, sources) for sources in order]
        ways_in: list[list[tuple[int, int]]] = [[] for _ in order]  # (the number of a node, a weight)
        nodes: list[Node] = []
        labels: list[str] = []
        for index, sources in enumerate(order):
            if not ways_in[index]:  # nothing precedes it, so it is entered from the start
                ways_in[index].append((0, CERTAIN))
            arcs = [(len(nodes) + 1 - node, weight) for node, weight in ways_in[index]]
            for state in known[index]:
                nodes.append(Node(self.state(state), [(0, self.loop(state)), *arcs]))
                arcs = [(1, self.loop(state) + 1)]
            nodes.append(Node(NULL, arcs))
            onward = [later for later in range(index, len(order)) if precedes(sources, order[later])]
            for later in onward:
                if not self.options.trained_branches:
                    ways_in[later].append((len(nodes), graph.share(len(onward))))
                elif later == onward[-1]:
                    ways_in[later].append((len(nodes), CERTAIN))
                else:
                    enter = self._entering(known[later][0].model)
                    ways_in[later].append((len(nodes), enter))
                    nodes.append(Node(NULL, [(1, enter + 1)]))
            labels += [bundle(window, sources)] * (len(nodes) - len(labels))
        return graph.from_nodes(nodes)._replace(labels=tuple(labels))

    def _entering(self, name: str) -> int:
        """Return the weights of entering a bundle and of passing it by."""
        return self.pair(f"enter {name}")

    def _backed_off(self, window: Window, sources: Sources) -> list[State]:
        """Return the states of the known bundle that keeps the most of these spread features."""
        choices = itertools.product(*([offset, 0] if offset else [0] for offset in sources))
        names = (bundle(window, each) for each in sorted(choices, key=lambda each: each.count(0)))
        return next(self._known[name] for name in names if name in self._known)
