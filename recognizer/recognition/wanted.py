"""From what a user asks to be heard to the decoder that hears it. Lists, grammars and examples only make entries."""

import logging
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recognizer.errors import ConfigError, InputError
from recognizer.files import PathLike
from recognizer.language.grammars import read_rules
from recognizer.language.grammars.expressions import Rules
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.network import Network
from recognizer.language.priors.ngram import Ngram
from recognizer.language.priors.writing import usual_capitals
from recognizer.language.spelling import DICTATED_MARKS, fold
from recognizer.language.written.entries import NO_PRONUNCIATION, Entries, gather_entries
from recognizer.language.written.lists import Listing, is_file
from recognizer.language.written.pronouncing import announce_guesses, with_entries
from recognizer.language.written.words import entry_words
from recognizer.models.model import Model
from recognizer.recognition import teaching
from recognizer.search.connected import StringDecoder, check_size
from recognizer.search.decoder import Decoder
from recognizer.search.examples import Examples
from recognizer.search.priors import log_priors
from recognizer.search.transcribing import free_phones
from recognizer.search.vocabulary import load_vocabulary

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Wanted:
    """The arguments of `Recognizer.load`, after the model."""

    vocabulary: Listing | None = None
    lexicon: tuple[PathLike, ...] = ()
    lm: PathLike | None = None
    search: str = "fast"
    phrases: Listing | None = None
    grammar: PathLike | None = None
    examples: PathLike | None = None
    wake: str | None = None
    language: str | None = None
    connected: bool = False
    as_written: bool = False
    guess: bool = True

    @property
    def has_list(self) -> bool:
        return self.vocabulary is not None or self.phrases is not None

    def check(self) -> None:
        if self.grammar and self.has_list:
            raise ConfigError("give --grammar or a list of words or phrases, not both; a grammar can hold them")
        if self.connected and (self.grammar or self.examples or self.wake):
            raise ConfigError("--connected goes with a list, and not with --grammar, --examples or --wake")
        if (self.grammar or self.wake) and self.lm not in (None, "none"):
            raise ConfigError("--lm does not go with --grammar or --wake; a JSGF grammar may have weights")
        if self.wake is not None and not (self.wake.strip() and (self.grammar or self.has_list or self.examples)):
            raise ConfigError("--wake needs a phrase, and commands to follow it: a grammar, a list or examples")


class Prepared(NamedTuple):
    entries: Entries
    decoder: Decoder
    strings: StringDecoder | None
    ngram: Ngram | None
    grammar: Grammar | None
    wake: str  # its entry
    files: list[PathLike]  # that say what to listen for


def listed(listing: Listing | None) -> Listing | None:
    """Make a list of what may be a generator, so that it can be read again."""
    return listing if listing is None or is_file(listing) else list(listing)  # type: ignore[arg-type]


