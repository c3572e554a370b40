"""Build the bundled model, the word detector and the large model from their public sources, in stages.

The stages are: sources, synthesis, each round of the plan, averaging, detector, confidence, pack; and then each round
of the large model, large-joining, large-confidence. With no STAGE, all of them run. A finished stage is passed over,
and a stopped one goes on where it was: to make one anew, delete its file.
All is written under `build/`. It needs git, npm, flite and apt-get, and so Debian or one of its kin.
"""

import functools
import logging
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from recognizer.errors import RecogError
from recognizer.models.model import Model
from recognizer.parallel import cores
from recognizer.resources import BUNDLED_MODEL, DETECTOR, LARGE_MODEL
from scripts.corpora import build as corpora_build
from scripts.corpora.build import BUILD, CORPORA, DOWNLOADS
from scripts.corpora.packages import SourceError
from scripts.corpora.repositories import Sources
from scripts.recipe import large, rounds, sources, synthesis
from scripts.recipe.plans import PLANS

log = logging.getLogger("recognizer.recipe")

WORK = BUILD / "model"  # relative, since a model stores its config and so the names of its folders


class Recipe:
    """A stage is a method that makes one file."""

    def __init__(self, plan: str, corpora: Path, clones: Path | None, settings: Sequence[str], jobs: int) -> None:
        self.plan, self.folder = PLANS[plan], WORK / plan
        self.corpora, self.clones, self.settings, self.jobs = corpora, clones, settings, jobs
        self.synthetic = synthesis.manifests(self.plan.synthetic_words, WORK / "synthetic")
        self.data = sources.locate(corpora, WORK, self.synthetic)
        self.mean, self.calibrated = self.folder / "mean.recog", self.folder / "calibrated.recog"
        self.packed, self.detector = self.folder / BUNDLED_MODEL.name, self.folder / DETECTOR.name
        self.large_joined, self.large = self.folder / "large-joined.recog", self.folder / "large-calibrated.recog"

    def stages(self) -> dict[str, tuple[Path | None, Callable[[], None]]]:
        """Return each stage's file and what makes it. A stage with no file finds out itself what is left to do."""
        return {
            "sources": (None, self.gather),
            "synthesis": (None, self.synthesize),
            **{name: (self.round(name), functools.partial(self.train, name)) for name in self.plan.rounds},
            "averaging": (self.mean, self.average),
            "detector": (self.detector, self.train_detector),
            "confidence": (self.calibrated, self.calibrate),
            "pack": (self.packed, self.pack),
            **{name: (self.round(name), functools.partial(self.train_large, name)) for name in self.plan.large},
            "large-joining": (self.large_joined, self.join_large),
            "large-confidence": (self.large, self.calibrate_large),
        }

    def round(self, name: str) -> Path:
        return self.folder / f"{name}.recog"

    def gather(self) -> None:
        corpora_build.build(sources.SETS, self.corpora, Sources(DOWNLOADS, self.clones))
        sources.prepare(self.corpora, WORK, DOWNLOADS)

    def synthesize(self) -> None:
        synthesis.synthesize(self.plan.synthetic_words, WORK / "synthetic", DOWNLOADS, self.jobs)

    def train(self, name: str) -> None:
        rounds.make_round(self.plan.rounds[name], self.data, self.round(name), self.settings, self.jobs)

    def average(self) -> None:
        models = [Model.load(self.round(name)) for name in self.plan.mean]
        rounds.for_decoding(rounds.averaged(models, list(self.plan.mean.values()))).save(self.mean)

    def train_detector(self) -> None:
        """The first round is enough to say where the words lie, so this stage need not wait for the others."""
        from scripts.recipe import detector

        with threadpool_limits(1):
            detector.build(Model.load(self.round(next(iter(self.plan.rounds)))), self.data, self.detector)

    def calibrate(self) -> None:
        model = rounds.for_decoding(Model.load(_made_or(self.mean, BUNDLED_MODEL)))
        self._with_confidence(model, "trials.zip").save(self.calibrated)

    def pack(self) -> None:
        rounds.in_half_precision(Model.load(self.calibrated)).save(self.packed)

    def train_large(self, name: str) -> None:
        round_ = self.plan.large[name]
        if round_.commit:
            rounds.copy_from_commit(round_.commit, LARGE_MODEL, self.round(name))
            return
        synthesis.synthesize(round_.synthetic_words, WORK / "synthetic", DOWNLOADS, self.jobs)
        data = sources.locate(self.corpora, WORK, synthesis.manifests(round_.synthetic_words, WORK / "synthetic"))
        large.make_round(round_, _made_or(self.packed, BUNDLED_MODEL), data, self.round(name), self.settings, self.jobs)

    def join_large(self) -> None:
        small = Model.load(_made_or(self.packed, BUNDLED_MODEL))
        models = [Model.load(self.round(name)) for name in self.plan.large]
        large.joined(rounds.averaged(models, [1] * len(models)), small).save(self.large_joined)

    def calibrate_large(self) -> None:
        model = Model.load(_made_or(self.large_joined, LARGE_MODEL))
        large.in_little_space(self._with_confidence(model, "large-trials.zip")).save(self.large)

    def install(self) -> None:
        """Put whatever has been made in the place of the shipped files."""
        made = {self.detector: DETECTOR, self.packed: BUNDLED_MODEL, self.large: LARGE_MODEL}
        if self.detector.exists() and not self.packed.exists():
            raise click.UsageError("a new detector needs a new confidence: run the stages confidence and pack too")
        for path in filter(Path.exists, made):
            shutil.copyfile(path, made[path])

    def _with_confidence(self, model: Model, trials: str) -> Model:
        from scripts.recipe import confidence

        detector = _made_or(self.detector, DETECTOR)
        return confidence.calibrated(model, detector, self.data, self.folder / trials, self.jobs)


def _made_or(made: Path, installed: Path) -> Path:
    """Let a late stage run without the long ones before it."""
    if not made.exists():
        log.info("there is no %s, so %s stands in for it", made, installed)
    return made if made.exists() else installed


@click.command(help=__doc__)
@click.argument("wanted", nargs=-1, metavar="[STAGE]...")
@click.option("--plan", type=click.Choice(list(PLANS)), default="shipped", show_default=True, help="See plans.yaml.")
@click.option("--corpora", type=click.Path(file_okay=False, path_type=Path), default=CORPORA, show_default=True)
@click.option("--clones", type=click.Path(exists=True, file_okay=False, path_type=Path), help="As for the corpora.")
@click.option("--set", "settings", metavar="KEY.PATH=VALUE", multiple=True, help="Change one key in every round.")
@click.option("--install", is_flag=True, help="Then put what has been made in the place of the shipped files.")
@click.option("--jobs", type=click.IntRange(min=1), default=cores, help="[default: every core]")
def main(
    wanted: Sequence[str], plan: str, corpora: Path, clones: Path, settings: Sequence[str], install: bool, jobs: int
) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("recognizer").setLevel(logging.DEBUG)
    recipe = Recipe(plan, corpora, clones, settings, jobs)
    stages = recipe.stages()
    if unknown := [name for name in wanted if name not in stages]:
        raise click.UsageError(f"there is no stage '{unknown[0]}'; the stages are {', '.join(stages)}")
    try:
        recipe.folder.mkdir(parents=True, exist_ok=True)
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
