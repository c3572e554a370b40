"""What is listened for, and how it is reported. The command line, `Recognizer` and the server all fill these in."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

from recognizer.errors import ConfigError, suggest
from recognizer.files import PathLike, paths
from recognizer.language.written.lists import Listing, is_file
from recognizer.recognition.results import NBEST

SearchName = Literal["fast", "exhaustive"]


@dataclass(frozen=True)
class VocabularyOptions:
    """With no list, grammar or examples, the whole lexicon is listened for."""

    vocabulary: Listing | None = None  # a file of words, or the words themselves
    phrases: Listing | None = None  # likewise, of entries that are each heard whole
    grammar: PathLike | None = None  # a file of commands
    examples: PathLike | None = None  # a corpus whose labels become entries
    wake: str | None = None  # an entry counts only after this phrase
    connected: bool = False  # entries may run together with no pause
    # "none", "unigram", an ARPA file or a file of plain text. The whole lexicon gets "unigram", and all else "none".
    lm: PathLike | None = None
    lexicon: tuple[PathLike, ...] = ()  # files of further pronunciations
    guess: bool = True  # how a word that no lexicon has is said; otherwise it is left out
    language: str | None = None  # eSpeak NG's code for that of the entries
    as_written: bool = False  # words keep their capitals
    search: SearchName = "fast"

    def __post_init__(self) -> None:
        object.__setattr__(self, "lexicon", tuple(paths(self.lexicon)))
        for name in ("vocabulary", "phrases"):
            listing = getattr(self, name)
            if listing is not None and not is_file(listing):  # a generator could be read only once
                object.__setattr__(self, name, list(listing))
        self._check()

    @property
    def has_list(self) -> bool:
        return self.vocabulary is not None or self.phrases is not None

    @property
    def is_limited(self) -> bool:
        """Whether anything less than the whole lexicon is listened for."""
        return bool(self.has_list or self.grammar or self.examples)

    def with_other_entries(self, **options: Any) -> Self:
        """Forget the entries and their prior, and keep how words are said and searched for."""
        kept = type(self)(
            lexicon=self.lexicon,
            guess=self.guess,
            language=self.language,
            as_written=self.as_written,
            search=self.search,
        )
        return replace(kept, **options)

    def _check(self) -> None:
        if self.search not in get_args(SearchName):
            raise ConfigError(f"unknown search '{self.search}'; {suggest(self.search, get_args(SearchName))}")
        if self.grammar and self.has_list:
            raise ConfigError("give --grammar or a list of words or phrases, not both; a grammar can hold them")
        if self.connected and (self.grammar or self.examples or self.wake):
            raise ConfigError("--connected goes with a list, and not with --grammar, --examples or --wake")
        if (self.grammar or self.wake) and self.lm not in (None, "none"):
            raise ConfigError("--lm does not go with --grammar or --wake; a JSGF grammar may have weights")
        if self.examples and not self.has_list and self.lm not in (None, "none", "unigram"):
            raise ConfigError("--lm FILE ranks the words of a list; with --examples, also give their labels as --words")
        if self.wake is not None and not (self.wake.strip() and self.is_limited):
            raise ConfigError("--wake needs a phrase, and commands to follow it: a grammar, a list or examples")


@dataclass(frozen=True)
class DecodeOptions:
    """For one recording or stream."""

    nbest: int = NBEST
    reject: bool = False  # give "<unk>" if the model takes the speech for something outside the vocabulary
    reject_below: float | None = None  # give it if the confidence is under this
    single: bool = False  # the recording holds one entry, so it is not cut at pauses
    lookahead: int | None = 3  # later words that an n-gram waits for; with None, the n-gram is left to the caller
    include: tuple[str, ...] = ()  # entries that are always candidates

    def __post_init__(self) -> None:
        if self.nbest < 1:
            raise ConfigError(f"nbest must be at least 1, not {self.nbest}")
        if self.reject_below is not None and not 0 <= self.reject_below <= 1:
            raise ConfigError(f"reject_below must be from 0 to 1, not {self.reject_below}")

    @property
    def rejects(self) -> bool:
        return self.reject or self.reject_below is not None

    def live(self) -> Self:
        """Someone who is still speaking cannot wait for later words."""
        return replace(self, lookahead=0)
