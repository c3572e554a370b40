"""The very first run compiles the kernels. A second process takes the search's half, and a bar shows the progress."""

import logging
import multiprocessing
import signal
import sys
from collections.abc import Callable

import numpy as np

from recognizer.frontend.spectrum import BINS
from recognizer.models.model import Model
from recognizer.parallel import cores, progress
from recognizer.recognition.engine import Engine
from recognizer.search import stack
from recognizer.search.decoder import Decoder
from recognizer.search.vocabulary import compile_vocabulary

_FRAMES = 60


def load_engine(load_model: Callable[[], Model], build: Callable[[Model], Engine]) -> Engine:
    """Return `build(load_model())`, with its kernels compiled if they never have been."""
    if stack.is_compiled():
        return build(load_model())
    helper = None
    if cores() > 1 and sys.platform == "linux":
        helper = multiprocessing.get_context("fork").Process(target=_compile_search, daemon=True)
        helper.start()
    steps = iter(progress(range(5), "compiling"))
    next(steps)
    model = load_model()
    next(steps)
    engine = build(model)
    next(steps)
    engine.warm_up_finder()
    next(steps)
    if helper:
        helper.join()
    next(steps)
    engine.warm_up()
    next(steps, None)
    return engine


def _compile_search() -> None:
    """Leave the search's kernels in the cache. They are the same for every model."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    logging.disable()
    model = Model.load(checked=False)
    decoder = Decoder(model, compile_vocabulary(model.lexicon, ["a"], model.allophones))
    observed = np.zeros((_FRAMES, len(model.main.emissions.arrays["output"])), np.float32)
    decoder.stack(model.main.emissions.search_scores(observed, 0), 1, 1.0, 10, caution=0.5)
    decoder.rescore(np.ones((_FRAMES, BINS), np.float32), observed, [0])
