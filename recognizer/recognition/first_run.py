"""The very first run compiles the kernels. A second process takes the search's half, and a bar shows the progress."""

import logging
import signal
import sys
from collections.abc import Callable

import numpy as np

from recognizer.endpointing.endpointer import propose_one
from recognizer.files import PathLike
from recognizer.frontend.spectrum import BINS
from recognizer.models.model import Model
from recognizer.parallel import cores, progress
from recognizer.recognition.recognizer import Recognizer
from recognizer.search import stack
from recognizer.search.decoder import Decoder
from recognizer.search.vocabulary import compile_vocabulary

_FRAMES = 60


def load_recognizer(model_file: PathLike | None, build: Callable[[Model], Recognizer]) -> Recognizer:
    """Return the recognizer that `build` makes of a model, with its kernels compiled if they never have been."""
    if stack.is_compiled():
        return build(Model.load(model_file))
    helper = None
    if cores() > 1 and sys.platform == "linux":
        import multiprocessing

        helper = multiprocessing.get_context("fork").Process(target=_compile_search, daemon=True)
        helper.start()
    steps = iter(progress(range(5), "compiling"))
    next(steps)
    model = Model.load(model_file)
    next(steps)
    recognizer = build(model)
    next(steps)
    propose_one([np.ones((_FRAMES, BINS), np.float32)], "")
    next(steps)
    if helper:
        helper.join()
    next(steps)
    recognizer._warm_up()
    next(steps, None)
    return recognizer


def _compile_search() -> None:
    """Leave the search's kernels in the cache. They are the same for every model."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    logging.disable()
    model = Model.load(checked=False)
    decoder = Decoder(model, compile_vocabulary(model.lexicon, ["a"], model.allophones))
    decoder.stack(np.zeros((decoder.units.independent_states, _FRAMES), np.float32), 1, 1.0, 10, caution=0.5)
    batch = decoder.graphs.batch([decoder.vocabulary.pronunciation(0)])
    scores = np.zeros((len(batch.states), _FRAMES), np.float32)
    batch.likelihoods(model.main.weights, scores)
    batch.best_path(0, model.main.weights, scores)
