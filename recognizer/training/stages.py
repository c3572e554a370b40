"""`train`: a flat start, then each further model from the alignment that the flat start's model gives."""

import dataclasses
import functools
import hashlib
import logging
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import msgspec
import numpy as np
from threadpoolctl import threadpool_limits

from recognizer.archive import Arrays
from recognizer.corpus import read_corpora
from recognizer.emissions.base import Reestimated
from recognizer.emissions.pretrained import read_encoder
from recognizer.errors import ConfigError, some
from recognizer.files import PathLike, check_writable
from recognizer.frontend.features import Frontend
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import plain
from recognizer.language.written.languages import lexicon_for_training
from recognizer.language.written.pronouncing import with_transcripts
from recognizer.models.config import Config, HmmOptions
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.models.targets import TargetModel
from recognizer.training import baum_welch, guides
from recognizer.training.checkpoint import Checkpoint
from recognizer.training.data import Dataset, Utterance, bandwidth, load_dataset
from recognizer.training.disk_list import DiskList
from recognizer.training.durations import train_durations
from recognizer.training.folder_names import check_folder_names, without_noise
from recognizer.training.network import hybrid
from recognizer.training.network.degradation import check_folders
from recognizer.training.targets import train_targets
from recognizer.training.world import ALONE, World, is_under_torchrun, joined
from recognizer.units import UNITS

log = logging.getLogger(__name__)

_SAMPLE_FRAMES = 500_000  # enough to standardize features, and for a model that only has to align
_CONTEXT_FRAMES = 4_000_000  # enough to learn which contexts of a phone are alike
_ALIGNED_AT_ONCE = 5000  # utterances


