"""Word-internal triphones whose states are tied by decision trees, so that every context has a model."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from recognizer.hmm.batch import GraphBatch
from recognizer.hmm.graph import NULL, STATE, Graph
from recognizer.language.phones import EDGE, ENGLISH, Pronunciation, is_english, plain, unstressed
from recognizer.options import Count, Natural
from recognizer.units import tree
from recognizer.units.assembler import Assembler
from recognizer.units.base import Token
from recognizer.units.phones import Allophones, PhoneOptions, Phones


class TiedOptions(PhoneOptions, frozen=True, tag="tied-triphones"):
    most_splits: Natural = 1000  # of all the trees together
    frames_a_split: Count = 250  # one split is made for each so many frames of training data
    least_frames: Count = 60  # in a leaf

    def __post_init__(self) -> None:
        if self.outputs == "arcs":
            raise ValueError("'tied-triphones' units tie states, so they cannot have outputs on arcs")


class TiedTriphones(Phones):
    """Leaf 0 of each tree is the context-independent state itself; other leaves are that state in a context."""

    Options = TiedOptions

    @classmethod
    def learn(cls, options: TiedOptions, phones: tuple[str, ...], tokens: Iterable[Token]) -> Any:
        allophones = Allophones(options.split, phones)
        symbols = [*phones, EDGE]
        seen: dict[str, dict[tuple[int, int], np.ndarray]] = defaultdict(dict)
        totals: dict[str, Any] = defaultdict(float)
        for pronunciation, place, features, progress in tokens:
            name, padded = allophones(pronunciation)[place], (EDGE, *unstressed(pronunciation), EDGE)
            left, phone, right = padded[place : place + 3]
            context = symbols.index(left), symbols.index(right)
            length = allophones.length(name, options.states, options.length_factor)
            in_state = (progress * length).astype(int) == np.arange(length)[:, None]
            moments = in_state @ np.hstack([np.ones((len(features), 1)), features, features**2])
            seen[name][context] = seen[name].get(context, 0) + moments
            totals[phone] += moments.sum(axis=0)

        questions = _class_questions() if is_english(phones) else _clustered_questions(totals)
        questions += [[symbol] for symbol in symbols]
        roots = {}
        for name, contexts in sorted(seen.items()):
            for position, moments in enumerate(np.stack(list(contexts.values()), axis=1)):
                roots[f"{name} {position}"] = tree.Contexts(np.array(list(contexts)), moments)
        frames = int(sum(total[0] for total in totals.values()))
        splits = min(options.most_splits, frames // options.frames_a_split)
        table = np.array([np.isin(symbols, question) for question in questions])
        trees = tree.grow(list(roots.values()), table, splits, options.least_frames)
        return {"questions": questions, "trees": dict(zip(roots, trees))}

    def declare(self) -> None:
        super().declare()
        symbols = [*self.phones, EDGE]
        self._numbers = {symbol: number for number, symbol in enumerate(symbols)}
        questions = np.array([[symbol in question for symbol in symbols] for question in self.learned["questions"]])
        # What each context-independent state becomes between two phones. A last entry maps NULL to NULL.
        self._tying = np.full((len(symbols), len(symbols), self.independent_states + 1), NULL, np.int32)
        for index, state in enumerate(self.states[: self.independent_states]):
            root = self.learned["trees"].get(f"{state.model} {state.position}", 0)
            leaves = tree.leaves(root)
            ids = np.zeros(max(leaves) + 1, np.int32)
            for leaf in leaves:
                ids[leaf] = index if leaf == 0 else self.state(state._replace(context=str(leaf)))
            self._tying[:, :, index] = ids[tree.tabulate(root, questions)]

    def in_context(self, left: str, phone: str, right: str) -> Graph:
        model = super().in_context(left, phone, right)
        arcs = model.arcs.copy()
        arcs[:, STATE] = self._tying[self._numbers[plain(left)], self._numbers[plain(right)]].take(arcs[:, STATE])
        return Graph(arcs.tobytes(), model.labels)

    def batch(self, pronunciations: Sequence[Pronunciation]) -> GraphBatch:
        return self._assembler(pronunciations)

    def phone_lengths(self, pronunciation: Pronunciation, path: np.ndarray) -> list[int]:
        return self.independent.phone_lengths(pronunciation, path)  # tying changes no graph's shape

    @functools.cached_property
    def _assembler(self) -> Assembler:
        return Assembler(self, self._tying)


def _class_questions() -> list[list[str]]:
    """Ask about each value in the phone table, and each pair of them, both together and as alternatives."""
    classes: dict[tuple[str, object], set[str]] = defaultdict(set)
    for name, phone in ENGLISH.items():
        for column in ("manner", "place", "voiced", "starts", "ends"):
            classes[column, getattr(phone, column)].add(name)
    sets = [*classes.values(), *({EDGE} | members for members in classes.values())]
    for ((column, _), some), ((other_column, _), others) in itertools.combinations(classes.items(), 2):
        sets.append(some | others if column == other_column else some & others)
    return sorted(map(list, {tuple(sorted(members)) for members in sets if len(members) > 1}))


def _clustered_questions(totals: dict[str, np.ndarray]) -> list[list[str]]:
    """Without a phone table, ask about the clusters that the phones' mean features form."""
    from scipy.cluster.hierarchy import linkage

    clusters = [[phone] for phone in sorted(totals)]
    if len(clusters) < 2:
        return []
    moments = np.array([totals[phone] for phone in sorted(totals)])  # a count, the sums, and the sums of squares
    means, _ = np.split(moments[:, 1:] / moments[:, :1], 2, axis=1)
    for first, second, _, _ in linkage(means, "ward"):
        clusters.append(clusters[int(first)] + clusters[int(second)])
    return clusters[len(totals) :]
