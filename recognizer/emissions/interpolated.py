"""Vowel transitions by the locus theory (Deng, Kenny, Lennig and Mermelstein, 1992).

A transitional state's mean is `weight * locus + (1 - weight) * steady state` (equation 1), so the means of
all vowel states are `design @ parameters`, and the appendix's linear system is that regression's normal
equations. The paper solves it for one covariance. We weigh each state by its own precision, which is the same
system then and stays exact with two. A ridge holds an unheard consonant's locus at the mean of all vowels.
"""

import functools
from typing import Annotated, Any, Literal

import msgspec
import numpy as np

from recognizer.emissions import backoff
from recognizer.emissions.gaussian import Gaussian, GaussianOptions
from recognizer.language.phones import ENGLISH
from recognizer.options import Fraction
from recognizer.units.base import State
from recognizer.units.loci import TRANSITIONAL, has_transitions, is_transitional


class InterpolatedOptions(GaussianOptions, frozen=True, tag="interpolated"):
    vowel_covariance: Literal["pooled", "one", "two", "two-blocks"] = "one"  # as for `gaussian`
    # The locus's share, from the state beside the consonant inward.
    weights: Annotated[tuple[Fraction, ...], msgspec.Meta(min_length=2, max_length=2)] = (2 / 3, 1 / 3)
    locus_by_state: bool = False  # the outer and the inner transitional state each have a locus of their own
    locus_by_vowel_class: bool = False  # a consonant has one locus each for front, back and round vowels


class Interpolated(Gaussian):
    Options = InterpolatedOptions
    needs_units = ("loci",)

    def terms(self, state: State) -> list[tuple[Any, float]]:
        """Return the parameters that a vowel state's mean is made of, with their weights."""
        if not is_transitional(state):
            return [((state.model, state.position), 1.0)]
        leading = state.position < TRANSITIONAL
        steady = (state.model, TRANSITIONAL if leading else state.length - TRANSITIONAL - 1)
        if not state.context:
            return [(steady, 1.0)]
        step = state.position if leading else state.length - 1 - state.position
        vowel = ENGLISH[state.phone]
        vowel_class = vowel.starts if leading else vowel.ends
        locus = (
            state.context,
            "CV" if leading else "VC",
            step if self.options.locus_by_state else None,
            vowel_class if self.options.locus_by_vowel_class else None,
        )
        return [(locus, self.options.weights[step]), (steady, 1 - self.options.weights[step])]

    @functools.cached_property
    def vowel_states(self) -> np.ndarray:
        return np.flatnonzero(list(map(has_transitions, self.units.states)))

    @functools.cached_property
    def design(self) -> np.ndarray:
        """(vowel states, parameters)."""
        terms = [self.terms(self.units.states[state]) for state in self.vowel_states]
        parameters = dict.fromkeys(key for pairs in terms for key, _ in pairs)
        columns = {key: column for column, key in enumerate(parameters)}
        design = np.zeros((len(terms), len(columns)))
        for row, pairs in zip(design, terms):
            for key, weight in pairs:
                row[columns[key]] = weight
        return design

    def estimate_means(self, totals: np.ndarray) -> np.ndarray:
        from scipy import sparse
        from scipy.sparse.linalg import spsolve

        means = super().estimate_means(totals)
        counts, sums = self.moments.counts_and_sums(totals[self.vowel_states])
        size, groups = self.frontend.size, self.groups[self.vowel_states]
        centre = sums.sum(axis=0) / max(counts.sum(), 1e-9)
        ridge = max(self.options.mean_shrinkage / 5, 1e-6) * sparse.eye_array(self.design.shape[1])
        system, target = 0, 0
        for group in np.unique(groups):
            precision = np.linalg.inv(self.arrays["covariances"][group]) if self.arrays else np.eye(size)
            members = groups == group
            rows = self.design[members]
            gram = sparse.csr_array((rows.T * counts[members]) @ rows) + ridge / len(np.unique(groups))
            system = system + sparse.kron(gram, precision, "csc")
            target = target + rows.T @ (sums[members] - counts[members, None] * centre) @ precision
        interpolated = centre + self.design @ spsolve(system, np.ravel(target)).reshape(-1, size)

        if self.options.vowel_covariance == "two-blocks":  # the differences get a plain model's means
            plain = self.units.lineage[-1]
            pooled = backoff.pool(totals[:, : 1 + size], plain)[plain[self.vowel_states]]
            ordinary = backoff.shrink(pooled[:, 1:], pooled[:, 0], centre, self.options.mean_shrinkage)
            interpolated = np.where(self.frontend.dynamic, ordinary, interpolated)
        means[self.vowel_states] = interpolated
        return means
