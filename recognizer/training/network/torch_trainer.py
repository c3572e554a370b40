"""Gradient descent on a pretrained encoder's additions, by PyTorch. The losses are those of `trainer.py`."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch.nn.parallel import DistributedDataParallel

from recognizer.archive import Arrays, nest, unnest
from recognizer.emissions.neural import Neural
from recognizer.emissions.pretrained import read_encoder
from recognizer.errors import InputError
from recognizer.nn.gemm import HAS_INTEGERS
from recognizer.nn.memory import keep_freed_memory
from recognizer.nn.torch_devices import device_named
from recognizer.nn.torch_network import TorchNetwork
from recognizer.training.augmentation.bands import Augmenter
from recognizer.training.network.batches import Batch, Shard
from recognizer.training.network.sequence import SequenceLoss
from recognizer.training.network.trainer import loss_and_error
from recognizer.training.world import World

_WARMING_STEPS = 60
_BETAS = 0.9, 0.98


class TorchTrainer:
    """Is used as `NetworkTrainer` is. Each process gives one shard to each step."""

    def __init__(self, network: Neural, jobs: int, sequence: SequenceLoss | None, world: World) -> None:
        self.network = network
        self.sequence = sequence
        self.world = world
        self.augment = Augmenter(network)
        options = network.options
        arrays = network.arrays
        keep_freed_memory()
        torch.set_num_threads(jobs)
        self.device = device_named(options.device, "emissions.device", world.local_rank)
        self.module = TorchNetwork(
            read_encoder(options.encoder, options.blocks, arrays["encoder_hash"])[0],
            {name: arrays[name] for name in sorted(arrays) if name.startswith(("down.", "up.", "output"))},
            self.device,
            options.eight_bit and HAS_INTEGERS and jobs == 1 and self.device.type == "cpu",
        )
        self.shared = DistributedDataParallel(self.module) if world.size > 1 else self.module
        self.optimizer = torch.optim.AdamW(
            self.module.parameters(), betas=_BETAS, weight_decay=options.weight_decay, fused=True
        )

    @property
    def state(self) -> Arrays:
        """What the optimizer remembers."""
        arrays: Arrays = {}
        for place, own in self.optimizer.state_dict()["state"].items():
            arrays |= nest(str(place), {name: values.cpu().numpy() for name, values in own.items()})
        return arrays

    @state.setter
    def state(self, arrays: Arrays) -> None:
        state = {}
        for place in range(len(self.module.trained)):
            state[place] = {name: torch.tensor(values) for name, values in unnest(str(place), arrays).items()}
            state[place]["step"] = state[place]["step"].reshape(())  # an archive has no scalars
        self.optimizer.load_state_dict(self.optimizer.state_dict() | {"state": state})

    def run(self, batches: Sequence[Batch], rate: Callable[[float], float], random: np.random.Generator) -> float:
        """`random` must be the same in every process."""
        shards = self._in_step(batches, random)
        own_random = random.spawn(self.world.size)[self.world.rank]
        loss = frames = 0.0
        for index, (examples, length) in enumerate(shards):
            features, labels = zip(*(self.augment(example, length, own_random) for example in examples))
            logits = self.shared(torch.tensor(np.stack(features), dtype=torch.float32, device=self.device))
            own_loss, error = loss_and_error(self.network, logits.detach().cpu().numpy().copy(), labels, self.sequence)
            logits.backward(torch.from_numpy(error).to(self.device))
            taken = int(self.optimizer.state[self.module.trained["output"]].get("step", 0))
            self.optimizer.param_groups[0]["lr"] = rate(index / len(shards)) * min(1, (taken + 1) / _WARMING_STEPS)
            self.optimizer.step()
            self.optimizer.zero_grad()
            loss += own_loss
            frames += len(examples) * length
        for name, values in self.module.trained.items():
            self.network.arrays[name] = values.detach().cpu().numpy().copy()
        return loss * self.network.options.stride / max(frames, 1)

    def _in_step(self, batches: Sequence[Batch], random: np.random.Generator) -> list[Shard]:
        """Give every process as many shards, with the small ones at the same steps, so that none waits for another."""
        shards = sorted((shard for batch in batches for shard in batch), key=lambda shard: shard.frames)
        counts = self.world.gather(len(shards))
        if not min(counts):
            raise InputError(f"there are too few recordings for {self.world.size} processes")
        return [shards[step * len(shards) // max(counts)] for step in random.permutation(max(counts)).tolist()]
