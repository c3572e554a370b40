"""Sequence training by lattice-free maximum mutual information (Povey et al., 2016), boosted (Povey et al., 2008).

Cross-entropy judges each frame alone, so a phone inserted for a few frames costs it little. This loss is
-log P(the utterance's string of states | its frames), summed over all timings, against every string that a
bigram of the states allows. That paper's rivals come from a phone 4-gram. A state bigram needs no lexicon,
and spliced utterances are close to draws from it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.emissions.neural import Neural
from recognizer.units.base import SILENCE_STATES, number

_OTHER_TEMPO = 0.05  # how often a step covers one frame more, or one fewer
_NEGLIGIBLE = 1e-4  # a rival's share of the forward probability at a step


class Chain(NamedTuple):
    """A Markov chain. The arcs out of a state run from its `first` up to the next state's."""

    first: np.ndarray
    target: np.ndarray
    probability: np.ndarray
    start: np.ndarray
    end: np.ndarray


class SequenceLoss:
    def __init__(self, network: Neural, labels: Iterable[np.ndarray]) -> None:
        """`labels` has each training utterance's state at each frame."""
        self.network = network
        options, stride = network.options.sequence, network.options.stride
        phones = number(state.phone for state in network.units.states)
        self.scale = options.scale * stride
        self.handicaps = np.exp(-options.boost * stride * (phones[:, None] == phones)).astype(np.float32)
        self.to_parents = np.eye(network.heads[0].stop, dtype=np.float32)[network.parents]
        counts = np.zeros((len(phones), len(phones)))
        start, end = np.zeros((2, len(phones)))
        for states in labels:
            _count(states, stride, _OTHER_TEMPO, counts, start, end)
        totals = np.maximum(counts.sum(axis=1), 1)
        self.stay = np.clip(counts.diagonal() / totals, 0.01, 1)
        self.follows = counts > 0
        source, target = np.nonzero(self.follows)
        first = np.searchsorted(source, np.arange(len(phones) + 1))
        self.rivals = Chain(first, target, counts[source, target] / totals[source], start / start.sum(), end / totals)

    def gradient(self, log_posteriors: np.ndarray, labels: Sequence[np.ndarray]) -> np.ndarray:
        """Return the weighted loss's derivative by the logits of utterances that lie end to end."""
        options = self.network.options
        scores = self.network.mix(log_posteriors - options.prior_weight * self.network.arrays["log_priors"])
        steps = [states[:: options.stride] for states in labels]
        utterances = np.split(scores, np.cumsum([len(states) for states in steps])[:-1])
        by_state = options.sequence.weight * np.concatenate(list(map(self._by_scores, utterances, steps)))
        # A softmax's normalizer is the same for every path, so it adds nothing.
        share = options.dependent_weight
        return np.hstack([(1 - share) * (by_state @ self.to_parents), share * by_state])

    def _by_scores(self, scores: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Return the derivative by the (steps, states) scores of one utterance."""
        string = states[np.append(True, states[1:] != states[:-1])]
        if not self._among_rivals(string):  # augmentation made a step that the bigram lacks: the loss has no floor
            return np.zeros_like(scores)
        likelihoods = np.exp(self.scale * (scores - scores.max(axis=1, keepdims=True)))
        gradient = occupancy(self.rivals, likelihoods * self.handicaps[states], _NEGLIGIBLE)
        own = occupancy(self._in_order(string), likelihoods.take(string, axis=1), 0.0)
        if not gradient.any() or not own.any():
            return np.zeros_like(gradient)
        np.subtract.at(gradient.T, string, own.T)
        return self.scale * gradient

    def _among_rivals(self, string: np.ndarray) -> bool:
        ends_fit = self.rivals.start[string[0]] and self.rivals.end[string[-1]]
        return bool(ends_fit and self.follows[string[:-1], string[1:]].all())

    def _in_order(self, string: np.ndarray) -> Chain:
        """Return the chain of all timings of a string. Every path takes each step on, so those need no weight."""
        places = np.arange(len(string))
        target = np.arange(1, 2 * len(string)) // 2
        probability = np.ones(len(target))
        probability[::2] = self.stay[string]
        start, end = 1.0 * (places == 0), 1.0 * (places == places[-1])
        return Chain(np.append(2 * places, len(target)), target, probability, start, end)


@kernel
def _count(
    states: np.ndarray, stride: int, other_tempo: float, pairs: np.ndarray, start: np.ndarray, end: np.ndarray
) -> None:
    for lag in range(stride - 1, stride + 2):
        for t in range(len(states) - lag):
            pairs[states[t], states[t + lag]] += 1.0 if lag == stride else other_tempo
    # Augmentation may cut off any part of the silence at either end.
    for state in states:
        start[state] += 1
        if state >= SILENCE_STATES:
            break
    for state in states[::-1]:
        end[state] += 1
        if state >= SILENCE_STATES:
            break


@kernel
def occupancy(chain: Chain, likelihoods: np.ndarray, negligible: float) -> np.ndarray:
    """Return each state's posterior at each frame, by forward-backward; all zero if no path gets through."""
    frames, states = likelihoods.shape
    first, target, probability, start, end = chain
    alpha, posterior = np.zeros((frames + 1, states)), np.zeros_like(likelihoods)
    alpha[0] = start
    for t in range(frames):
        now, then = alpha[t], alpha[t + 1]
        now *= likelihoods[t]
        now /= max(now.sum(), 1e-300)
        for state in range(states):
            if now[state] > negligible:
                for arc in range(np.uintp(first[state]), np.uintp(first[state + 1])):
                    then[np.uintp(target[arc])] += now[state] * probability[arc]
    beta, ahead = end.copy(), np.zeros(states)
    for t in range(frames - 1, -1, -1):
        now, total = alpha[t], 0.0
        for state in range(states):
            if now[state] <= negligible:
                beta[state] = 0.0
            elif t < frames - 1:
                onward = 0.0
                for arc in range(np.uintp(first[state]), np.uintp(first[state + 1])):
                    onward += probability[arc] * ahead[np.uintp(target[arc])]
                beta[state] = onward
            total += now[state] * beta[state]
        if total < 1e-300:
            return np.zeros_like(likelihoods)
        for state in range(states):
            posterior[t, state] = now[state] * beta[state] / total
            ahead[state] = likelihoods[t, state] * beta[state] / total
    return posterior
