"""`recog train`, `recog adapt` and `recog eval` as functions."""

from collections.abc import Iterable

from recognizer.corpus import read_corpora
from recognizer.errors import AudioError, ConfigError
from recognizer.evaluation.measures import Measures, measure
from recognizer.evaluation.trials import run_trials
from recognizer.files import PathLike, paths
from recognizer.inputs import noting_inputs
from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.parallel import cores
from recognizer.recognition.options import DecodeOptions
from recognizer.recognition.recognizer import Recognizer
from recognizer.training.adaptation import adapt_model
from recognizer.training.stages import train_model


def train(
    corpus: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    config: PathLike = "default",
    settings: Iterable[str] = (),
    lexicon: PathLike | Iterable[PathLike] = (),
    jobs: int | None = None,
    guess: bool = True,
    language: str | None = None,
) -> None:
    """Train on one corpus or several and write the model to `output`.

    `config` is a shipped name or a YAML file, and each of `settings` is a `key.path=value` as for `--set`.
    Recordings that cannot be used are skipped, with a warning on the `recognizer` logger. Without `guess`,
    so are those with a word that no lexicon has.
    """
    settings = [settings] if isinstance(settings, str) else settings
    with noting_inputs():
        loaded = load_config(config, settings)
        train_model(paths(corpus), output, loaded, paths(lexicon), _cores(jobs), guess, language=language)


def adapt(
    corpus: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    model: PathLike | None = None,
    lexicon: PathLike | Iterable[PathLike] = (),
    jobs: int | None = None,
    guess: bool = True,
    language: str | None = None,
) -> None:
    """Fit `model`, or else the bundled model, to the voice of a corpus, and write the result to `output`.

    The accuracy before and after goes to the `recognizer` logger.
    """
    with noting_inputs():
        adapt_model(Model.load(model), paths(corpus), output, paths(lexicon), _cores(jobs), guess, language)


def evaluate(
    recognizer: Recognizer,
    corpus: PathLike | Iterable[PathLike],
    *,
    force_include: bool = False,
    reject: bool | None = None,
    reject_below: float | None = None,
    plain: bool = False,
) -> Measures:
    """Decode a corpus and compare the result with its transcripts. Unreadable audio raises `AudioError`.

    A recording of one entry is decoded with `single`, and as a forced choice. With `plain`, it is decoded as
    `Recognizer.decode` does by default.
    """
    options = DecodeOptions(1, reject, reject_below)
    recordings = read_corpora(paths(corpus), meanings=recognizer.graph.options.has_grammar)
    run = run_trials(recognizer, recordings, options, force_include=force_include, plain=plain)
    if run.failures:
        raise AudioError(run.failures[0])
    return measure(run)


def _cores(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise ConfigError(f"jobs must be at least 1, not {jobs}")
    return jobs or cores()
