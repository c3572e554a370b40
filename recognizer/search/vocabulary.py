"""A vocabulary compiled for the search: the syllable network, and the tree of pronunciations over it.

The *network* factors every syllable into a prefix tree of onsets, the nuclei and a prefix tree of codas, and
loops from codas back to onsets. Each of its nodes is one allophone. Every word is a path through it, and the
*tree* is the prefix tree of those paths, stored in preorder. An entry of several words has no place in the tree.
"""

import bisect
import functools
import hashlib
import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.archive import Arrays, cached_arrays, pack_json, unpack_json
from recognizer.language.lexicon import Lexicon
from recognizer.language.lexicon.frequencies import headwords, log_frequency
from recognizer.language.lexicon.syllables import Syllable, syllabify
from recognizer.language.phones import EDGE, VOWELS, Pronunciation
from recognizer.parallel import progress
from recognizer.units.phones import Allophones

log = logging.getLogger(__name__)

# The network's first three nodes are junctions: the places where each part of a syllable begins.
ONSET, NUCLEUS, CODA, JUNCTIONS = range(4)
NO_EXIT = -1
_LAYOUT = 3  # raise it when the arrays, the syllable rules, the word frequencies or the headwords change
_WORTH_CACHING = 2000  # words


class Vocabulary(NamedTuple):
    # For each node of the network:
    allophone: np.ndarray
    parent: np.ndarray  # the node or junction before it
    exit: np.ndarray  # the junction after it, if a syllable's part can end here
    # For each node of the tree:
    network_node: np.ndarray
    subtree_end: np.ndarray
    first_pronunciation: np.ndarray  # those that end at `node` run up to `first_pronunciation[node + 1]`
    # For each pronunciation:
    spelled: np.ndarray  # its phones, as text that starts at `spelled_at`
    spelled_at: np.ndarray
    homophones: np.ndarray  # its words, commonest first, starting at `homophones_at`
    homophones_at: np.ndarray
    # For each word:
    log_frequency: np.ndarray
    is_headword: np.ndarray  # or else one that the user added
    words: list[str]

    # A memoryview gives plain numbers, several times faster than indexing an array does.
    def pronunciation(self, index: int) -> Pronunciation:
        at = self.spelled_at.data
        return tuple(str(self.spelled.data[at[index] : at[index + 1]], "utf-8").split())

    def words_of(self, index: int) -> list[int]:
        at = self.homophones_at.data
        return self.homophones.data[at[index] : at[index + 1]].tolist()

    def number_of(self, word: str) -> int | None:
        at = bisect.bisect_left(self.words, word)
        return at if self.words[at : at + 1] == [word] else None

    def pronunciations_at(self, places: np.ndarray) -> list[int]:
        """Return the number of the pronunciation that each place in `homophones` belongs to."""
        return (np.searchsorted(self.homophones_at, places, "right") - 1).tolist()


def load_vocabulary(
    lexicon: Lexicon, words: list[str] | None, allophones: Allophones, others: Sequence[str] = ()
) -> Vocabulary:
    """Compile `words`, which are sorted, or else the whole lexicon. Large vocabularies are cached by their contents."""
    if words is not None and len(words) < _WORTH_CACHING:
        return compile_vocabulary(lexicon, words, allophones, others)

    def compiled() -> Arrays:
        log.info("compiling the vocabulary; later runs start faster")
        whole = sorted(lexicon) if words is None else words
        vocabulary = compile_vocabulary(lexicon, whole, allophones)
        return vocabulary._asdict() | {"words": pack_json(vocabulary.words)}

    key = hashlib.sha256(repr((_LAYOUT, lexicon.digest(), words, allophones.split)).encode()).hexdigest()
    arrays = cached_arrays("vocabulary", key, compiled)
    return Vocabulary(words=unpack_json(arrays.pop("words")), **arrays)


