"""`train`: a flat start, then each further model from the alignment that the flat start's model gives."""

import dataclasses
import functools
import hashlib
import logging
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import msgspec
import numpy as np
from threadpoolctl import threadpool_limits

from recognizer.archive import Arrays
from recognizer.corpus import read_corpora
from recognizer.emissions.base import Reestimated
from recognizer.errors import some
from recognizer.files import PathLike
from recognizer.frontend.features import Frontend
from recognizer.inputs import check_not_an_input
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import plain
from recognizer.models.config import Config, HmmOptions
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.models.targets import TargetModel
from recognizer.targets.options import TargetOptions
from recognizer.training import baum_welch, guides
from recognizer.training.augmentation.degradation import check_folders
from recognizer.training.checkpoint import Checkpoint
from recognizer.training.data import Dataset, Utterance, load_dataset
from recognizer.training.disk_list import DiskList
from recognizer.training.durations import train_durations
from recognizer.training.folder_names import check_folder_names, without_noise
from recognizer.training.network.hybrid import HybridTraining, copied
from recognizer.training.preparation import check_earlier_models, training_device, training_frontends, training_lexicon
from recognizer.training.targets import train_targets
from recognizer.training.world import ALONE, World, joined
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
    label_folder: Path | None = None,
) -> Model:
    """Train a model and save it. A run that was stopped goes on from its last finished stage.

    `start` is a hybrid to be trained further. The result's summary then counts only this corpus. `aligner` is a hybrid
    that gives the first alignment. Without `start`, it takes the bootstrap's place, and a new network
    gets its states. Its labels are kept in `label_folder`, for any later run that would make the same.
    """
    Model.check_writable(output)
    check_earlier_models(config, start, aligner)
    device = training_device(config)
    recordings = without_noise(read_corpora(corpora))
    lexicon = training_lexicon(config, recordings, lexicons, guess, language)
    check_not_an_input(output)
    check_folder_names(recordings, lexicon)
    frontends = training_frontends(config, recordings, start, aligner)
    augmentations = [hmm.emissions.augmentation for hmm in config.hmms() if hmm.emissions.kind == "neural"]
    for augmentation in augmentations:
        check_folders(augmentation.waveform)
    needs_samples = any(augmentation.waveform.share or augmentation.runs for augmentation in augmentations)

    with threadpool_limits(1), joined(device) as world:
        jobs = max(1, jobs // world.local_size)
        recordings = recordings[world.rank :: world.size]
        folder = Path(output).parent
        dataset = load_dataset(recordings, lexicon, frontends, jobs, keep_samples=needs_samples, folder=folder)
        del recordings  # a kilobyte each, which counts when there are a million
        digest = dataset.digest()
        key = _key([config, lexicon.phones, *world.gather(digest)], filter(None, (start, aligner)))
        checkpoint = Checkpoint(Path(f"{output}.resume"), key, world)
        kept_labels = None
        if aligner and label_folder:
            kept_labels = label_folder / _name_of_labels(aligner, config, digest)
        trainer = Trainer(config, lexicon, dataset, frontends, jobs, checkpoint, world, kept_labels)
        if start:
            model = trainer.train_further(start, aligner)
        elif aligner:
            model = trainer.train_aligned_by(aligner)
        else:
            model = trainer.train_from_nothing()
        model = _with_every_share_counted(model, world)
    if not world.rank:
        model.save(output)
    checkpoint.discard()
    return model


def _with_every_share_counted(model: Model, world: World) -> Model:
    summaries = world.gather(model.summary)
    summary = {name: round(sum(share[name] for share in summaries), 1) for name in model.summary}
    fingerprints = np.unique(np.concatenate(world.gather(model.recordings)))
    return dataclasses.replace(model, summary=summary, recordings=fingerprints)


def _name_of_labels(aligner: Model, config: Config, digest: str) -> str:
    """The name stands for all that the labels depend on."""
    network = config.emissions
    return _key([aligner.config, digest, network.distillation, network.most_in_sentences], [aligner]) + ".labels"


def _key(settings: list[object], earlier: Iterable[Model]) -> str:
    key = hashlib.sha256(msgspec.json.encode(settings))
    for model in earlier:
        for values in model.main.pack().values():
            key.update(values.tobytes())
    return key.hexdigest()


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
        kept_labels: Path | None = None,
    ) -> None:
        """The `world` is the processes that `torchrun` started, each with its own share of the recordings.

        All of them train a pretrained network together. Everything else is learned from the first one's share.
        """
        self.config = config
        self.lexicon = lexicon
        self.dataset = dataset
        self.jobs = jobs
        self.checkpoint = checkpoint
        self.world = world
        self.kept_labels = kept_labels
        self.frames = sum(len(utterance.loudness) for utterance in dataset.utterances)
        self.sample = dataset.utterances[:: 1 + self.frames // _SAMPLE_FRAMES]
        fitted = [
            frontend.fitted([utterance.raw[frontend.options] for utterance in self.sample]) for frontend in frontends
        ]
        self.frontends = {frontend.options: frontend for frontend in world.first(fitted)}

    def train_from_nothing(self) -> Model:
        config = self.config
        self._warn_of_unheard_phones()
        first = self._train_flat_start(config.bootstrap or config)
        others_follow = config.bootstrap or any(rescorer.hmm for rescorer in config.rescorers)
        timings = self._align_and_prune(first) if others_follow else DiskList()
        main = self._train_from_timings("main", config, first, timings) if config.bootstrap else first
        rescorers: list[Hmm | TargetModel] = []
        for number, rescorer in enumerate(config.rescorers, 1):
            if rescorer.hmm:
                rescorers.append(self._train_from_timings(f"rescorer {number}", rescorer.hmm, first, timings))
            elif rescorer.targets:
                rescorers.append(self._train_targets(f"rescorer {number}", rescorer.targets, main))
        first_pass = first if config.searches_with_bootstrap else main
        return dataclasses.replace(self._model(main), first_pass=first_pass, rescorers=tuple(rescorers))

    def train_aligned_by(self, aligner: Model) -> Model:
        """Train a new network, with the states of another hybrid and on its alignment."""
        hmm = Hmm.untrained(self.config, self.frontends[self.config.features], aligner.main.units)
        return self._model(self._train_hybrid("main", hmm, aligner=aligner.main))

    def train_further(self, start: Model, aligner: Model | None) -> Model:
        """Go on from a hybrid's weights, on the alignment of `aligner` or else on its own."""
        hmm = Hmm.unpack(self.config, self.lexicon.phones, copied(start.main.pack()))
        model = self._model(self._train_hybrid("further", hmm, aligner=aligner.main if aligner else None))
        return dataclasses.replace(model, recordings=np.union1d(start.recordings, model.recordings))

    def _model(self, main: Hmm) -> Model:
        durations = None
        if self.config.durations.weight:
            durations = train_durations(main, self.dataset.utterances, self.jobs)
        recordings = np.unique(self.dataset.fingerprints)
        return Model(self.config, self.lexicon, main, main, (), self.dataset.summary(), recordings, durations)

    def _train_hybrid(
        self, name: str, hmm: Hmm, guide: Callable[[int], guides.Guide] | None = None, aligner: Hmm | None = None
    ) -> Hmm:
        training = HybridTraining(
            hmm.options.emissions,
            self.dataset.utterances,
            self.config.seed,
            self.jobs,
            self.checkpoint,
            world=self.world if hmm.options.is_pretrained else ALONE,
            guide=guide,
            aligner=aligner,
            kept_labels=self.kept_labels,
        )
        return training.train(hmm, name)

    def _train_targets(self, name: str, options: TargetOptions, main: Hmm) -> TargetModel:
        frontend = self.frontends[options.features]
        utterances = self.dataset.utterances
        run = functools.partial(train_targets, options, frontend, main, utterances, self.config.seed, self.jobs)
        return TargetModel.unpack(options, main, self.checkpoint.stage(name, run))

    def _train_flat_start(self, options: HmmOptions) -> Hmm:
        utterances = self.dataset.utterances
        if self.config.bootstrap and not self.config.searches_with_bootstrap:
            utterances = self.sample
        units = UNITS[options.units.kind](options.units, self.lexicon.phones)
        hmm = Hmm.untrained(options, self.frontends[options.features], units)

        def guide(index: int) -> guides.Guide:
            return guides.flat_guide(units, utterances[index])

        return self._reestimate("flat start", hmm, utterances, guide)

    def _align_and_prune(self, hmm: Hmm) -> DiskList[guides.Timing]:
        """Return the timing of each utterance, and drop those that have none."""
        utterances = self.dataset.utterances
        timings: DiskList[guides.Timing] = DiskList(folder=utterances.folder)
        kept = []
        short = []
        for start in range(0, len(utterances), _ALIGNED_AT_ONCE):
            found = guides.find_timings(hmm, utterances[start : start + _ALIGNED_AT_ONCE], self.jobs)
            for place, timing in enumerate(found, start):
                if timing:
                    kept.append(place)
                    timings.append(timing)
                else:
                    short.append(utterances[place].source)
        self.dataset.utterances = utterances.select(kept)
        if short:
            # A take that loses a word is still used.
            wholly_lost = set(short) - {utterance.source for utterance in self.dataset.utterances}
            self.dataset.skipped += len(wholly_lost)
            log.warning("too short for their transcripts, so skipped: %s", some(short))
        return timings

    def _train_from_timings(self, name: str, options: HmmOptions, first: Hmm, timings: DiskList[guides.Timing]) -> Hmm:
        """Train a model that starts from `first`'s alignment."""
        utterances = self.dataset.utterances
        kind = UNITS[options.units.kind]
        step = 1 + self.frames // _CONTEXT_FRAMES
        tokens = guides.tokens(first, utterances[::step], timings[::step])
        learned = self.world.first(kind.learn(options.units, self.lexicon.phones, tokens))
        units = kind(options.units, self.lexicon.phones, learned)
        hmm = Hmm.untrained(options, self.frontends[options.features], units)

        def guide(index: int) -> guides.Guide:
            return guides.timed_guide(hmm.units, utterances[index], timings[index])

        if isinstance(hmm.emissions, Reestimated):
            return self._reestimate(name, hmm, utterances, guide)
        return self._train_hybrid(name, hmm, guide)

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
        heard: set[str] = set()
        for utterance in self.dataset.utterances:
            heard.update(plain(phone) for variants in utterance.words for phones in variants for phone in phones)
        if unheard := [phone for phone in self.lexicon.phones if phone not in heard]:
            log.warning("no training word has %s: words with these phones will be recognized poorly", " ".join(unheard))
