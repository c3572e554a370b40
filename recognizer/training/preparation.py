"""What training checks and gathers before the long work starts."""

import os
from collections.abc import Sequence

from recognizer.corpus import Recording
from recognizer.emissions.pretrained import read_encoder
from recognizer.errors import ConfigError
from recognizer.files import PathLike
from recognizer.frontend.features import Frontend
from recognizer.language.lexicon import Lexicon
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.models.config import Config
from recognizer.models.model import Model
from recognizer.training.data import bandwidth
from recognizer.training.world import is_under_torchrun
from recognizer.units import UNITS


def check_earlier_models(config: Config, start: Model | None, aligner: Model | None) -> None:
    if start and (config.rescorers or _design(config) != _design(start.config)):
        raise ConfigError("a model is trained further only with its own features, units and network, and no rescorers")
    if aligner and (config.rescorers or config.units != aligner.config.units):
        raise ConfigError("a model that another aligns for needs that one's units, and no rescorers")
    if start and aligner and start.main.units.states != aligner.main.units.states:
        raise ConfigError("a model that another aligns for needs that one's states")


def _design(config: Config) -> tuple:
    network = config.emissions
    if network.kind != "neural":
        raise ConfigError("only a hybrid can be trained further")
    return config.features, config.units, network.design, network.width, network.blocks, network.shape


def training_device(config: Config) -> str:
    """Return where a config trains. Fail if it needs PyTorch, a GPU or an encoder that cannot be had."""
    pretrained = [hmm.emissions for hmm in config.hmms() if hmm.is_pretrained]
    if not pretrained:
        if is_under_torchrun():
            raise ConfigError(
                "only a pretrained encoder trains under torchrun; this config takes its cores from --jobs"
            )
        return "cpu"
    try:
        from recognizer.nn.torch_devices import device_named
    except ImportError:
        raise ConfigError(
            "training this design needs the extra `train-large`: pip install '.[train-large]' in recog's folder"
        ) from None
    network = pretrained[0]
    device_named(network.device, "emissions.device", int(os.environ.get("LOCAL_RANK", 0)))
    read_encoder(network.encoder, network.blocks)
    return str(network.device)


def training_lexicon(
    config: Config, recordings: Sequence[Recording], lexicons: Sequence[PathLike], guess: bool, language: str | None
) -> Lexicon:
    texts = [recording.text for recording in recordings]
    pronouncer = Pronouncer.for_new_model(texts, language, lexicons, guess=guess)
    for hmm in config.hmms():
        table = UNITS[hmm.units.kind].needs_english
        if table and not pronouncer.lexicon.english:
            raise ConfigError(f"'{hmm.units.kind}' units need {table}, which exists only for CMUdict's phones")
    return pronouncer.pronounce_transcripts(texts)


def training_frontends(
    config: Config, recordings: Sequence[Recording], start: Model | None, aligner: Model | None
) -> list[Frontend]:
    """Return each front end whose features are needed. An earlier model takes the bootstrap's place."""
    if start:
        frontends = [start.main.frontend]
    elif aligner:
        frontends = [Frontend.create(config.features, bandwidth(recordings))]
    else:
        targets = [rescorer.targets for rescorer in config.rescorers if rescorer.targets]
        features = [hmm.features for hmm in config.hmms()] + [options.features for options in targets]
        highest = bandwidth(recordings)
        frontends = [Frontend.create(options, highest) for options in dict.fromkeys(features)]
    if aligner:
        frontends.append(aligner.main.frontend)
    return frontends
