"""The recipe's stage that trains the word detector, on made-up scenes."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch

from recognizer.archive import read_archive, write_archive
from recognizer.audio import RATE, read_audio
from recognizer.corpus import Recording, read_corpora
from recognizer.emissions.training_options import Degradation
from recognizer.endpointing import loudness
from recognizer.endpointing.detector import BANDS, LAYERS, STEP, Levels
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.frontend.spectrum import HOP, WINDOW, power_spectrum
from recognizer.language.written.words import tokenize
from recognizer.models.model import Model
from recognizer.nn.optimizer import Optimizer
from recognizer.parallel import progress
from recognizer.training.augmentation import microphones
from recognizer.training.augmentation.degradation import Degrader
from recognizer.training.network.hybrid import falling_rate
from recognizer.units.transcript import TranscriptGraph
from scripts.recipe.scenes import SECONDS, Clip, Scenes
from scripts.recipe.sources import Data

log = logging.getLogger("recognizer.recipe")

WIDTH = 96
SCENES = 10_000
BATCH = 12  # scenes
STEPS = 9000
LEARNING_RATE = 0.004
WORDS_A_SET = 1200
SENTENCES_A_SET = 400
LEAST_PAUSE = 6  # frames between two words of a sentence, or they are one stretch
PRECISION = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32
FILTERS = Frontend.create(FeatureOptions(bands=BANDS)).filters


def clips_of(model: Model, recording: Recording) -> Iterator[Clip]:
    """Cut a recording at its pauses. A word runs as far as both its alignment and its loudness say."""
    words, samples = tokenize(recording.text, model.lexicon), read_audio(recording.audio)
    if not all(word in model.lexicon for word in words) or not (speech := loudness.trim([power_spectrum(samples)], "")):
        return
    graph = TranscriptGraph(model.main.units, [model.lexicon[word] for word in words])
    if not (alignment := model.main.align(model.main.observe(speech.power), graph)):
        return
    runs: list[list[int]] = []
    for _, start, end in alignment.words():
        if runs and start - runs[-1][1] < LEAST_PAUSE:
            runs[-1][1] = end
        else:
            runs.append([start, end])
    level = 10 * np.log10(speech.power[:, 4:].sum(axis=1) + 1e-20)
    samples = np.round(samples * (32767 / np.abs(samples).max())).astype(np.int16)
    for start, end in runs:
        audible = start + np.flatnonzero(level[start:end] > level[start:end].max() - 37)
        first, last = ((speech.start + frame) * HOP + WINDOW // 2 for frame in (audible[0], audible[-1]))
        low = max(first - (RATE // 16 if len(words) == 1 else HOP), 0)
        if RATE // 8 < last - first < 4 * RATE and last < len(samples):
            yield Clip(samples[low : last + (RATE // 10 if len(words) == 1 else HOP)], first - low, last - low)


def foreign_clips(recording: Recording) -> Iterator[Clip]:
    """No model knows the word, so loudness alone says where it lies."""
    samples = read_audio(recording.audio)
    if speech := loudness.trim([power_spectrum(samples)], ""):
        samples = np.round(samples * (32767 / np.abs(samples).max())).astype(np.int16)
        first, last = (frame * HOP + WINDOW // 2 for frame in speech.spoken)
        low = max(first - RATE // 16, 0)
        if last < len(samples):
            yield Clip(samples[low : last + RATE // 10], first - low, last - low)


def gather_clips(model: Model, found: Data) -> tuple[list[list[Clip]], list[np.ndarray]]:
    """Return groups of clips that a scene may draw on, and some sentences. Words said alone get most of the groups."""
    groups: list[list[Clip]] = []
    talk: list[np.ndarray] = []
    for manifest in progress([*found.words, found.few_words, *found.sentences], "cutting"):
        recordings, alone = read_corpora([manifest]), manifest not in found.sentences
        recordings = recordings[:: 1 + len(recordings) // (WORDS_A_SET if alone else SENTENCES_A_SET)]
        by_speaker: dict[str, list[Clip]] = defaultdict(list)
        for each in recordings:
            by_speaker[each.speaker] += clips_of(model, each)
        own = [clips for clips in by_speaker.values() if len(clips) >= 20]
        own = own if alone and own else [list(itertools.chain(*by_speaker.values()))]
        share = 20 if not alone else 40 if manifest in found.best_words or len(by_speaker) > 100 else 12
        groups += itertools.islice(itertools.cycle(own), share)
        talk += [] if alone else [read_audio(each.audio).astype(np.float16) for each in recordings[::2]]
    for manifest in found.foreign_words:
        groups += 20 * [[clip for recording in read_corpora([manifest]) for clip in foreign_clips(recording)]]
    return groups, talk


def make_scenes(model: Model, found: Data) -> tuple[np.ndarray, np.ndarray]:
    """Return the scenes' log-mel bands, and the share of each step that is within a word; below 0 if unknowable."""
    groups, talk = gather_clips(model, found)
    options = Degradation(noise_folder=str(found.noise), room_folder=str(found.rooms), microphone=0.3, suppression=0.2)
    degrader = Degrader(options)
    scenes, steps = Scenes(groups, [each.astype(np.float32) for each in talk], degrader), SECONDS * 100 // STEP - 2
    bands, targets = np.empty((SCENES, steps * STEP, BANDS), np.float16), np.empty((SCENES, steps), np.float16)
    for number in progress(range(SCENES), "scenes"):
        random = np.random.default_rng(number)
        samples, inside = scenes(random)
        power = microphones.through(power_spectrum(samples), options, random)
        bands[number] = np.log(power[: steps * STEP] @ FILTERS + 1e-20)
        targets[number] = inside[(WINDOW - HOP) // 2 :][: steps * STEP * HOP].reshape(steps, -1).mean(axis=1)
    return bands, targets


class Network(torch.nn.Module):
    """The same layers as `Detector`, over whole scenes."""

    def __init__(self) -> None:
        super().__init__()
        sizes = [(STEP * 2 * BANDS, WIDTH), *[(3 * WIDTH, WIDTH)] * len(LAYERS), (WIDTH, 1)]
        self.layers = torch.nn.ModuleList(torch.nn.Linear(*size) for size in sizes)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        x = self.layers[0](x).relu()
        for layer, (spacing, ahead) in zip(self.layers[1:], LAYERS):
            ends = x[:, :1].expand(-1, (2 - ahead) * spacing, -1), x[:, -1:].expand(-1, ahead * spacing, -1)
            padded = torch.cat([ends[0], x, ends[1]], 1)
            x = x + layer(torch.cat([padded[:, tap * spacing :][:, : x.shape[1]] for tap in range(3)], 2)).relu()
        return self.layers[-1](x)[..., 0]


def draw_batch(bands: np.ndarray, targets: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each scene gets a new channel. Half of the batches are short, like files that hold one word."""
    steps = targets.shape[1] // random.choice([1, 1, 3, 7])
    chosen = random.integers(len(bands), size=BATCH * targets.shape[1] // steps)
    shapes = np.cos(np.outer(np.arange(1, 6), np.linspace(0, np.pi, BANDS))) / np.arange(1, 6)[:, None]
    channels = (random.normal(size=(len(chosen), 1, len(shapes))) @ shapes).astype(np.float32)
    inputs = np.array([Levels()(mel) for mel in np.exp(bands[chosen, : steps * STEP] + channels)])
    return inputs.reshape(len(chosen), steps, -1), targets[chosen, :steps].astype(np.float32)


def loss_of(odds: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
    """A step near a word's edge counts for more: there are few of them, and short pauses have no others."""
    is_known = targets >= 0
    targets = targets.clamp(min=0)
    changes = targets.diff(prepend=targets[:, :1]).abs()
    edges = torch.nn.functional.max_pool1d(changes[:, None], 9, 1, 4)[:, 0]
    return torch.nn.functional.binary_cross_entropy_with_logits(odds.float(), targets, is_known * (1 + edges))


def train(bands: np.ndarray, targets: np.ndarray) -> Network:
    """The optimizer is our own, since PyTorch's Muon works in bfloat16, which most processors only emulate."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    network = Network()
    parameters = {f"weights{number}": layer.weight for number, layer in enumerate(network.layers[:-1])}
    parameters |= {f"bias{number}": layer.bias for number, layer in enumerate(network.layers)}
    parameters["output"] = network.layers[-1].weight
    arrays = {name: parameter.detach().numpy() for name, parameter in parameters.items()}  # in the same memory
    optimizer = Optimizer(arrays, muon=True, weight_decay=0.05)
    random = np.random.default_rng(0)
    losses = []
    for step in range(STEPS):
        inputs, wanted = map(torch.from_numpy, draw_batch(bands, targets, random))
        with torch.autocast("cpu", PRECISION, torch.float32 != PRECISION):
            odds = network(inputs)
        loss = loss_of(odds, wanted)
        gradients = torch.autograd.grad(loss, list(parameters.values()))
        rate = falling_rate(LEARNING_RATE, STEPS, step, 0)
        optimizer.begin_step()
        for name, gradient in zip(parameters, gradients):
            optimizer.update(name, gradient.numpy(), rate)
        losses.append(loss.item())
        if len(losses) % 500 == 0:
            log.debug("detector, step %d of %d: loss %.4f", len(losses), STEPS, np.mean(losses[-500:]))
    return network


def build(model: Model, data: Data, output: Path) -> None:
    """`model` finds where the words lie. The scenes are kept beside `output`, for a run that is stopped."""
    if not (saved := output.with_name("scenes.zip")).exists():
        write_archive(saved, {}, dict(zip(("bands", "targets"), make_scenes(model, data))))
    scenes = read_archive(saved)[1]
    network = train(scenes["bands"], scenes["targets"])
    arrays = {"filters": FILTERS}
    for number, layer in enumerate(network.layers):
        arrays |= {f"weights{number}": layer.weight.detach().numpy().T, f"bias{number}": layer.bias.detach().numpy()}
    halved = {name: values.astype(np.float16) for name, values in arrays.items()}
    write_archive(output, {}, halved | {"filters": FILTERS})
