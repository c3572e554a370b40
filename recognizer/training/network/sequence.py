"""Sequence training by lattice-free maximum mutual information (Povey et al., 2016), boosted (Povey et al., 2008).

Cross-entropy judges each frame alone, so a phone inserted for a few frames costs it little. This loss is
-log P(the utterance's string of states | its frames), summed over all timings, against every string that a
bigram of the states allows. That paper's denominator graph is a phone 4-gram. A state bigram needs no lexicon,
and spliced utterances are close to draws from it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.compiled import kernel
from recognizer.emissions.neural import Neural
from recognizer.units.base import SILENCE_STATES, number

_OTHER_TEMPO = 0.05  # how often a step covers one frame more, or one fewer
_NEGLIGIBLE = 1e-4  # a state's least share of the forward probability at a step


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
        options = network.options.sequence
        stride = network.options.stride
        phones = number(state.phone for state in network.units.states)
        self.scale = options.scale * stride
        self.boosts = np.exp(-options.boost * stride * (phones[:, None] == phones)).astype(np.float32)
        counts = np.zeros((len(phones), len(phones)))
        start, end = np.zeros((2, len(phones)))
        for states in labels:
            _count(states, stride, _OTHER_TEMPO, counts, start, end)
        totals = np.maximum(counts.sum(axis=1), 1)
        self.stay = np.clip(counts.diagonal() / totals, 0.01, 1)
        self.follows = counts > 0
        source, target = np.nonzero(self.follows)
        first = np.searchsorted(source, np.arange(len(phones) + 1))
        self.denominator = Chain(
            first, target, counts[source, target] / totals[source], start / start.sum(), end / totals
        )

    def add_gradient(self, error: np.ndarray, log_posteriors: np.ndarray, labels: Sequence[np.ndarray]) -> None:
        """Add to `error` the weighted loss's derivative by the logits of utterances that lie end to end."""
        network = self.network
        options = network.options
        share = options.dependent_weight
        log_priors = options.prior_weight * network.arrays["log_priors"]
        likelihoods = _scores_under_best(log_posteriors, log_priors, network.parents, share, self.scale)
        np.exp(likelihoods, out=likelihoods)
        start = 0
        for frames in labels:
            states = np.ascontiguousarray(frames[:: options.stride])
            steps = slice(start, start + len(states))
            start += len(states)
            by_state = _denominator_less_numerator(
                self.denominator, self.follows, self.stay, self.boosts, likelihoods[steps], states
            )
            # A softmax's normalizer is the same for every path, so it adds nothing.
            _add_to_heads(error[steps], by_state, network.parents, share, options.sequence.weight * self.scale)


@kernel
def _scores_under_best(
    log_posteriors: np.ndarray, log_priors: np.ndarray, parents: np.ndarray, share: float, scale: float
) -> np.ndarray:
    """Return (steps, states): the two heads' weighted mean, as `Neural.score` has it, times `scale`."""
    scores = np.empty((len(log_posteriors), len(parents)), log_posteriors.dtype)
    first = len(log_priors) - len(parents)  # of the dependent head's outputs
    scaled = np.empty(len(log_priors), log_posteriors.dtype)
    for t in range(len(scores)):
        for output in range(len(scaled)):
            scaled[output] = (log_posteriors[t, output] - log_priors[output]) * scale
        row = scores[t]
        dependent = scaled[first:]
        for state in range(len(row)):
            row[state] = share * dependent[state] + (1 - share) * scaled[np.uintp(parents[state])]
        best = row[0]
        for state in range(len(row)):
            best = max(best, row[state])
        for state in range(len(row)):
            row[state] -= best
    return scores


@kernel
def _add_to_heads(error: np.ndarray, by_state: np.ndarray, parents: np.ndarray, share: float, weight: float) -> None:
    first = error.shape[1] - len(parents)
    for t in range(len(by_state)):
        for state in range(len(parents)):
            if by_state[t, state]:
                error[t, first + state] += weight * share * by_state[t, state]
                error[t, parents[state]] += weight * (1 - share) * by_state[t, state]


