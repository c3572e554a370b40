"""Stops as strings of shared microsegments (Deng, Lennig and Mermelstein, 1990).

    initial /b d g/   [voice bar] burst
    initial /p t k/   burst+aspiration
    final /b d g/     voice bar [burst [final voiced aspiration]]
    final /p t k/     [silence] [burst+aspiration]
    /s/-stop-vowel    silence, then the burst of the voiced stop made at the same place

Brackets are null transitions with trained weights. Any other medial stop is one plain model. With `contexts`,
the six releases each come in a front and a nonfront form, and `separate` makes those the paper's 15 models.

The paper segmented by hand, and we start from an automatic alignment, which needs two constraints. Aspiration
comes only after a burst, or the shared aspiration model learns to swallow the bursts. A final /p t k/ keeps at
least one of its parts, or *high* and *height* would be the same word.
`medial` is the analysis that the paper leaves as future work.
"""

from recognizer.hmm import graph
from recognizer.hmm.graph import CERTAIN, NULL, Graph, Node
from recognizer.language.phones import EDGE, ENGLISH, STOPS, Pronunciation, is_vowel, plain
from recognizer.units.phones import PhoneOptions, Phones

_VOICED = {"P": "B", "T": "D", "K": "G"}
_CLOSURE_STATES, _BURST_STATES, _ASPIRATION_STATES, _VOICELESS_RELEASE_STATES = 2, 2, 3, 4


class MicrosegmentOptions(PhoneOptions, frozen=True, tag="microsegments"):
    contexts: bool = False  # each release has a form for front vowels and one for the others
    separate: bool = False  # the two forms of a release share no covariance and no transition weights
    medial: bool = False  # also take apart medial stops and those in clusters


class Microsegments(Phones):
    Options = MicrosegmentOptions
    needs_english = "the table of stops and of front vowels"

    def declare(self) -> None:
        super().declare()
        voice_bar = self.model("voice-bar", _CLOSURE_STATES, "B")
        silence = self.model("closure", _CLOSURE_STATES, "T")
        aspiration = self.model("voiced-aspiration", _ASPIRATION_STATES, "D")
        self._stops: dict[tuple[str, str, str], Graph] = {}
        contexts = ("front", "nonfront") if self.options.contexts else ("",)
        for context in contexts:
            for voiceless, voiced in _VOICED.items():
                burst = self._release("burst", _BURST_STATES, voiced, context)
                aspirated = self._release("burst+aspiration", _VOICELESS_RELEASE_STATES, voiceless, context)
                final_release = graph.sequence([burst, self._maybe(aspiration, "final aspiration")])
                layouts = {
                    (voiced, "initial"): [self._maybe(voice_bar, "initial voice bar"), burst],
                    (voiced, "final"): [voice_bar, self._maybe(final_release, "final burst")],
                    (voiceless, "initial"): [aspirated],
                    (voiceless, "final"): [self._either_or_both(silence, aspirated)],
                    (voiceless, "after s"): [silence, burst],
                }
                if self.options.medial:
                    layouts |= {
                        (voiced, "released"): [voice_bar, burst],
                        (voiceless, "released"): [silence, aspirated],
                        (voiced, "in cluster"): [voice_bar, self._maybe(burst, "cluster burst")],
                        (voiceless, "in cluster"): [silence, self._maybe(aspirated, "cluster release")],
                    }
                self._stops |= {(*key, context): graph.sequence(parts) for key, parts in layouts.items()}

    def expand(self, pronunciation: Pronunciation) -> list[Graph]:
        graphs = super().expand(pronunciation)
        for index, phone in enumerate(pronunciation):
            if phone in STOPS and (place := self._place(pronunciation, index)):
                context = _vowel_context(pronunciation, index, place) if self.options.contexts else ""
                graphs[index] = self._stops[phone, place, context]
        return graphs

    def _release(self, kind: str, length: int, stop: str, context: str) -> Graph:
        name = f"{stop}-{kind}"
        label = f"{name}.{context}" if context else name
        if self.options.separate:
            return self.model(label, length, stop)
        release = self.model(name, length, stop, context)
        return release._replace(labels=(label,) * len(release.labels))

    def _place(self, phones: Pronunciation, index: int) -> str | None:
        before, stop, after = (EDGE, *phones, EDGE)[index : index + 3]
        if EDGE in (before, after):
            return "final" if after == EDGE else "initial"
        sonorant_next = is_vowel(after) or ENGLISH[after].manner in ("liquid", "glide")
        opens_syllable = sonorant_next if self.options.medial else is_vowel(after)
        if before == "S" and stop in ("P", "T", "K") and opens_syllable:
            return "after s"
        flap = stop in ("T", "D") and (is_vowel(before) or before == "R") and after.endswith("0")
        if not self.options.medial or flap:
            return None
        return "released" if sonorant_next else "in cluster"

    def _maybe(self, part: Graph, name: str) -> Graph:
        return graph.optional(part, self.pair(name))

    def _either_or_both(self, closure: Graph, release: Graph) -> Graph:
        closes, releases = self.pair("final closure"), self.pair("final release")
        into_closure = Node(NULL, [(1, closes)])
        into_release = Node(NULL, [(1, releases), (len(closure.labels) + 2, closes + 1)])
        end = Node(NULL, [(1, CERTAIN), (len(release.labels) + 2, releases + 1)])
        first, second, last = (graph.from_nodes([node]) for node in (into_closure, into_release, end))
        return graph.sequence([first, closure, second, release, last])


def _vowel_context(phones: Pronunciation, index: int, place: str) -> str:
    """Class the nearest vowel by the end that faces the stop: /ay/ and /oy/ start nonfront and end front."""
    before = [ENGLISH[plain(phone)].ends for phone in reversed(phones[:index]) if is_vowel(phone)]
    after = [ENGLISH[plain(phone)].starts for phone in phones[index:] if is_vowel(phone)]
    nearest = before + after if place in ("final", "in cluster") else after + before
    return "front" if nearest[:1] == ["front"] else "nonfront"