def compile_vocabulary(
    lexicon: Lexicon, words: list[str], allophones: Allophones, others: Sequence[str] = ()
) -> Vocabulary:
    """`others` are no entries, but the filler should be able to say them."""
    added = {*lexicon.added, *lexicon.derived, *lexicon.readings}
    frequency = [log_frequency(word, added=word in added) for word in words]
    words_of: dict[str, list[int]] = {}  # each pronunciation, as text; the commonest word first
    for index in sorted(range(len(words)), key=lambda index: -frequency[index]):
        if words[index] not in lexicon.readings:
            for pronunciation in lexicon[words[index]]:
                words_of.setdefault(" ".join(pronunciation), []).append(index)

    network = _GrowingNetwork(allophones, lexicon.english)
    paths = sorted((network.path(tuple(text.split())), text) for text in progress(words_of, "vocabulary"))
    for word in (*others, *lexicon.words_within(words)):
        for pronunciation in lexicon[word]:
            network.path(pronunciation)
    nodes, subtree_end, first_pronunciation = _prefix_tree([path for path, _ in paths])

    integers = functools.partial(np.array, dtype=np.int32)
    spelled = [text.encode() for _, text in paths]
    return Vocabulary(
        allophone=integers(network.allophone),
        parent=integers(network.parent),
        exit=integers(network.exit),
        network_node=integers(nodes),
        subtree_end=integers(subtree_end),
        first_pronunciation=integers([*first_pronunciation, len(paths)]),
        spelled=np.frombuffer(b"".join(spelled), np.uint8),
        spelled_at=integers(np.cumsum([0, *map(len, spelled)])),
        homophones=integers([word for _, text in paths for word in words_of[text]]),
        homophones_at=integers(np.cumsum([0, *(len(words_of[text]) for _, text in paths)])),
        log_frequency=np.array(frequency),
        is_headword=np.array([word in added or word in headwords() for word in words], bool),
        words=words,
    )


def _prefix_tree(paths: list[tuple[int, ...]]) -> tuple[list[int], list[int], list[int]]:
    """Return, for each node in preorder: its node of the network, the end of its subtree, and its first path.

    The paths are sorted.
    """
    nodes = [ONSET]
    subtree_end = [0]
    first_path = [0]
    branch = [0]  # the nodes from the root to the end of the last path
    for index, path in enumerate(paths):
        shared = 0
        for own, other in zip(path, paths[index - 1] if index else ()):
            if own != other:
                break
            shared += 1
        while len(branch) > shared + 1:
            subtree_end[branch.pop()] = len(nodes)
        for node in path[shared:]:
            branch.append(len(nodes))
            nodes.append(node)
            subtree_end.append(0)
            first_path.append(index)
    for node in branch:
        subtree_end[node] = len(nodes)
    return nodes, subtree_end, first_path


class _GrowingNetwork:
    """The syllable network while it grows. It starts with every single phone, so that it can say anything."""

    def __init__(self, allophones: Allophones, english: bool) -> None:
        self.allophones = allophones
        self.english = english
        self.numbers = {name: index for index, name in enumerate(allophones.phone_of)}
        self.allophone = [0] * JUNCTIONS
        self.parent = [0] * JUNCTIONS
        self.exit = [NO_EXIT] * JUNCTIONS
        self.children: dict[tuple[int, str], int] = {}
        self._cached_part = functools.cache(self._part_between)
        for name, phone in allophones.phone_of.items():
            is_consonant = english and phone not in VOWELS
            junctions = (ONSET, CODA) if is_consonant else (NUCLEUS,)
            for junction in junctions:
                self._part(junction, [name])

    def path(self, pronunciation: Pronunciation) -> tuple[int, ...]:
        # Without a table of vowels, every phone is a nucleus and the network is a plain loop.
        syllables = syllabify(pronunciation) if self.english else [Syllable((), (p,), ()) for p in pronunciation]
        padded = EDGE, *pronunciation, EDGE
        path: list[int] = []
        for syllable in syllables:
            for junction, part in enumerate(syllable):
                if part:
                    path += self._cached_part(junction, padded[len(path) : len(path) + len(part) + 2])
        return tuple(path)

    def _part_between(self, junction: int, padded: Pronunciation) -> list[int]:
        """`padded` has the phones of an onset, nucleus or coda, and a neighbour on each side."""
        return self._part(junction, self.allophones(padded)[1:-1])

    def _part(self, junction: int, names: list[str]) -> list[int]:
        nodes = []
        node = junction
        for name in names:
            if (node, name) not in self.children:
                self.children[node, name] = len(self.parent)
                self.allophone.append(self.numbers[name])
                self.parent.append(node)
                self.exit.append(NO_EXIT)
            node = self.children[node, name]
            nodes.append(node)
        self.exit[node] = (junction + 1) % JUNCTIONS
        return nodes
