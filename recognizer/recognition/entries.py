"""Reading what is to be listened for. Lists, grammars and examples all come to entries, each with its spoken forms."""

from typing import NamedTuple

from recognizer.errors import ConfigError, InputError
from recognizer.files import PathLike
from recognizer.language.grammars import read_rules
from recognizer.language.grammars.expressions import Rules
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.network import Network
from recognizer.language.spelling import fold
from recognizer.language.written.entries import NO_PRONUNCIATION, Entries, gather_entries
from recognizer.language.written.lists import is_file
from recognizer.language.written.pronouncing import announce_guesses, with_entries
from recognizer.language.written.words import entry_words
from recognizer.models.model import Model
from recognizer.recognition import teaching
from recognizer.recognition.options import VocabularyOptions
from recognizer.search.transcribing import free_phones
from recognizer.search.warping import Examples


class SpokenForms(NamedTuple):
    entries: Entries  # with their pronunciations
    grammar: Grammar | None
    taught: Examples | None
    synthetic: Examples | None
    wake: str  # its entry
    files: list[PathLike]  # that these were read from


def read_spoken_forms(model: Model, options: VocabularyOptions) -> SpokenForms:
    entries = _listed_entries(model, options)
    taught = None
    if options.examples:
        entries, taught = _with_examples(model, entries, options.examples)
    synthetic = _spoken_by_espeak(model, entries, taught)
    wake = ""
    if options.wake:
        entries, wake = _with_wake(model, entries, taught, options.wake, options)

    files = [path for path in (options.vocabulary, options.phrases, *options.lexicon) if is_file(path)]
    grammar = None
    # A wake phrase makes a grammar of a list, so that an entry can follow it with no pause.
    if options.grammar or wake:
        rules = read_rules(options.grammar) if options.grammar else Rules([], {}, [""])
        files += rules.files
        entries, grammar = _with_grammar(entries, rules, wake, options.guess)
    elif entries.names == [] and not taught:
        raise InputError("the vocabulary is empty")
    return SpokenForms(entries, grammar, taught, synthetic, wake, files)  # type: ignore[arg-type]


def _listed_entries(model: Model, options: VocabularyOptions) -> Entries:
    lexicon = model.lexicon.in_language(options.language).extended(options.lexicon)
    if options.language and lexicon.language and not (options.is_limited or lexicon.added):
        raise ConfigError("--language needs something to listen for: --words, --vocab, --phrases or --grammar")
    as_written = options.as_written or bool(lexicon.language)
    entries = gather_entries(lexicon, options.vocabulary, options.phrases, options.guess, as_written)
    return entries if options.is_limited else entries._replace(names=None)


def _with_examples(model: Model, entries: Entries, corpus: PathLike) -> tuple[Entries, Examples]:
    """A label that is also a listed entry gives that entry more ways to be said."""
    recordings = teaching.read_examples(corpus)
    listed = {fold(entries.written.get(name, name)): name for name in entries.names or ()}
    entry_of = {row.text: listed.get(fold(row.text), fold(row.text)) for row in recordings}
    takes = zip(recordings, teaching.recorded_steps(model, recordings))
    examples = [(entry_of[recording.text], steps) for recording, steps in takes if len(steps)]
    if not examples:
        raise InputError(f"{corpus}: no example has speech in it")
    written = {entry: label for label, entry in entry_of.items() if entry not in listed.values()}
    return entries._replace(written=written | entries.written), Examples(examples)


def _spoken_by_espeak(model: Model, entries: Entries, taught: Examples | None) -> Examples | None:
    """English phones are a poor guide to another language, so eSpeak's own speech helps them."""
    lexicon = entries.lexicon
    if not (lexicon.language and lexicon.english and model.config.emissions.kind == "neural"):
        return None
    names = [name for name in entries.names or () if not (taught and name in taught.of_entry)]
    if not names:
        return None
    examples = [(name, steps) for name, steps in teaching.synthetic_steps(model, names, lexicon.language) if len(steps)]
    return Examples(examples) if examples else None


def _with_wake(
    model: Model, entries: Entries, taught: Examples | None, phrase: str, options: VocabularyOptions
) -> tuple[Entries, str]:
    """A taught wake phrase gets the phones that its takes sound like, since a graph can only hold phones."""
    lexicon = entries.lexicon
    wake = fold(" ".join(phrase.split()))
    if options.examples and taught and wake in taught.of_entry:
        takes = [row for row in teaching.read_examples(options.examples) if fold(row.text) == wake]
        lexicon = lexicon.including({wake: free_phones(model, takes)}, {})
    else:
        words = entry_words(phrase, lexicon)
        lexicon = with_entries(lexicon, [(words, phrase)], options.guess)
        wake = " ".join(words)
    if wake not in lexicon:
        raise InputError(f"--wake: no pronunciation for '{phrase}'")
    names = [name for name in entries.names or () if name != wake]
    return entries._replace(lexicon=lexicon, names=names), wake


def _with_grammar(entries: Entries, rules: Rules, wake: str, guess: bool) -> tuple[Entries, Grammar]:
    grammar = Grammar(Network(rules), entries.lexicon, guess, wake, entries.names or ())
    newly_guessed = grammar.lexicon.guessed[len(entries.lexicon.guessed) :]
    announce_guesses(newly_guessed, "WORD...")
    left_out = entries.left_out | rules.left_out | dict.fromkeys(grammar.left_out, NO_PRONUNCIATION)
    return entries._replace(lexicon=grammar.lexicon, left_out=left_out), grammar
