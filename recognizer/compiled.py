"""The decorator of every hot loop: numba, without the GIL, cached on disk where that is possible."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz", "nnan"},
}
Function = TypeVar("Function", bound=Callable[..., Any])


def is_cached(function: Any) -> bool:
    """Return whether a kernel has been compiled before. If that cannot be told, say that it has."""
    try:
        from recognizer import kernel_cache

        return bool(function.signatures) or kernel_cache.has_entries(function)
    except Exception:  # there may be no cache, or a damaged one
        return True


def kernel(function: Function) -> Function:
    """Compile `function`. Sums may be reordered so that they vectorize. Infinities work; NaN does not."""
    compiled = numba.njit(**_OPTIONS)(function)
    try:
        from recognizer import kernel_cache

        kernel_cache.attach(compiled, function)
    except (ImportError, AttributeError, TypeError):  # numba's private classes have moved, so use its public cache
        with suppress(RuntimeError):  # no folder can be written
            compiled = numba.njit(cache=True, **_OPTIONS)(function)
    return cast(Function, compiled)
