"""The decorator of every hot loop: numba, without the GIL, cached on disk where that is possible."""

import functools
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys

log = logging.getLogger(__name__)
_FAST_MATH = {"contract", "reassoc", "nsz", "nnan"}
Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _announce(outlook: str) -> None:
    log.info("compiling kernels for this machine; %s", outlook)


class _ForgivingCache(FunctionCache):
    """numba's cache, except that a damaged file or a full disk costs only a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        loaded = None
        try:
            # numba's own method first imports all that it could need to compile, which takes half a second.
            # Code that is already compiled needs only its allocator.
            rtsys.initialize(target_context)
            loaded = self._load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()
        if loaded is None:
            _announce("later runs start faster")
        return loaded

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _announce("no cache folder can be written; set NUMBA_CACHE_DIR to keep them")


def kernel(function: Function) -> Function:
    """Compile `function`. Sums may be reordered so that they vectorize. Infinities work; NaN does not."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy", fastmath=_FAST_MATH)(function)
    try:
        compiled._cache = _ForgivingCache(function)
    except RuntimeError:  # numba found no folder that it may write to
        compiled._cache = _NoCache()
    return cast(Function, compiled)
