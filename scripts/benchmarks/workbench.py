"""Training and testing many models on the same recordings, doing the work that they share only once.

Spectra and features are kept in memory. Flat starts, candidate lists, models and results are kept in a folder,
under names made from the settings that they depend on, so a stopped run goes on where it was.
"""

import dataclasses
import functools
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Self

import msgspec
import numpy as np
from recognizer.recognition.wanted import Wanted, prepare

from recognizer import audio
from recognizer.archive import Arrays
from recognizer.corpus import read_corpus
from recognizer.endpointing import loudness
from recognizer.evaluation.measures import mcnemar
from recognizer.files import write_text
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.frontend.spectrum import power_spectrum
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import Pronunciation, is_vowel, unstressed
from recognizer.language.written.words import tokenize
from recognizer.models.config import Config, HmmOptions, RescorerOptions
from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.search.decoder import Decoder
from recognizer.search.hypotheses import Hypothesis
from recognizer.search.vocabulary import Vocabulary
from recognizer.training.checkpoint import Checkpoint
from recognizer.training.data import Dataset, Utterance
from recognizer.training.disk_list import DiskList
from recognizer.training.stages import Trainer

PLUS_WEIGHT = 0.2


class Experiment(NamedTuple):
    config: str
    set: tuple[str, ...] = ()
    training: str = "train-1200"  # a manifest's name
    sample: int = 0  # take so many of its words, evenly; 0 is all
    monosyllables: float | None = None  # their share of the sample, if it is not the manifest's own
    endpoints: str = "usual"  # `tight` leaves no margin round the speech, and `none` keeps the whole recording
    plus: str = ""  # a config, trained alone, whose model is added as a rescorer
    plus_set: tuple[str, ...] = ()

    def settings(self) -> Config:
        return load_config(self.config, self.set)

    def data(self) -> tuple:
        return self.training, self.sample, self.monosyllables, self.endpoints

    def name(self) -> str:
        unused = ("description", "confidence", "adaptation")
        bearing = {key: value for key, value in _changes(self.settings()).items() if key not in unused}
        return _digest(bearing, self.data(), self.plus, self.plus_set)


class Spoken(NamedTuple):
    word: str
    power: np.ndarray
    uses: int  # how many rows of the manifest it is


class Outcome(NamedTuple):
    said: Pronunciation
    heard: Pronunciation
    rank: int | None  # None if the recording is too short for the word
    margin: float | None  # of the right word's score over the best wrong one's
    uses: int

    @property
    def correct(self) -> bool:
        return self.rank == 1


class Change(NamedTuple):
    """Of one model from another, in recordings. One that is used again counts once."""

    mended: int
    added: int

    @classmethod
    def between(cls, before: list[Outcome], after: list[Outcome]) -> Self:
        pairs = [(old.correct, new.correct) for old, new in zip(before, after, strict=True)]
        return cls(pairs.count((False, True)), pairs.count((True, False)))

    @property
    def p_value(self) -> float:
        return mcnemar(self.mended, self.added)

    @property
    def verdict(self) -> str:
        if self.p_value >= 0.05:
            return "chance"
        return "gain" if self.mended > self.added else "loss"


def percent_correct(outcomes: list[Outcome]) -> float:
    return 100 * sum(each.uses for each in outcomes if each.correct) / sum(each.uses for each in outcomes)


