"""A cache for compiled kernels that loads faster than numba's own and forgives more.

It rests on numba's private classes. Importing it fails if they have changed, and `compiled` then does without it.
"""

import functools
import logging
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from llvmlite import binding
from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache
from numba.core.environment import Environment, _rebuild_env
from numba.core.runtime import rtsys

log = logging.getLogger(__name__)

_load_compiled = FunctionCache._load_overload
_start_allocator = rtsys.initialize


def attach(dispatcher: Any, function: Callable[..., Any]) -> None:
    if not isinstance(dispatcher._cache, NullCache):
        raise TypeError("numba keeps a kernel's cache in some new way")
    try:
        dispatcher._cache = _ForgivingCache(function)
    except RuntimeError:  # numba found no folder that it may write to
        dispatcher._cache = _NoCache()


def has_entries(dispatcher: Any) -> bool:
    return bool(dispatcher._cache._cache_file._load_index())


@functools.cache
def _announce(outlook: str) -> None:
    log.info("compiling kernels for this machine; %s", outlook)


class _WithoutModule:
    """Stands for the environment of one of numba's own helpers, whose globals compiled code never reads.

    Loading the real one would import the helper's module, and with it most of numba and SciPy's linear algebra.
    """

    def __init__(self, environment: Any) -> None:
        self.environment = environment

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild_env, ("builtins", self.environment.consts, self.environment.env_name)


class _LightEntries(CompileResultCacheImpl):
    def reduce(self, cres: Any) -> Any:
        *parts, environments = super().reduce(cres)
        if isinstance(environments, tuple) and all(isinstance(each, Environment) for each in environments):
            environments = tuple(map(_WithoutModule, environments))
        packed = serialize.dumps((*parts, environments))
        return zlib.crc32(packed), packed

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        """Beside its machine code, a kernel has bitcode for others that call it. Read that only if one is compiled."""
        checksum, packed = payload
        if zlib.crc32(packed) != checksum:  # damaged machine code would crash the process
            raise ValueError("the cached kernel is damaged")
        (name, kind, (machine_code, bitcode)), description, *rest = pickle.loads(packed)
        # numba would read it now only to learn which functions there are, so it gets an outline that names them.
        functions = description.llvm_func_name, description.llvm_cpython_wrapper_name
        outline = binding.parse_assembly("\n".join(f'define void @"{each}"() {{ ret void }}' for each in functions))
        result = super().rebuild(
            target_context, ((name, kind, (machine_code, outline.as_bitcode())), description, *rest)
        )
        result.library._get_module_for_linking = functools.cache(lambda: binding.parse_bitcode(bitcode))
        return result


class _ForgivingCache(FunctionCache):
    """numba's cache, except that a damaged file or a full disk costs only a compilation."""

    _impl_class = _LightEntries

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        loaded = None
        try:
            # numba's own method first imports all that it could need to compile, which takes half a second.
            # Code that is already compiled needs only its allocator.
            _start_allocator(target_context)
            loaded = _load_compiled(self, sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            try:
                loaded = super().load_overload(sig, target_context)  # in case only the short cut has failed
            except Exception:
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
