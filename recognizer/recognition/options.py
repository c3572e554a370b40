"""What is listened for, and how it is reported. The command line, `Recognizer` and the server all fill these in."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

from recognizer.errors import ConfigError, suggest
from recognizer.files import PathLike, paths
from recognizer.frontend.spectrum import FRAMES_A_SECOND
from recognizer.language.grammars.house import House
from recognizer.language.written.lists import Listing, is_file
from recognizer.models.config import SegmentOptions
from recognizer.recognition.results import NBEST

SearchName = Literal["fast", "exhaustive"]
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.25, 10  # seconds


@dataclass(frozen=True)
class VocabularyOptions:
    """With no list, grammar or examples, the whole lexicon is listened for."""

    vocabulary: Listing | None = None  # a file of words, or the words themselves
    phrases: Listing | None = None  # likewise, of entries that are each heard whole
    grammar: tuple[PathLike, ...] = ()  # files and folders of commands
    house: House | None = None  # a Home Assistant, whose own sentences are listened for
    examples: PathLike | None = None  # a corpus whose labels become entries
    wake: str | None = None  # an entry counts only after this phrase
    dictate: bool | PathLike = False  # write text; a path is a table of marks and commands, in place of the shipped one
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
        object.__setattr__(self, "grammar", tuple(paths(self.grammar or ())))
        for name in ("vocabulary", "phrases"):
            listing = getattr(self, name)
            if listing is not None and not is_file(listing):  # a generator could be read only once
                object.__setattr__(self, name, list(listing))
        self._check()

    @property
    def has_list(self) -> bool:
        return self.vocabulary is not None or self.phrases is not None

    @property
    def has_grammar(self) -> bool:
        return bool(self.grammar or self.house)

    @property
    def is_limited(self) -> bool:
        """Whether only some entries are listened for, so that other speech can be told from them."""
        return bool(self.has_list or self.has_grammar or self.examples) and not self.dictate

    @property
    def is_listed(self) -> bool:
        """Whether a list or a grammar takes the place of the whole lexicon, as one may in dictation too."""
        return self.is_limited or self.vocabulary is not None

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
        if self.dictate:
            if self.connected or self.wake or self.examples:
                raise ConfigError("--dictate does not go with --connected, --wake or --examples")
            return
        if self.has_grammar and self.has_list:
            raise ConfigError("give --grammar or a list of words or phrases, not both; a grammar can hold them")
        if self.connected and (self.has_grammar or self.examples or self.wake):
            raise ConfigError("--connected goes with a list, and not with --grammar, --examples or --wake")
        if (self.has_grammar or self.wake) and self.lm not in (None, "none"):
            raise ConfigError("--lm does not go with --grammar or --wake; a JSGF grammar may have weights")
        if self.examples and not self.has_list and self.lm not in (None, "none", "unigram"):
            raise ConfigError("--lm FILE ranks the words of a list; with --examples, also give their labels as --words")
        if self.wake is not None and not (self.wake.strip() and self.is_limited):
            raise ConfigError("--wake needs a phrase, and commands to follow it: a grammar, a list or examples")


@dataclass(frozen=True)
class DecodeOptions:
    """For one recording or stream."""

    nbest: int = NBEST
    # Give "<unk>" for speech outside the vocabulary. None does so unless that is the whole lexicon.
    reject: bool | None = None
    reject_below: float | None = None  # the confidence that an entry needs, in place of the model's own threshold
    single: bool = False  # the recording holds one entry, so it is not cut at pauses
    lookahead: int | None = 3  # later words that an n-gram waits for; with None, the n-gram is left to the caller
    include: tuple[str, ...] = ()  # entries that are always candidates
    pause: float | None = None  # the longest inside a command, in seconds, in place of the model's own
    one_utterance: bool = False  # no pause ends it, as in a request to the server

    def __post_init__(self) -> None:
        if self.nbest < 1:
            raise ConfigError(f"nbest must be at least 1, not {self.nbest}")
        if self.reject_below is not None and not 0 <= self.reject_below <= 1:
            raise ConfigError(f"reject_below must be from 0 to 1, not {self.reject_below}")
        if self.pause is not None and not _SHORTEST_PAUSE <= self.pause <= _LONGEST_PAUSE:
            raise ConfigError(f"pause must be from {_SHORTEST_PAUSE} to {_LONGEST_PAUSE} seconds, not {self.pause}")

    @property
    def is_forced(self) -> bool:
        """Whether all speech becomes its nearest entry."""
        return self.reject_below == 0 or (self.reject is False and self.reject_below is None)

    def rejects(self, vocabulary: VocabularyOptions) -> bool:
        """Whether an entry must be sure in order to be given."""
        if self.reject_below is not None:
            return True
        return vocabulary.is_listed if self.reject is None else self.reject

    def pause_frames(self, config: SegmentOptions) -> float:
        if self.one_utterance:
            return math.inf
        return config.longest_pause if self.pause is None else self.pause * FRAMES_A_SECOND

    def live(self) -> Self:
        """Someone who is still speaking cannot wait for later words."""
        return replace(self, lookahead=0)
