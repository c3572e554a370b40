"""Models and test runs for the papers' tables, made by the code of `recog train` and `recog eval`, and kept on disk.

A file's name comes from all that it depends on except the code. So rows that share a model train it once, and a
stopped run goes on where it was.
"""

import hashlib
import pickle
from pathlib import Path
from typing import NamedTuple

import msgspec

import recognizer
from recognizer.corpus import read_corpus
from recognizer.evaluation.experiment import Experiment
from recognizer.evaluation.names import NamedPath
from recognizer.evaluation.options import EvaluationOptions
from recognizer.evaluation.trials import Run
from recognizer.files import replacing, write_text
from recognizer.models.config_files import load_config
from recognizer.recognition.options import VocabularyOptions


class Recipe(NamedTuple):
    """The arguments of `recog train`."""

    config: str
    settings: tuple[str, ...] = ()
    training: str = "train-1200"  # a manifest's name
    sample: int = 0  # take so many of its rows, evenly spaced; 0 takes all

    def name(self) -> str:
        config = load_config(self.config, self.settings)
        return _digest(msgspec.structs.replace(config, description=""), self.training, self.sample)


class RunStore:
    def __init__(self, manifests: Path, vocabulary: Path, folder: Path, jobs: int = 1) -> None:
        """`manifests` is a folder of corpora. `folder` keeps what has been made."""
        self.manifests = manifests
        self.vocabulary = vocabulary
        self.folder = folder
        self.jobs = jobs
        folder.mkdir(parents=True, exist_ok=True)

    def model(self, recipe: Recipe) -> Path:
        path = self.folder / f"{recipe.name()}.recog"
        if not path.exists():
            corpus = self._training_manifest(recipe)
            recognizer.train(corpus, path, config=recipe.config, settings=recipe.settings, jobs=self.jobs)
        return path

    def run(self, recipe: Recipe, test_set: str, settings: tuple[str, ...] = ()) -> Run:
        """Return the trials of `recog eval --force-include`, with `--set` for each of `settings`."""
        path = self.folder / f"{recipe.name()}-{test_set}-{_digest(settings)}.pickle"
        if not path.exists():
            run = self._evaluate(recipe, test_set, settings)
            with replacing(path) as stream:
                pickle.dump(run, stream)
        return pickle.loads(path.read_bytes())

    def _evaluate(self, recipe: Recipe, test_set: str, settings: tuple[str, ...]) -> Run:
        vocabulary = VocabularyOptions(self.vocabulary, lm="none")
        options = EvaluationOptions(vocabulary, settings, force_include=True, jobs=self.jobs)
        model = NamedPath(str(self.model(recipe)))
        corpus = NamedPath(str(self.manifests / f"{test_set}.tsv"))
        [[run]] = Experiment([model], [corpus], options).run()
        if run.failures:
            raise recognizer.AudioError(run.failures[0])
        return run

    def _training_manifest(self, recipe: Recipe) -> Path:
        whole = self.manifests / f"{recipe.training}.tsv"
        if not recipe.sample:
            return whole
        recordings = read_corpus(whole)
        if recipe.sample > len(recordings):
            raise recognizer.ConfigError(f"{whole}: cannot take {recipe.sample} of its {len(recordings)} rows")
        lines = ["audio\ttext\tspeaker\n"]
        for index in range(recipe.sample):
            recording = recordings[index * len(recordings) // recipe.sample]
            lines.append(f"{recording.audio.resolve()}\t{recording.text}\t{recording.speaker}\n")
        path = self.folder / f"{recipe.training}-{recipe.sample}.tsv"
        write_text(path, "".join(lines))
        return path


def _digest(*parts: object) -> str:
    return hashlib.sha256(msgspec.json.encode(parts)).hexdigest()[:12]
