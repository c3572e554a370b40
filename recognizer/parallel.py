"""Ordered maps over several cores, and progress bars."""

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_worker_function: Callable[[Any], Any]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def progress(items: Iterable[Item], title: str, total: int | None = None) -> Iterable[Item]:
    """Show a bar on standard error while `items` are consumed, if that is a terminal."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=title, total=total, leave=False, delay=0.5)


def map_threads(function: Callable[[Item], Result], items: Iterable[Item], jobs: int) -> Iterator[Result]:
    """Map in order on threads, for work that is mostly compiled kernels and matrix products."""
    if jobs == 1:
        return map(function, items)
    return _ordered(ThreadPoolExecutor(jobs), function, items, jobs)


def map_processes(function: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> Iterator[Result]:
    """Map in order on forked processes, for work with enough Python in it to contend for the GIL."""
    if jobs == 1 or len(items) < 3 or not _can_fork():
        yield from map_threads(function, items, jobs)
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    yield function(items[0])  # loads the kernels once, for every child to inherit
    size = max(1, min(16, len(items) // (8 * jobs)))
    batches = (items[start : start + size] for start in range(1, len(items), size))
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start_worker, (function,))
    for results in _ordered(pool, _run_batch, batches, jobs):
        yield from results


def _can_fork() -> bool:
    """A child cannot use a GPU that its parent has opened."""
    torch = sys.modules.get("torch")
    return sys.platform == "linux" and not (torch and torch.cuda.is_initialized())


def _ordered(pool: Executor, function: Callable[[Item], Result], items: Iterable[Item], jobs: int) -> Iterator[Result]:
    """Like `pool.map`, but only a few items ahead, so that memory does not grow with their number."""
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any]) -> None:
    global _worker_function
    _worker_function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C


def _run_batch(batch: Sequence[Any]) -> list[Any]:
    return [_worker_function(item) for item in batch]