def prepare(model: Model, wanted: Wanted) -> Prepared:
    wanted.check()
    lexicon = model.lexicon.in_language(wanted.language).extended(wanted.lexicon)
    is_limited = wanted.has_list or wanted.grammar or wanted.examples
    if wanted.language and lexicon.language and not (is_limited or lexicon.added):
        raise ConfigError("--language needs something to listen for: --words, --vocab, --phrases or --grammar")
    as_written = wanted.as_written or bool(lexicon.language)
    entries = gather_entries(lexicon, wanted.vocabulary, wanted.phrases, wanted.guess, as_written)
    entries = entries if is_limited else entries._replace(names=None)
    entries, takes = _with_examples(model, entries, wanted.examples)
    spoken = _spoken_by_espeak(model, entries, {entry for entry, _ in takes})
    entries, wake = _with_wake(model, entries, takes, wanted)

    files = [each for each in (wanted.vocabulary, wanted.phrases, *wanted.lexicon) if is_file(each)]
    grammar, rules = None, read_rules(wanted.grammar) if wanted.grammar else None
    if rules or wake:  # a wake phrase makes a grammar of a list, so that an entry can follow it with no pause
        files += rules.files if rules else []
        grammar = Grammar(
            Network(rules or Rules([], {}, [""])), entries.lexicon, wanted.guess, wake, entries.names or ()
        )
        announce_guesses(grammar.lexicon.guessed[len(entries.lexicon.guessed) :], "WORD...")
        left_out = (
            entries.left_out | (rules.left_out if rules else {}) | dict.fromkeys(grammar.left_out, NO_PRONUNCIATION)
        )
        entries = entries._replace(lexicon=grammar.lexicon, left_out=left_out)
    elif entries.names == [] and not takes:
        raise InputError("the vocabulary is empty")
    if wanted.connected:
        check_size(entries.names)

    compiled = load_vocabulary(
        entries.lexicon, [] if grammar else entries.names, model.allophones, grammar.graph.words() if grammar else ()
    )
    lm = wanted.lm or ("unigram" if entries.names is None else "none")
    ngram = None if lm in ("none", "unigram") else Ngram(lm, compiled.words, compiled.log_frequency)
    priors = ngram.unigrams if ngram else None
    if lm == "unigram" and compiled.words:
        priors = log_priors(compiled, model.config.search)
    if wanted.as_written and entries.names is None:
        entries = entries._replace(written=(usual_capitals(lm) if ngram else {"i": "I"}) | DICTATED_MARKS)
    taught, synthetic = (Examples(*zip(*each)) if each else None for each in (takes, spoken))
    decoder = Decoder(
        model, compiled, priors, wanted.search == "exhaustive", entries.lexicon, grammar, taught, synthetic
    )
    strings = StringDecoder(decoder, entries.lexicon, ngram) if wanted.connected else None
    return Prepared(entries, decoder, strings, ngram, grammar, wake, files)  # type: ignore[arg-type]


Takes = list[tuple[str, np.ndarray]]  # each with its entry


def _with_examples(model: Model, entries: Entries, corpus: PathLike | None) -> tuple[Entries, Takes]:
    """A label that is also a listed entry gives that entry more ways to be said."""
    if corpus is None:
        return entries, []
    rows = teaching.read_examples(corpus)
    known = {fold(entries.written.get(name, name)): name for name in entries.names or ()}
    labels = {row.text: known.get(fold(row.text), fold(row.text)) for row in rows}
    takes = [(labels[row.text], each) for row, each in zip(rows, teaching.recorded_steps(model, rows)) if len(each)]
    if not takes:
        raise InputError(f"{corpus}: no example has speech in it")
    written = {name: label for label, name in labels.items() if name not in known.values()}
    return entries._replace(written=written | entries.written), takes


def _spoken_by_espeak(model: Model, entries: Entries, taught: set[str]) -> Takes:
    """English phones are a poor guide to another language, so eSpeak's own speech helps them."""
    lexicon = entries.lexicon
    names = [name for name in entries.names or () if name not in taught]
    if not (lexicon.language and lexicon.english and names and model.config.emissions.kind == "neural"):
        return []
    return [
        (names[place], each) for place, each in teaching.synthetic_steps(model, names, lexicon.language) if len(each)
    ]


def _with_wake(model: Model, entries: Entries, takes: Takes, wanted: Wanted) -> tuple[Entries, str]:
    """A taught wake phrase also gets the phones that its takes sound like, since a graph can only hold phones."""
    if not wanted.wake:
        return entries, ""
    lexicon, name = entries.lexicon, fold(" ".join(wanted.wake.split()))
    if wanted.examples and any(entry == name for entry, _ in takes):
        rows = [row for row in teaching.read_examples(wanted.examples) if fold(row.text) == name]
        lexicon = lexicon.including({name: free_phones(model, rows)}, {})
    else:
        words = entry_words(wanted.wake, lexicon)
        lexicon, name = with_entries(lexicon, [(words, wanted.wake)], wanted.guess), " ".join(words)
    if name not in lexicon:
        raise InputError(f"--wake: no pronunciation for '{wanted.wake}'")
    names = [each for each in entries.names or () if each != name]
    return entries._replace(lexicon=lexicon, names=names), name
