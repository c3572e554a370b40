"""How models are tested, and how to say so to a reader. No description holds a file's folder."""

import os
import shlex
from dataclasses import dataclass

from recognizer.evaluation.names import path_end
from recognizer.language.written.lists import Listing, is_file
from recognizer.recognition.options import DecodeOptions, VocabularyOptions


@dataclass(frozen=True)
class EvaluationOptions:
    vocabulary: VocabularyOptions  # its `lm` must be given, since the tables state it
    settings: tuple[str, ...] = ()  # `key.path=value`, for keys of `search`, `confidence` and `ctc`
    reject: bool | None = None
    reject_below: float | None = None
    plain: bool = False  # as by `decode`: a recording of one entry is cut at its pauses too, and may be refused
    force_include: bool = False  # the right word is added to the search's candidates
    jobs: int = 1
    rescore: str | None = None  # a pretrained CTC model, which is added to every model

    @property
    def decoding(self) -> DecodeOptions:
        return DecodeOptions(nbest=1, reject=self.reject, reject_below=self.reject_below)

    def describe_prior(self) -> str:
        lm = self.vocabulary.lm or "none"
        if lm == "unigram":
            return "general English frequencies (--lm unigram)"
        if lm != "none":
            return f"the n-gram from {path_end(lm)}"
        if self.vocabulary.grammar:
            return "none, apart from any weights in the grammar"
        return "none, so all words are equally likely (--lm none)"

    def describe_entries(self) -> str:
        vocabulary = self.vocabulary
        sources = [vocabulary.vocabulary, vocabulary.phrases, *vocabulary.grammar, vocabulary.examples]
        return "; ".join(_listing(source) for source in sources if source) or "the whole lexicon"

    def describe_flags(self) -> str:
        """Return the flags that bear on the figures and are not at their defaults."""
        vocabulary = self.vocabulary
        list_flag = "--vocab" if is_file(vocabulary.vocabulary) else "--words"
        listings = [
            (list_flag, vocabulary.vocabulary),
            ("--phrases", vocabulary.phrases),
            *(("--grammar", path) for path in vocabulary.grammar),
            ("--examples", vocabulary.examples),
            *(("--lexicon", path) for path in vocabulary.lexicon),
            ("--lm", None if vocabulary.lm == "none" else vocabulary.lm),
        ]
        values = [
            ("--wake", vocabulary.wake),
            ("--language", vocabulary.language),
            ("--search", None if vocabulary.search == "fast" else vocabulary.search),
            ("--rescore", self.rescore and (path_end(self.rescore) if os.path.isdir(self.rescore) else self.rescore)),
            *(("--set", setting) for setting in self.settings),
            ("--reject-below", self.reject_below),
        ]
        switches = {
            "--connected": vocabulary.connected,
            "--as-written": vocabulary.as_written,
            "--no-guess": not vocabulary.guess,
            "--reject": self.reject,
            "--no-reject": self.reject is False,
            "--plain": self.plain,
            "--force-include": self.force_include,
        }
        typed = []
        for flag, listing in listings:
            if listing:
                typed += [flag, _listing(listing)]
        for flag, value in values:
            if value is not None:
                typed += [flag, str(value)]
        typed += [flag for flag, is_on in switches.items() if is_on]
        return shlex.join(typed) or "none"


def _listing(listing: Listing) -> str:
    if isinstance(listing, str | os.PathLike):
        return path_end(listing)
    return ",".join(listing)