def train_model(
    corpora: Iterable[PathLike],
    output: PathLike,
    config: Config,
    lexicons: Sequence[PathLike],
    jobs: int,
    guess: bool = True,
    start: Model | None = None,
    language: str | None = None,
    aligner: Model | None = None,
) -> Model:
    """Train a model and save it. A run that was stopped goes on from its last finished stage.

    `start` is a hybrid to be trained further. The result's summary then counts only this corpus. `aligner` is a hybrid
    that gives the first alignment. Without `start`, it takes the bootstrap's place, and a new network
    gets its states.
    """
    check_writable(output, ".recog", b"PK")
    if start and (config.rescorers or _design(config) != _design(start.config)):
        raise ConfigError("a model is trained further only with its own features, units and network, and no rescorers")
    if aligner and (config.rescorers or config.units != aligner.config.units):
        raise ConfigError("a model that another aligns for needs that one's units, and no rescorers")
    if start and aligner and start.main.units.states != aligner.main.units.states:
        raise ConfigError("a model that another aligns for needs that one's states")
    device = _device(config)
    recordings = without_noise(read_corpora(corpora))
    if code := Lexicon().in_language(language).language:
        lexicon = lexicon_for_training([each.text for each in recordings], code).extended(lexicons)
    else:
        lexicon = Lexicon.for_training(lexicons)
    for hmm in config.hmms():
        if (lacking := UNITS[hmm.units.kind].needs_english) and not lexicon.english:
            raise ConfigError(f"'{hmm.units.kind}' units need {lacking}, which exists only for CMUdict's phones")
    lexicon = with_transcripts(lexicon, [each.text for each in recordings], guess)
    check_folder_names(recordings, lexicon)
    features = [each.features for each in (*config.hmms(), *(r.targets for r in config.rescorers)) if each]
    highest = bandwidth(recordings)
    frontends = [Frontend.create(options, highest) for options in dict.fromkeys(features)]
    if start:
        frontends = [start.main.frontend]
    if aligner:
        frontends = [frontends[0] if start else Frontend.create(config.features, highest), aligner.main.frontend]
    networks = [each.emissions for each in config.hmms() if each.emissions.kind == "neural"]
    for network in networks:
        check_folders(network.augmentation.waveform)
    degrades = any(network.augmentation.waveform.share or network.augmentation.runs for network in networks)
    with threadpool_limits(1), joined(device) as world:
        jobs, recordings = max(1, jobs // world.local_size), recordings[world.rank :: world.size]
        dataset = load_dataset(recordings, lexicon, frontends, jobs, keep_samples=degrades, folder=Path(output).parent)
        del recordings  # a kilobyte each, which counts when there are a million
        key = _run_key(config, lexicon, world.gather(dataset.digest()), filter(None, (start, aligner)))
        checkpoint = Checkpoint(Path(f"{output}.resume"), key, world)
        trainer = Trainer(config, lexicon, dataset, frontends, jobs, checkpoint, world)
        model = trainer.further(start, aligner) if start else trainer.after(aligner) if aligner else trainer.run()
        summaries, fingerprints = zip(*world.gather((model.summary, model.recordings)))
    summary = {name: round(sum(each[name] for each in summaries), 1) for name in model.summary}
    model = dataclasses.replace(model, summary=summary, recordings=np.unique(np.concatenate(fingerprints)))
    if not world.rank:
        model.save(output)
    checkpoint.discard()
    return model


def _device(config: Config) -> str:
    """Return where a config trains. Fail now, before long work, if PyTorch is needed and that cannot be had."""
    if not (network := next((each.emissions for each in config.hmms() if each.is_pretrained), None)):
        if is_under_torchrun():
            raise ConfigError(
                "only a pretrained encoder trains under torchrun; this config takes its cores from --jobs"
            )
        return "cpu"
    try:
        from recognizer.training.network.torch_trainer import device_named
    except ImportError:
        raise ConfigError(
            "training this design needs the extra `train-large`: pip install '.[train-large]' in recog's folder"
        ) from None
    device_named(network.device, int(os.environ.get("LOCAL_RANK", 0)))
    read_encoder(network.encoder, network.blocks)
    return str(network.device)


def _run_key(config: Config, lexicon: Lexicon, digests: list[str], earlier: Iterable[Model]) -> str:
    key = hashlib.sha256(msgspec.json.encode([config, lexicon.phones, *digests]))
    for model in earlier:
        for values in model.main.pack().values():
            key.update(values.tobytes())
    return key.hexdigest()


def _design(config: Config) -> tuple:
    network = config.emissions
    if network.kind != "neural":
        raise ConfigError("only a hybrid can be trained further")
    return config.features, config.units, network.design, network.width, network.blocks, network.shape


class Trainer:
    def __init__(
        self,
        config: Config,
        lexicon: Lexicon,
        dataset: Dataset,
        frontends: list[Frontend],
        jobs: int,
        checkpoint: Checkpoint,
        world: World = ALONE,
    ) -> None:
        """In a `world` of several processes, all but a pretrained network is learned from the first one's share."""
        self.config, self.lexicon, self.dataset = config, lexicon, dataset
        self.jobs, self.checkpoint, self.world = jobs, checkpoint, world
        self.frames = sum(len(each.loudness) for each in dataset.utterances)
        self.sample = dataset.utterances[:: 1 + self.frames // _SAMPLE_FRAMES]
        fitted = [each.fitted([utterance.raw[each.options] for utterance in self.sample]) for each in frontends]
        self.frontends = {each.options: each for each in world.first(fitted)}

    def run(self) -> Model:
        config = self.config
        self._warn_of_unheard_phones()
        first = self._flat_start(config.bootstrap or config)
        followed = config.bootstrap or any(rescorer.hmm for rescorer in config.rescorers)
        timings = self._align(first) if followed else DiskList()
        main = self._follow("main", config, first, timings) if config.bootstrap else first
        rescorers: list[Hmm | TargetModel] = []
        for index, rescorer in enumerate(config.rescorers):
            name = f"rescorer {index + 1}"
            if rescorer.hmm:
                rescorers.append(self._follow(name, rescorer.hmm, first, timings))
            elif options := rescorer.targets:
                frontend = self.frontends[options.features]
                run = functools.partial(
                    train_targets, options, frontend, main, self.dataset.utterances, config.seed, self.jobs
                )
                rescorers.append(TargetModel.unpack(options, main, self.checkpoint.stage(name, run)))
        first_pass = first if config.searches_with_bootstrap else main
        recordings = np.unique(self.dataset.fingerprints)
        durations = train_durations(main, self.dataset.utterances, self.jobs) if config.durations.weight else None
        summary = self.dataset.summary()
        return Model(config, self.lexicon, main, first_pass, tuple(rescorers), summary, recordings, durations)

    def after(self, aligner: Model) -> Model:
        hmm = Hmm.untrained(self.config, self.frontends[self.config.features], aligner.main.units)
        return self._from_hybrid("main", hmm, aligner, np.unique(self.dataset.fingerprints))

    def further(self, start: Model, aligner: Model | None) -> Model:
        arrays = {name: values.copy() for name, values in start.main.pack().items()}
        hmm = Hmm.unpack(self.config, self.lexicon.phones, arrays)
        return self._from_hybrid("further", hmm, aligner, np.union1d(start.recordings, self.dataset.fingerprints))

    def _from_hybrid(self, name: str, hmm: Hmm, aligner: Model | None, recordings: np.ndarray) -> Model:
        """Train `hmm` on the alignment of `aligner`, or else on its own."""
        config, utterances = self.config, self.dataset.utterances
        aligning = aligner.main if aligner else None
        main = hybrid.train(hmm, utterances, None, config.seed, self.jobs, self.checkpoint, name, aligning, self.world)
        durations = train_durations(main, utterances, self.jobs) if config.durations.weight else None
        return Model(config, self.lexicon, main, main, (), self.dataset.summary(), recordings, durations)

    def _flat_start(self, options: HmmOptions) -> Hmm:
        utterances = self.dataset.utterances
        if self.config.bootstrap and not self.config.searches_with_bootstrap:
            utterances = self.sample
        units = UNITS[options.units.kind](options.units, self.lexicon.phones)
        hmm = Hmm.untrained(options, self.frontends[options.features], units)
        return self._reestimate(
            "flat start", hmm, utterances, lambda index: guides.flat_guide(units, utterances[index])
        )

    def _align(self, hmm: Hmm) -> DiskList[guides.Timing]:
        """Return the timing of each utterance, and drop those that have none."""
        utterances = self.dataset.utterances
        timings: DiskList[guides.Timing] = DiskList(folder=utterances.folder)
        kept, short = [], []
        for start in range(0, len(utterances), _ALIGNED_AT_ONCE):
            found = guides.find_timings(hmm, utterances[start : start + _ALIGNED_AT_ONCE], self.jobs)
            for place, timing in enumerate(found, start):
                if timing:
                    kept.append(place)
                    timings.append(timing)
                else:
                    short.append(utterances[place].source)
        if short:
            log.warning("too short for their transcripts, so skipped: %s", some(short))
        self.dataset.skipped += len(short)
        self.dataset.utterances = utterances.select(kept)
        return timings

    def _follow(self, name: str, options: HmmOptions, first: Hmm, timings: DiskList[guides.Timing]) -> Hmm:
        """Train a model that starts from `first`'s alignment."""
        utterances, kind = self.dataset.utterances, UNITS[options.units.kind]
        step = 1 + self.frames // _CONTEXT_FRAMES
        tokens = guides.tokens(first, utterances[::step], timings[::step])
        learned = self.world.first(kind.learn(options.units, self.lexicon.phones, tokens))
        hmm = Hmm.untrained(
            options, self.frontends[options.features], kind(options.units, self.lexicon.phones, learned)
        )

        def guide(index: int) -> guides.Guide:
            return guides.timed_guide(hmm.units, utterances[index], timings[index])

        if isinstance(hmm.emissions, Reestimated):
            return self._reestimate(name, hmm, utterances, guide)
        world = self.world if options.is_pretrained else ALONE
        return hybrid.train(hmm, utterances, guide, self.config.seed, self.jobs, self.checkpoint, name, world=world)

    def _reestimate(
        self, name: str, hmm: Hmm, utterances: Sequence[Utterance], guide: Callable[[int], guides.Guide]
    ) -> Hmm:
        def run() -> Arrays:
            examples = baum_welch.examples_of(hmm, utterances)
            trained, history = baum_welch.train(hmm, examples, guide, self.config.seed, self.jobs)
            log.debug("%s: log likelihood a frame: %s", name, " ".join(f"{value:.3f}" for value in history))
            return self.world.first(trained.pack())

        return Hmm.unpack(hmm.options, self.lexicon.phones, self.checkpoint.stage(name, run))

    def _warn_of_unheard_phones(self) -> None:
        heard = {
            plain(p) for each in self.dataset.utterances for word in each.words for variant in word for p in variant
        }
        if unheard := [phone for phone in self.lexicon.phones if phone not in heard]:
            log.warning("no training word has %s: words with these phones will be recognized poorly", " ".join(unheard))
