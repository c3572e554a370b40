"""Loading a recognizer for the command line.

The very first run must also compile the kernels. A second process takes the search's half, and a bar shows progress.
"""

import logging
import signal
import sys
from collections.abc import Callable

import numpy as np

from recognizer.endpointing.endpointer import propose_one
from recognizer.frontend.spectrum import BINS
from recognizer.models.model import Model
from recognizer.parallel import cores, progress
from recognizer.recognition.options import VocabularyOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.search import stack
from recognizer.search.decoder import Decoder
from recognizer.search.vocabulary import compile_vocabulary

_FRAMES = 60


def load_recognizer(load_model: Callable[[], Model], options: VocabularyOptions) -> Recognizer:
    """Return a recognizer, with its kernels compiled if they never have been."""
    if stack.is_compiled():
        return Recognizer.of(load_model(), options)
    return _load_and_compile(load_model, options)


def _load_and_compile(load_model: Callable[[], Model], options: VocabularyOptions) -> Recognizer:
    helper = None
    if cores() > 1 and sys.platform == "linux":
        import multiprocessing

        helper = multiprocessing.get_context("fork").Process(target=_compile_search, daemon=True)
        helper.start()
    bar = iter(progress(range(5), "compiling"))
    next(bar)
    model = load_model()
    next(bar)
    recognizer = Recognizer.of(model, options)
    next(bar)
    propose_one([np.ones((_FRAMES, BINS), np.float32)], "")
    next(bar)
    if helper:
        helper.join()
    next(bar)
    recognizer.warm_up()
    next(bar, None)
    return recognizer


def _compile_search() -> None:
    """Leave the search's kernels in the cache. They are the same for every model."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    logging.disable()
    model = Model.load(checked=False)
    decoder = Decoder(model, compile_vocabulary(model.lexicon, ["a"], model.allophones))
    tree = decoder.word_tree
    scores = np.zeros((tree.units.independent_states, _FRAMES), np.float32)
    tree.stack(scores, count=1, beam=1.0, most_extensions=10, caution=0.5)
    graphs = decoder.rescorer.graphs.batch([decoder.vocabulary.pronunciation(0)])
    scores = np.zeros((len(graphs.states), _FRAMES), np.float32)
    graphs.likelihoods(model.main.weights, scores)
    graphs.best_path(0, model.main.weights, scores)