class Workbench:
    def __init__(self, manifests: Path, vocabulary: Path, folder: Path) -> None:
        """`manifests` is a folder of them, with one word a recording. `folder` keeps what has been made."""
        self.manifests, self.vocabulary, self.folder = manifests, vocabulary, folder
        self.lexicon = Lexicon()
        self.speech = functools.lru_cache(8)(self._read)
        self.raw = functools.lru_cache(16)(self._analyse)
        self.decoder = functools.lru_cache(1)(self._decoder)
        self._compiled: dict[tuple, Vocabulary] = {}
        folder.mkdir(parents=True, exist_ok=True)

    def outcomes(self, experiment: Experiment, test: str) -> list[Outcome]:
        """Return how each recording of a manifest was heard, with the right word among the candidates."""
        found = self._kept(f"{experiment.name()}-{test}", lambda: self._test(experiment, test))
        return [Outcome(tuple(said), tuple(heard), *rest) for said, heard, *rest in found]

    def model(self, experiment: Experiment) -> Model:
        if experiment.plus:
            model = self.model(experiment._replace(plus="", plus_set=()))
            other = self.model(Experiment(experiment.plus, experiment.plus_set))
            added = RescorerOptions(weight=PLUS_WEIGHT, hmm=other.main.options)
            config = msgspec.structs.replace(model.config, rescorers=(added,))
            return dataclasses.replace(model, config=config, rescorers=(other.main,))
        if not (path := self.folder / f"{experiment.name()}.recog").exists():
            self._train(experiment).save(path)
        return Model.load(path)

    def _train(self, experiment: Experiment) -> Model:
        config, source = experiment.settings(), (experiment.training, experiment.endpoints)
        parts = (*config.hmms(), *(each.targets for each in config.rescorers))
        features = list(dict.fromkeys(part.features for part in parts if part))
        speech, utterances = self.speech(*source), []
        for index in self._sample(experiment):
            word, power, _ = speech[index]
            level = 10 * np.log10(power.sum(axis=1) + np.float32(1e-20))
            raw = {options: self.raw(*source, options)[index] for options in features}
            utterances.append(Utterance(word, [self.lexicon[word]], level - level.max(), raw))
        dataset = Dataset(DiskList(utterances), list(range(len(utterances))))
        checkpoint = _SharedFlatStart(self.folder / f"{_flat_start_name(experiment)}.start")
        return Trainer(config, self.lexicon, dataset, list(map(Frontend.create, features)), 1, checkpoint).run()

    def _sample(self, experiment: Experiment) -> list[int]:
        speech = self.speech(experiment.training, experiment.endpoints)
        size = experiment.sample or len(speech)
        if experiment.monosyllables is None:
            return _evenly(list(range(len(speech))), size)
        syllables = np.array([sum(map(is_vowel, self.lexicon[each.word][0])) for each in speech])
        short, long = np.flatnonzero(syllables == 1).tolist(), np.flatnonzero(syllables != 1).tolist()
        count = round(experiment.monosyllables * size)
        return sorted(_evenly(short, count) + _evenly(long, size - count))

    def _test(self, experiment: Experiment, test: str) -> list[Outcome]:
        decoder, speech = self.decoder(experiment), self.speech(test, experiment.endpoints)
        main, first_pass = decoder.model.main, decoder.model.first_pass
        searcher = _digest(
            hashlib.sha256(first_pass.weights.data).hexdigest(), _changes(decoder.options), experiment.endpoints
        )
        lists = self._kept(
            f"candidates-{searcher}-{test}",
            lambda: [
                decoder.word_tree.first_pass(first_pass.observe(each.power)).pronunciations.tolist() for each in speech
            ],
        )
        outcomes = []
        for spoken, raw, listed in zip(speech, self.raw(test, experiment.endpoints, main.frontend.options), lists):
            observed = main.emissions.observe(main.frontend.standardize(raw))
            candidates = sorted({*listed, *decoder.pronunciations_of(spoken.word)})
            outcomes.append(self._judge(spoken, decoder.rescore(spoken.power, observed, candidates)))
        return outcomes

    def _judge(self, spoken: Spoken, hypotheses: list[Hypothesis]) -> Outcome:
        right = list(map(unstressed, self.lexicon[spoken.word]))
        scores: dict[Pronunciation, float] = {}  # homophones take one place in the ranking
        for each in hypotheses:
            scores.setdefault(unstressed(each.pronunciation), each.score)
        sounds = list(scores)
        said = next((sound for sound in sounds if sound in right), None)
        rival = next((sound for sound in sounds if sound not in right), None)
        rank = sounds.index(said) + 1 if said else None
        margin = scores[said] - scores[rival] if said and rival else None
        return Outcome(said or right[0], sounds[0] if sounds else (), rank, margin, spoken.uses)

    def _decoder(self, experiment: Experiment) -> Decoder:
        model = self.model(experiment)
        if (split := model.allophones.split) not in self._compiled:
            self._compiled[split] = prepare(model, Wanted(self.vocabulary, lm="none")).decoder.vocabulary
        return Decoder(model, self._compiled[split])

    def _read(self, manifest: str, endpoints: str) -> list[Spoken]:
        rows: dict[Path, list[str]] = {}
        for recording in read_corpus(self.manifests / f"{manifest}.tsv"):
            rows.setdefault(recording.audio, []).extend(tokenize(recording.text, self.lexicon))
        return [Spoken(words[0], _endpointed(path, endpoints), len(words)) for path, words in rows.items()]

    def _analyse(self, manifest: str, endpoints: str, options: FeatureOptions) -> list[np.ndarray]:
        frontend = Frontend.create(options)
        return [frontend.raw(each.power) for each in self.speech(manifest, endpoints)]

    def _kept(self, name: str, make: Callable[[], Any]) -> Any:
        if not (path := self.folder / f"{name}.json").exists():
            write_text(path, json.dumps(make()))
        return json.loads(path.read_text())


class _SharedFlatStart(Checkpoint):
    """Keeps only the flat start, which most models have in common."""

    def stage(self, name: str, run: Callable[[], Arrays]) -> Arrays:
        return super().stage(name, run) if name == "flat start" else run()


def _flat_start_name(experiment: Experiment) -> str:
    config = experiment.settings()
    changes = _changes(config.bootstrap or config)
    options = {key: value for key, value in changes.items() if key in HmmOptions.__struct_fields__}
    return _digest(options, config.seed, experiment.data())


def _endpointed(path: Path, endpoints: str) -> np.ndarray:
    power = power_spectrum(audio.read_audio(path))
    if endpoints == "none" or not (speech := loudness.trim([power], str(path))):
        return power
    start, end = speech.spoken
    return power[start:end] if endpoints == "tight" else speech.power


def _evenly(items: list[int], count: int) -> list[int]:
    if count > len(items):
        raise ValueError(f"a sample of {count} words was asked for, and there are {len(items)}")
    return [items[index * len(items) // count] for index in range(count)]


def _changes(settings: Any) -> Any:
    """Return the settings that are not at their defaults, so that a new key does not outdate what is kept."""
    if isinstance(settings, tuple):
        return list(map(_changes, settings))
    if not isinstance(settings, msgspec.Struct):
        return settings
    changed: dict[str, Any] = {"kind": settings.__struct_config__.tag}
    for field in msgspec.structs.fields(settings):
        if (value := getattr(settings, field.name)) != field.default:
            changed[field.name] = _changes(value)
    return changed


def _digest(*parts: Any) -> str:
    return hashlib.sha256(msgspec.json.encode(parts)).hexdigest()[:16]
