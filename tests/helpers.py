"""Paths and small builders that many tests share."""

import os
from pathlib import Path

import numpy as np
import pytest

from recognizer.audio import RATE, read_audio
from recognizer.emissions.neural import Neural, NeuralOptions
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.frontend.spectrum import BINS, power_spectrum
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import ENGLISH
from recognizer.units.tied import TiedOptions, TiedTriphones

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
CORPORA = Path(os.environ.get("RECOG_CORPORA", ROOT / "build/corpora"))
PHONES = tuple(ENGLISH)
LEXICON = Lexicon()
VOCABULARY = (EXAMPLES / "vocab.txt").read_text().split()

needs_corpora = pytest.mark.skipif(not (CORPORA / "words").is_dir(), reason="run `make corpora`, or set RECOG_CORPORA")


def audio_of(word):
    return EXAMPLES / "audio" / (word.replace("'", "") + ".flac")


def samples_of(word):
    return read_audio(audio_of(word))


def power_of(word):
    return power_spectrum(samples_of(word))


def dictation(words, pause=0.4):
    """Return the words in a row over faint noise, and the time of each one's middle."""
    gap = np.zeros(int(pause * RATE), np.float32)
    parts = [part for word in words for part in (gap, samples_of(word))]
    ends = np.cumsum([len(part) for part in parts]) / RATE
    samples = np.concatenate([*parts, gap])
    return samples + np.random.default_rng(0).normal(0, 2e-4, len(samples)), (ends[::2] + ends[1::2]) / 2


def plain_frontend(*streams):
    """A front end of the right size, for tests that bring their own features."""
    options = FeatureOptions(streams=streams)
    size = sum(term.last - term.first + 1 for stream in options.terms() for term in stream)
    return Frontend(options, np.ones((BINS, 24), np.float32), np.zeros(size), np.eye(size))


def statistics_of(emissions, features, states):
    """Return the statistics of frames whose states are known."""
    from scipy.sparse import csr_array

    shape = len(emissions.units.states), len(states)
    occupancy = csr_array((np.ones(len(states)), (states, np.arange(len(states)))), shape=shape)
    return emissions.statistics(emissions.observe(features), occupancy)


def with_arrays(emissions, arrays):
    return type(emissions)(emissions.options, emissions.units, emissions.frontend, arrays)


def paths_through(graph):
    """Return every sequence of labels from a graph's start to its end, with repeats merged."""
    arcs, states = graph.arcs, graph.states
    paths = [{()}] + [set() for _ in graph.labels]
    for node, (_, back, _, _) in zip(np.cumsum(arcs[:, 3]), arcs):
        label = (graph.labels[node - 1],) if states[node] >= 0 else ()
        if back:
            paths[node] |= {path if path[-1:] == label else path + label for path in paths[node - back]}
    return paths[-1]


def tied_network(**options):
    """A random network over the phones a and b, one state each, with a second state for a after b."""
    learned = {"questions": [["b"]], "trees": {"a 0": [0, 0, 1, 0]}}
    units = TiedTriphones(TiedOptions(states=1), ("a", "b"), learned)
    model = Neural(NeuralOptions(delays=(1,), bfloat16=False, **options), units, plain_frontend("bands 1-3"), {})
    random = np.random.default_rng(0)
    shapes = {name: values.shape for name, values in model.initial(6, random).items()}
    shapes["log_priors"] = shapes["output_bias"]
    return with_arrays(model, {name: random.normal(0, 0.4, shape) for name, shape in shapes.items()})


def spoken(text, pause):
    """Return the words, cut to their loud parts, with `pause` between them, and the time of each one's middle."""
    parts = [np.zeros(RATE // 2)]
    for samples in map(samples_of, text.split()):
        loud = np.flatnonzero(np.abs(samples) > 0.02 * np.abs(samples).max())
        parts += [samples[loud[0] : loud[-1]], np.zeros(int(pause * RATE))]
    ends = np.cumsum([len(part) for part in parts]) / RATE
    whole = np.concatenate([*parts, parts[0]])
    return whole + np.random.default_rng(0).normal(0, 2e-4, len(whole)), (ends[:-1:2] + ends[1::2]) / 2


def tiny_whisper(positions=100, seed=0):
    """Return the tensors of a random encoder that has two layers and two heads."""
    shapes = {"conv1": (128, 80, 3), "conv2": (128, 128, 3), "layer_norm": (128,), "embed_positions": (positions, 128)}
    for layer in ("layers.0", "layers.1"):
        shapes |= {f"{layer}.self_attn.{each}_proj": (128, 128) for each in ("q", "k", "v", "out")}
        shapes |= {f"{layer}.fc1": (256, 128), f"{layer}.fc2": (128, 256)}
        shapes |= {f"{layer}.self_attn_layer_norm": (128,), f"{layer}.final_layer_norm": (128,)}
    random, tensors = np.random.default_rng(seed), {}
    for name, shape in shapes.items():
        mean, spread = (1, 0.2) if len(shape) == 1 else (0, np.prod(shape[1:]) ** -0.5)
        tensors[f"{name}.weight"] = random.normal(mean, spread, shape).astype(np.float32)
        if not name.endswith(("k_proj", "positions")):
            tensors[f"{name}.bias"] = random.normal(0, 0.1, shape[0]).astype(np.float32)
    return tensors