@kernel
def _denominator_less_numerator(
    denominator: Chain,
    follows: np.ndarray,
    stay: np.ndarray,
    boosts: np.ndarray,
    likelihoods: np.ndarray,
    states: np.ndarray,
) -> np.ndarray:
    """Return each state's occupancy among all strings, less that in the utterance's own. No rows if there is none."""
    nothing = np.empty((0, len(stay)), likelihoods.dtype)
    string = [states[0]]
    for state in states:
        if state != string[-1]:
            if not follows[string[-1], state]:  # augmentation made a step that no path has: the loss has no floor
                return nothing
            string.append(state)
    if not denominator.start[string[0]] or not denominator.end[string[-1]]:
        return nothing

    in_order = np.empty((len(states), len(string)), likelihoods.dtype)
    boosted = np.empty_like(likelihoods)
    for t in range(len(states)):
        for place, state in enumerate(string):
            in_order[t, place] = likelihoods[t, state]
        for state in range(len(stay)):
            boosted[t, state] = likelihoods[t, state] * boosts[states[t], state]
    own = occupancy(_timings(string, stay), in_order, 0.0)
    result = occupancy(denominator, boosted, _NEGLIGIBLE)
    if not len(own) or not len(result):
        return nothing
    for t in range(len(states)):
        for place, state in enumerate(string):
            result[t, state] -= own[t, place]
    return result


@kernel
def _timings(string: list[int], stay: np.ndarray) -> Chain:
    """Return the chain of all timings of a string. Every path takes each step on, so those need no weight."""
    places = len(string)
    arcs = 2 * places - 1
    first = np.empty(places + 1, np.int64)
    target = np.empty(arcs, np.int64)
    probability = np.empty(arcs)
    for arc in range(arcs):  # a loop, then a step on
        target[arc] = (arc + 1) // 2
        probability[arc] = 1.0 if arc % 2 else stay[string[arc // 2]]
    for place in range(places + 1):
        first[place] = min(2 * place, arcs)
    start, end = np.zeros(places), np.zeros(places)
    start[0] = end[-1] = 1.0
    return Chain(first, target, probability, start, end)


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
    """Return each state's posterior at each frame, by forward-backward; no rows if no path gets through."""
    frames, states = likelihoods.shape
    first, target, probability, start, end = chain
    # The states that matter at frame t are `alive[bounds[t] : bounds[t + 1]]`, and `alpha` has their probabilities.
    alive = np.empty(frames * states, np.uint32)
    alpha = np.empty(frames * states)
    bounds = np.zeros(frames + 1, np.uintp)
    arriving = start.copy()
    for t in range(frames):
        total = 1e-300
        for state in range(states):
            arriving[state] *= likelihoods[t, state]
            total += arriving[state]
        count = bounds[t]
        for state in range(states):
            alive[count], alpha[count] = state, arriving[state]
            count += np.uintp(arriving[state] > negligible * total)
        bounds[t + 1] = count
        arriving[:] = 0.0
        for place in range(bounds[t], bounds[t + 1]):
            alpha[place] *= 1 / total
            share = alpha[place]
            for arc in range(np.uintp(first[alive[place]]), np.uintp(first[alive[place] + 1])):
                arriving[np.uintp(target[arc])] += share * probability[arc]

    posterior = np.zeros_like(likelihoods)
    beta = end.copy()
    ahead = np.zeros(states)
    for t in range(frames - 1, -1, -1):
        total = 0.0
        for place in range(bounds[t], bounds[t + 1]):
            source = alive[place]
            if t < frames - 1:
                onward = 0.0
                for arc in range(np.uintp(first[source]), np.uintp(first[source + 1])):
                    onward += probability[arc] * ahead[np.uintp(target[arc])]
                beta[source] = onward
            total += alpha[place] * beta[source]
        if total < 1e-300:
            return posterior[:0]
        ahead[:] = 0.0
        for place in range(bounds[t], bounds[t + 1]):
            source = alive[place]
            posterior[t, source] = alpha[place] * beta[source] / total
            ahead[source] = likelihoods[t, source] * beta[source] / total
    return posterior
