"""Build the bundled model, the word detector and the large model from their public sources, in stages.

The stages are: sources, synthesis, each round of `plan.yaml`, detector, bundled, confidence, large-joining,
large-confidence and ctc-confidence. With no STAGE, all of them run. A finished stage is passed over, and a stopped one
goes on where it was: to make one anew, delete its file.
All is written under `build/`. It needs git, npm, flite and apt-get, and so Debian or one of its kin.
"""

import functools
import logging
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from recognizer.archive import write_archive
from recognizer.errors import RecogError
from recognizer.models.model import Model
from recognizer.parallel import cores
from recognizer.resources import BUNDLED_MODEL, CTC_CONFIDENCE, DETECTOR, LARGE_MODEL
from scripts.corpora import build as corpora_build
from scripts.corpora.build import BUILD, CORPORA, DOWNLOADS
from scripts.corpora.packages import SourceError
from scripts.corpora.repositories import Sources
from scripts.recipe import large, rounds, sources, synthesis
from scripts.recipe.plan import PLAN

log = logging.getLogger("recognizer.recipe")

WORK = BUILD / "model"  # relative, since a model stores its config and so the names of its folders
_LARGE_SHARE_OF_TRIALS = 0.4  # each of them costs it several times as much


class Recipe:
    """A stage is a method that makes one file."""

    def __init__(self, corpora: Path, clones: Path | None, settings: Sequence[str], jobs: int) -> None:
        self.corpora = corpora
        self.clones = clones
        self.settings = settings
        self.jobs = jobs
        self.data = sources.locate(corpora, WORK, synthesis.manifests(PLAN.synthetic_words, WORK / "synthetic"))
        self.detector = WORK / DETECTOR.name
        self.mean = WORK / "mean.recog"
        self.bundled = WORK / BUNDLED_MODEL.name
        self.large_joined = WORK / "large-joined.recog"
        self.large = WORK / LARGE_MODEL.name
        self.ctc_confidence = WORK / CTC_CONFIDENCE.name

    def stages(self) -> dict[str, tuple[Path | None, Callable[[], None]]]:
        """Return each stage's file and what makes it. A stage with no file finds out itself what is left to do."""
        return {
            "sources": (None, self.gather),
            "synthesis": (None, self.synthesize),
            **{name: (self.round(name), functools.partial(self.train, name)) for name in PLAN.rounds},
            "detector": (self.detector, self.train_detector),
            "bundled": (self.mean, self.average),
            "confidence": (self.bundled, self.calibrate),
            "large-joining": (self.large_joined, self.join_large),
            "large-confidence": (self.large, self.calibrate_large),
            "ctc-confidence": (self.ctc_confidence, self.calibrate_ctc),
        }

    def round(self, name: str) -> Path:
        return WORK / "rounds" / f"{name}.recog"

    def gather(self) -> None:
        corpora_build.build(sources.SETS, self.corpora, Sources(DOWNLOADS, self.clones))
        sources.prepare(self.corpora, WORK, DOWNLOADS)

    def synthesize(self) -> None:
        synthesis.synthesize(PLAN.synthetic_words, WORK / "synthetic", DOWNLOADS, self.jobs)

    def train(self, name: str) -> None:
        rounds.make_round(PLAN.rounds[name], self.data, self.round(name), self.settings, self.jobs)

    def train_detector(self) -> None:
        from scripts.recipe import detector

        with threadpool_limits(1):
            detector.build(Model.load(self.round(PLAN.detector)), self.data, self.detector)

    def average(self) -> None:
        models = [Model.load(self.round(name)) for name in PLAN.bundled]
        mean = rounds.averaged(models, list(PLAN.bundled.values()))
        rounds.in_half_precision(mean).save(self.mean)

    def calibrate(self) -> None:
        model = rounds.for_decoding(Model.load(_made_or(self.mean, BUNDLED_MODEL)), "speaker-independent")
        rounds.in_half_precision(self._with_confidence(model, "trials")).save(self.bundled)

    def join_large(self) -> None:
        small = Model.load(_made_or(self.bundled, BUNDLED_MODEL))
        large.joined(Model.load(self.round(PLAN.large)), small).save(self.large_joined)

    def calibrate_large(self) -> None:
        model = rounds.for_decoding(Model.load(_made_or(self.large_joined, LARGE_MODEL)), "large")
        large.in_little_space(self._with_confidence(model, "large-trials", _LARGE_SHARE_OF_TRIALS)).save(self.large)

    def calibrate_ctc(self) -> None:
        from scripts.recipe import ctc_confidence

        model = Model.load(_made_or(self.bundled, BUNDLED_MODEL))
        detector = _made_or(self.detector, DETECTOR)
        networks = ctc_confidence.fitted(model, detector, self.data, WORK / "ctc-trials", self.jobs)
        write_archive(self.ctc_confidence, {}, networks)

    def install(self) -> None:
        """Put whatever has been made in the place of the shipped files."""
        made = {
            self.detector: DETECTOR,
            self.bundled: BUNDLED_MODEL,
            self.large: LARGE_MODEL,
            self.ctc_confidence: CTC_CONFIDENCE,
        }
        if self.detector.exists() and not self.bundled.exists():
            raise click.UsageError("a new detector needs a new confidence: run the stage confidence too")
        for path in filter(Path.exists, made):
            shutil.copyfile(path, made[path])

    def _with_confidence(self, model: Model, trials: str, share: float = 1.0) -> Model:
        from scripts.recipe import confidence

        detector = _made_or(self.detector, DETECTOR)
        return confidence.calibrated(model, detector, self.data, WORK / trials, self.jobs, share)


def _made_or(made: Path, installed: Path) -> Path:
    """Let a late stage run without the long ones before it."""
    if not made.exists():
        log.info("there is no %s, so %s stands in for it", made, installed)
    return made if made.exists() else installed


@click.command(help=__doc__)
@click.argument("wanted", nargs=-1, metavar="[STAGE]...")
@click.option("--corpora", type=click.Path(file_okay=False, path_type=Path), default=CORPORA, show_default=True)
@click.option("--clones", type=click.Path(exists=True, file_okay=False, path_type=Path), help="As for the corpora.")
@click.option("--set", "settings", metavar="KEY.PATH=VALUE", multiple=True, help="Change one key in every round.")
@click.option("--install", is_flag=True, help="Then put what has been made in the place of the shipped files.")
@click.option("--jobs", type=click.IntRange(min=1), default=cores, help="[default: every core]")
def main(wanted: Sequence[str], corpora: Path, clones: Path, settings: Sequence[str], install: bool, jobs: int) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("recognizer").setLevel(logging.DEBUG)
    recipe = Recipe(corpora, clones, settings, jobs)
    stages = recipe.stages()
    if unknown := [name for name in wanted if name not in stages]:
        raise click.UsageError(f"there is no stage '{unknown[0]}'; the stages are {', '.join(stages)}")
    try:
        (WORK / "rounds").mkdir(parents=True, exist_ok=True)
        for name, (result, make) in stages.items():
            if (name in wanted or not wanted) and not (result and result.exists()):
                log.info("stage: %s", name)
                make()
        if install:
            recipe.install()
    except (RecogError, SourceError, OSError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
