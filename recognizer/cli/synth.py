import logging

import click

from recognizer.cli import options

log = logging.getLogger(__name__)


@click.command("synth")
@click.argument("word")
@click.option("-m", "--model", metavar="MODEL", required=True, help="A model trained with `-c targets`.")
@click.option("-o", "--output", metavar="FILE.png", help="The picture.  [default: WORD.png]")
@click.option("-n", "--samples", type=click.IntRange(1, 1000), default=6, help="How many to draw.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Another seed gives other samples.")
@options.lexicon
@options.guess
def command(
    word: str, model: str, output: str | None, samples: int, seed: int, lexicons: tuple[str, ...], guess: bool
) -> None:
    """Plot random trajectories of a word under the stochastic target model."""
    import numpy as np

    from recognizer.errors import InputError, ModelError
    from recognizer.evaluation import plots
    from recognizer.language.phones import unstressed
    from recognizer.language.spelling import fold
    from recognizer.language.written.pronouncer import Pronouncer, advice
    from recognizer.models.model import Model
    from recognizer.models.targets import TargetModel

    loaded = Model.load(model)
    word = fold(word)
    targets = next((rescorer for rescorer in loaded.rescorers if isinstance(rescorer, TargetModel)), None)
    if targets is None:
        raise ModelError(f"{model}: it has no target model; train one with `-c targets`")
    lexicon = Pronouncer(loaded.lexicon.extended(lexicons), guess=guess).pronounce_transcripts([word])
    if not (variants := lexicon.get(word)):
        raise InputError(f"no pronunciation for '{word}'; {advice([word], lexicon)}")
    output = output or f"{word}.png"
    plots.check_picture(output)
    random = np.random.default_rng(seed)
    labels = ["sil", *unstressed(variants[0]), "sil"]
    drawn = [targets.sample(variants[0], random) for _ in range(samples)]
    plots.draw_samples(f"{word}: {samples} samples", labels, drawn, output)
    log.info("wrote %s", output)
