"""A network that reads a spelling aloud: grapheme to phoneme, with stress.

Each letter stands for a *sound* of no, one or two phones: the letters of "taxi" for T, AE1, K S and IY0.
Two-way LSTM layers read the whole word. A last LSTM then picks the letters' sounds one by one, knowing those
that it has picked. It starts at the end of the word, because English stress is counted from there.
An n-gram that reads from the start then has its say on the best guesses. `scripts/lexicon/guesser.py` trains both.
"""

import functools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from recognizer.language.lexicon.analogy import Analogy
from recognizer.language.phones import Pronunciation
from recognizer.resources import LEXICON

ALPHABET = "abcdefghijklmnopqrstuvwxyz'"
WEIGHTS = LEXICON / "guesser.npz"
BEAM = 8  # partial guesses kept for each word
ANALOGY_SHARE = 0.25  # of a guess's log score
BATCH = 256  # words read at once

Guess = tuple[Pronunciation, float]  # with its probability


def letter_codes(words: Sequence[str]) -> np.ndarray:
    """Return the network's input for words of one length, last letter first: (words, letters)."""
    return np.array([[ALPHABET.index(letter) for letter in reversed(word)] for word in words])


class LetterNetwork:
    def __init__(self, weights: Mapping[str, np.ndarray], sounds: Sequence[Pronunciation]) -> None:
        self.weights = weights
        self.sounds = sounds
        self.analogy = Analogy(weights["examples"])

    @classmethod
    def load(cls, path: Path) -> "LetterNetwork":
        """Read a file in which each matrix is stored as bytes, with a scale for each row."""
        with np.load(path) as stored:
            arrays = dict(stored)
        sounds = [tuple(sound.split()) for sound in arrays.pop("sounds")]
        for name in [name for name in arrays if name + ".scale" in arrays]:
            arrays[name] = arrays[name] * arrays.pop(name + ".scale")
        return cls(arrays, sounds)

    def read(self, words: Sequence[str]) -> list[list[Guess]]:
        """Return the guesses for each word, likeliest first. Words must keep to `ALPHABET`."""
        by_length = defaultdict(list)
        for word in dict.fromkeys(words):
            by_length[len(word)].append(word)
        guesses: dict[str, list[Guess]] = {}
        for group in by_length.values():
            for start in range(0, len(group), BATCH):
                batch = group[start : start + BATCH]
                codes = letter_codes(batch)
                paths, scores = self._search(self._encode(codes))
                scores = self._with_analogy(codes, paths, scores)
                for word, word_paths, word_scores in zip(batch, paths, scores):
                    guesses[word] = self._pronunciations(word_paths, word_scores)
        return [guesses[word] for word in words]

    def _encode(self, codes: np.ndarray) -> np.ndarray:
        """Describe each letter in the light of the whole word: (words, letters, features)."""
        values = self.weights["letters.weight"][codes]
        layer = 0
        while f"encoder.weight_ih_l{layer}" in self.weights:
            forward = self._sweep(values, f"l{layer}")
            backward = self._sweep(values[:, ::-1], f"l{layer}_reverse")[:, ::-1]
            values = np.concatenate([forward, backward], axis=2)
            layer += 1
        return values

    def _sweep(self, values: np.ndarray, layer: str) -> np.ndarray:
        """Run one direction of one LSTM layer along the letters."""
        recurrent = self.weights[f"encoder.weight_hh_{layer}"]
        inputs = _project(values, self.weights[f"encoder.weight_ih_{layer}"])
        inputs += self.weights[f"encoder.bias_ih_{layer}"] + self.weights[f"encoder.bias_hh_{layer}"]
        hidden = cell = np.zeros((len(values), recurrent.shape[1]), np.float32)
        outputs = []
        for position in range(values.shape[1]):
            hidden, cell = _lstm_step(inputs[:, position] + _project(hidden, recurrent), cell)
            outputs.append(hidden)
        return np.stack(outputs, axis=1)

    def _search(self, encoded: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Beam search. Return sounds (words, BEAM, letters) and their log probabilities (words, BEAM)."""
        weights = self.weights
        count, length, width = encoded.shape
        input_weights = weights["decoder.weight_ih_l0"]
        recurrent = weights["decoder.weight_hh_l0"]
        # What depends only on a letter, or only on the previous sound, is worked out once for the whole beam.
        gates_of_letter = _project(encoded, input_weights[:, :width])
        gates_of_letter += weights["decoder.bias_ih_l0"] + weights["decoder.bias_hh_l0"]
        gates_of_sound = _project(weights["previous.weight"], input_weights[:, width:])
        logits_of_letter = _project(encoded, weights["output.weight"][:, :width]) + weights["output.bias"]

        rows = np.arange(count)[:, None]
        hidden = cell = np.zeros((count, 1, recurrent.shape[1]), np.float32)
        paths = np.full((count, 1, 1), len(self.sounds))  # the index after the last sound starts a word
        scores = np.zeros((count, 1), np.float32)
        for position in range(length):
            gates = gates_of_letter[:, None, position] + gates_of_sound[paths[:, :, -1]] + _project(hidden, recurrent)
            hidden, cell = _lstm_step(gates, cell)
            logits = logits_of_letter[:, None, position] + _project(hidden, weights["output.weight"][:, width:])
            extended = (scores[:, :, None] + _log_softmax(logits)).reshape(count, -1)
            best = np.argpartition(-extended, BEAM, axis=1)[:, :BEAM]
            parents, sounds = np.divmod(best, len(self.sounds))
            scores = extended[rows, best]
            hidden = hidden[rows, parents]
            cell = cell[rows, parents]
            paths = np.concatenate([paths[rows, parents], sounds[:, :, None]], axis=2)
        return paths[:, :, 1:], scores

    def _with_analogy(self, codes: np.ndarray, paths: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Return the log probability of each path among its word's, by both models."""
        pairs = self.weights["pairs"][codes[:, None], paths][:, :, ::-1]  # first letter first
        by_analogy = self.analogy.log_probabilities(pairs.reshape(-1, codes.shape[1])).reshape(scores.shape)
        scores = (1 - ANALOGY_SHARE) * scores + ANALOGY_SHARE * by_analogy
        return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)

    def _pronunciations(self, paths: np.ndarray, scores: np.ndarray) -> list[Guess]:
        """Add up the paths that share their phones and only give them to different letters."""
        totals: dict[Pronunciation, float] = defaultdict(float)
        for path, score in zip(paths.tolist(), scores.tolist()):
            phones = tuple(phone for sound in reversed(path) for phone in self.sounds[sound])
            if phones:
                totals[phones] += np.exp(score)
        return sorted(totals.items(), key=lambda guess: -guess[1])


@functools.cache
def shipped_network() -> LetterNetwork:
    return LetterNetwork.load(WEIGHTS)


def _project(values: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Apply a matrix to the last axis, in one product."""
    return (values.reshape(-1, values.shape[-1]) @ matrix.T).reshape(*values.shape[:-1], -1)


def _lstm_step(gates: np.ndarray, cell: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the new hidden state and the new cell."""
    input_gate, forget_gate, candidate, output_gate = np.split(gates, 4, axis=-1)
    cell = _sigmoid(forget_gate) * cell + _sigmoid(input_gate) * np.tanh(candidate)
    return _sigmoid(output_gate) * np.tanh(cell), cell


def _log_softmax(logits: np.ndarray) -> np.ndarray:
    shifted = logits - logits.max(axis=-1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))


def _sigmoid(values: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * values)
