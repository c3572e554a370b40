"""The processes that `torchrun` has started for one training run. Without it, there is just this one."""

import contextlib
import datetime
import os
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

Value = TypeVar("Value")

_PATIENCE = datetime.timedelta(hours=24)  # a process may wait while another reads or aligns a large share


class World(NamedTuple):
    """Every process must call these methods in the same order."""

    rank: int = 0
    size: int = 1
    local_rank: int = 0  # among those on this machine
    local_size: int = 1

    def gather(self, own: Value) -> list[Value]:
        """Return every process's value."""
        if self.size == 1:
            return [own]
        from torch import distributed

        values: list[Any] = [None] * self.size
        distributed.all_gather_object(values, own)
        return values

    def first(self, own: Value) -> Value:
        """Return the first process's value."""
        return self.gather(None if self.rank else own)[0]  # type: ignore[return-value]


ALONE = World()


def is_under_torchrun() -> bool:
    return "LOCAL_RANK" in os.environ and os.environ.get("WORLD_SIZE", "1") != "1"


@contextlib.contextmanager
def joined(device: str) -> Iterator[World]:
    if not is_under_torchrun():
        yield ALONE
        return
    from torch import distributed

    distributed.init_process_group("cpu:gloo,cuda:nccl" if device.startswith("cuda") else "gloo", timeout=_PATIENCE)
    local_rank = int(os.environ["LOCAL_RANK"])
    local_size = int(os.environ.get("LOCAL_WORLD_SIZE", 1))
    try:
        yield World(distributed.get_rank(), distributed.get_world_size(), local_rank, local_size)
    finally:
        distributed.destroy_process_group()
