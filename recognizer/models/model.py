"""Everything that a model file holds, and its format."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import fspath
from os.path import isfile
from typing import TYPE_CHECKING, Any, Self

import msgspec
import numpy as np

from recognizer.archive import Arrays, nest, read_archive, unnest, write_archive
from recognizer.errors import ModelError
from recognizer.files import PathLike, check_writable
from recognizer.frontend.spectrum import BINS
from recognizer.inputs import note_input
from recognizer.language.lexicon import Lexicon
from recognizer.models.config import Config, CtcOptions, RescorerOptions
from recognizer.models.durations import Durations
from recognizer.models.hmm import Hmm
from recognizer.models.migrations import VERSION, migrated_model
from recognizer.resources import BUNDLED_MODEL, CONFIGS, LARGE_MODEL
from recognizer.units.phones import Allophones

if TYPE_CHECKING:
    from recognizer.models.targets import TargetModel

FORMAT = "recog-model"
_SHIPPED = {"bundled": BUNDLED_MODEL, "large": LARGE_MODEL}
_CTC_WEIGHT = 0.7  # against that of a word's prior


@dataclass(frozen=True, eq=False)
class Model:
    config: Config
    lexicon: Lexicon
    main: Hmm
    first_pass: Hmm  # scores the fast search; often `main` itself
    rescorers: "tuple[Hmm | TargetModel, ...]"
    summary: dict[str, Any]  # of the training
    recordings: np.ndarray  # fingerprints of what it was trained on
    durations: Durations | None = None
    confidence: Arrays | None = None  # a fitted one: see `recognition/confidence.py`
    top_layer: Arrays | None = None  # the `mean` and `scale` of the network's, for comparing examples

    @property
    def allophones(self) -> Allophones:
        """The units of the fast search."""
        return Allophones(self.first_pass.options.units.split, self.lexicon.phones)

    def with_rescorer(self, name: PathLike | None) -> Self:
        """Return the model with a pretrained CTC model as its last rescorer, in place of any that it has."""
        if name is None:
            return self
        weight = _CTC_WEIGHT * self.config.search.prior_weight
        rescorers = (*self.config.trained_rescorers, RescorerOptions(weight=weight, ctc=CtcOptions(model=fspath(name))))
        return replace(self, config=msgspec.structs.replace(self.config, rescorers=rescorers))

    def with_settings(self, settings: Iterable[str]) -> Self:
        """Return the model with each `key.path=value` changed, for the keys that need no training."""
        if not (settings := [settings] if isinstance(settings, str) else list(settings)):
            return self
        from recognizer.models.config_files import changed_for_decoding  # YAML slows the start

        return replace(self, config=changed_for_decoding(self.config, settings, bool(self.confidence)))

    @staticmethod
    def check_writable(path: PathLike) -> None:
        """Fail before long work if a model could not be saved at `path`."""
        check_writable(path, ".recog", b"PK")  # a model starts as any zip file does

    def save(self, path: PathLike) -> None:
        header = {
            "format": FORMAT,
            "version": VERSION,
            "config": msgspec.to_builtins(self.config),
            "phones": self.lexicon.phones,
            "lexicon": self.lexicon.added,
            "training": self.summary,
        }
        arrays = nest("main", self.main.pack()) | {"recordings": self.recordings}
        if self.first_pass is not self.main:
            arrays |= nest("bootstrap", self.first_pass.pack())
        for index, rescorer in enumerate(self.rescorers):
            arrays |= nest(f"rescorer{index}", rescorer.pack())
        if self.durations:
            arrays |= nest("durations", self.durations.pack())
        if self.lexicon.language:
            header["language"] = self.lexicon.language
        if self.lexicon.accents:
            header["accents"] = self.lexicon.accents
        write_archive(
            path, header, arrays | nest("confidence", self.confidence or {}) | nest("top", self.top_layer or {})
        )

    @classmethod
    def load(cls, path: PathLike | None = None, *, checked: bool = True, encoder: bool = True) -> Self:
        """Read a model file, or else a shipped model by its name.

        If `checked`, it is also made to score a few frames. Without `encoder`, a pretrained network is not, since
        that may mean a download.
        """
        if path is None or (path in _SHIPPED and not isfile(path)):
            path = _SHIPPED[str(path or "bundled")]
        if not isfile(path) and isfile(CONFIGS / f"{path}.yaml"):
            raise ModelError(f"{path}: a config, not a model; make one with `recog train CORPUS -c {path} -o MODEL`")
        note_input(path)
        header, arrays = read_archive(path)
        if header.get("format") != FORMAT:
            raise ModelError(f"{path}: not a recog model")
        if header.get("version") not in range(1, VERSION + 1):
            raise ModelError(
                f"{path}: model format {header.get('version')} is newer than this recog, which reads up to {VERSION}; "
                "upgrade recog"
            )
        try:
            model = cls._unpack(*migrated_model(header, arrays))
            if checked:
                model._try_out(encoder)
        except (KeyError, IndexError, ValueError, TypeError, AttributeError) as error:
            raise ModelError(f"{path}: damaged, or from a newer recog ({type(error).__name__}: {error})") from None
        return model

    @classmethod
    def _unpack(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Self:
        if not all(np.isfinite(values).all() for values in arrays.values()):
            raise ValueError("some parameters are not finite")
        config = msgspec.convert(header["config"], Config)
        phones = tuple(header["phones"])
        added = {word: list(map(tuple, variants)) for word, variants in header["lexicon"].items()}
        main = first_pass = Hmm.unpack(config, phones, unnest("main", arrays))
        if config.bootstrap and config.searches_with_bootstrap:
            first_pass = Hmm.unpack(config.bootstrap, phones, unnest("bootstrap", arrays))
        rescorers: list[Hmm | TargetModel] = []
        for index, options in enumerate(config.rescorers):
            part = unnest(f"rescorer{index}", arrays)
            if options.hmm:
                rescorers.append(Hmm.unpack(options.hmm, phones, part))
            elif options.targets:
                from recognizer.models import targets  # few models need it, and it slows the start

                rescorers.append(targets.TargetModel.unpack(options.targets, main, part))
        durations = Durations.unpack(part) if (part := unnest("durations", arrays)) else None
        lexicon = Lexicon(phones, added, str(header.get("language", "")), header.get("accents", ()))
        summary = dict(header["training"])
        fitted = unnest("confidence", arrays) or None, unnest("top", arrays) or None
        return cls(
            config, lexicon, main, first_pass, tuple(rescorers), summary, arrays["recordings"], durations, *fitted
        )

    def _try_out(self, encoder: bool) -> None:
        """Score a few frames, so that arrays of the wrong shape fail here and not in the middle of a job."""
        for hmm in (self.main, self.first_pass, *self.rescorers):
            if isinstance(hmm, Hmm) and (encoder or not hmm.options.is_pretrained):
                hmm.emissions.score(hmm.observe(np.ones((4, BINS), np.float32)), np.arange(len(hmm.units.states)))
