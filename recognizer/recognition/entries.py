"""Reading what is to be listened for. Lists, grammars and examples all come to entries, each with its spoken forms."""

from typing import NamedTuple

from recognizer.corpus import read_examples
from recognizer.errors import ConfigError, InputError, some
from recognizer.files import PathLike
from recognizer.language.dictation.table import SHIPPED_TABLE, Row, read_dictation_table
from recognizer.language.grammars import read_grammar
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.written_graph import WrittenGraph
from recognizer.language.lexicon import HOW_TO_ADD, Lexicon
from recognizer.language.spelling import Attached, fold
from recognizer.language.written.entries import NO_PRONUNCIATION, EntryList, read_entry_list
from recognizer.language.written.pronouncer import Pronouncer, announce_guesses
from recognizer.language.written.words import entry_words
from recognizer.models.model import Model
from recognizer.recognition import teaching
from recognizer.recognition.options import VocabularyOptions
from recognizer.search.transcribing import free_phones
from recognizer.search.warping import Examples

_COMMANDS_IN_DICTATION = 0.02  # the share of all that is said that a grammar gets


class SpokenForms(NamedTuple):
    entries: EntryList  # with their pronunciations
    grammar: Grammar | None
    taught: Examples | None
    synthetic: Examples | None
    wake: str  # its entry
    dictation: list[Row]  # the marks and commands that are among the entries


def read_spoken_forms(model: Model, options: VocabularyOptions) -> SpokenForms:
    written = read_grammar(options.grammar, options.house, options.language) if options.has_grammar else None
    entries = _listed_entries(model, options, written)
    dictation = _dictation_rows(options, entries.lexicon)
    if dictation:
        entries, dictation = _with_dictation(entries, dictation, options)
    taught = None
    if options.examples:
        entries, taught = _with_examples(model, entries, options.examples)
    synthetic = _spoken_by_espeak(model, entries, taught)
    wake = ""
    if options.wake:
        entries, wake = _with_wake(model, entries, taught, options.wake, options)

    grammar = None
    # A wake phrase makes a grammar of a list, so that an entry can follow it with no pause.
    if written or wake:
        entries, grammar = _with_grammar(entries, written or WrittenGraph(), wake, options)
    elif entries.names == [] and not taught:
        raise InputError("the vocabulary is empty")
    return SpokenForms(entries, grammar, taught, synthetic, wake, dictation)


def _listed_entries(model: Model, options: VocabularyOptions, written: WrittenGraph | None) -> EntryList:
    language = written.language_for(model.lexicon, options.language) if written else options.language
    lexicon = model.lexicon.in_language(language).extended(options.lexicon)
    if options.language and lexicon.language and not (options.is_limited or options.vocabulary or lexicon.added):
        raise ConfigError("--language needs something to listen for: --words, --vocab, --phrases or --grammar")
    as_written = options.as_written or bool(lexicon.language or options.dictate)
    pronouncer = Pronouncer(lexicon, guess=options.guess)
    entries = read_entry_list(pronouncer, options.vocabulary, options.phrases, as_written=as_written)
    return entries if options.is_listed else entries._replace(names=None)


def _dictation_rows(options: VocabularyOptions, lexicon: Lexicon) -> list[Row]:
    """`as_written` alone has only the marks that follow a word."""
    if options.dictate:
        return read_dictation_table(SHIPPED_TABLE if options.dictate is True else options.dictate)
    if options.as_written and not options.is_limited and lexicon.english and not lexicon.language:
        return [row for row in read_dictation_table() if row.kind in ("closing", "ending") and row.written.isascii()]
    return []


def _with_dictation(entries: EntryList, rows: list[Row], options: VocabularyOptions) -> tuple[EntryList, list[Row]]:
    """Also return the rows, with what is said spelt as the lexicon has it."""
    lexicon = Pronouncer(entries.lexicon, guess=True).pronounce_entries([row.said for row in rows])
    rows = [row._replace(said=" ".join(entry_words(row.said, entries.lexicon))) for row in rows]
    if missing := [row.said for row in rows if row.said not in lexicon]:
        raise InputError(f"no pronunciation for dictation's {some(map(repr, missing), 3)}; {HOW_TO_ADD}")
    names = entries.names
    if names is not None:
        names = sorted({*names, *(row.said for row in rows if row.kind != "word")})
    marks = {} if options.dictate else {row.said: Attached(row.written) for row in rows}
    return entries._replace(lexicon=lexicon, names=names, written=entries.written | marks), rows


def _with_examples(model: Model, entries: EntryList, corpus: PathLike) -> tuple[EntryList, Examples]:
    """A label that is also a listed entry gives that entry more ways to be said."""
    recordings = read_examples(corpus)
    listed = {fold(entries.written.get(name, name)): name for name in entries.names or ()}
    entry_of = {}
    for label in dict.fromkeys(recording.text for recording in recordings):
        entry = fold(" ".join(label.split()))
        entry_of[label] = listed.get(entry, entry)
    takes = zip(recordings, teaching.recorded_steps(model, recordings))
    examples = [(entry_of[recording.text], steps) for recording, steps in takes if len(steps)]
    if not examples:
        raise InputError(f"{corpus}: no example has speech in it")
    written = {entry: label for label, entry in entry_of.items() if entry not in listed.values()}
    return entries._replace(written=written | entries.written), Examples(examples)


def _spoken_by_espeak(model: Model, entries: EntryList, taught: Examples | None) -> Examples | None:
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
    model: Model, entries: EntryList, taught: Examples | None, phrase: str, options: VocabularyOptions
) -> tuple[EntryList, str]:
    """A taught wake phrase gets the phones that its takes sound like, since a graph can only hold phones."""
    lexicon = entries.lexicon
    wake = fold(" ".join(phrase.split()))
    if options.examples and taught and wake in taught.of_entry:
        takes = [row for row in read_examples(options.examples) if fold(row.text) == wake]
        lexicon = lexicon.including({wake: free_phones(model, takes)}, {})
    else:
        words = entry_words(phrase, lexicon)
        lexicon = Pronouncer(lexicon, guess=options.guess).pronounce_entries([phrase])
        wake = " ".join(words)
    if wake not in lexicon:
        raise InputError(f"--wake: no pronunciation for '{phrase}'")
    names = [name for name in entries.names or () if name != wake]
    return entries._replace(lexicon=lexicon, names=names), wake


def _with_grammar(
    entries: EntryList, written: WrittenGraph, wake: str, options: VocabularyOptions
) -> tuple[EntryList, Grammar]:
    if options.dictate:
        grammar = Grammar(written, entries.lexicon, options.guess, share=_COMMANDS_IN_DICTATION)
    else:
        grammar = Grammar(written, entries.lexicon, options.guess, wake, entries.names or ())
    newly_guessed = grammar.lexicon.guessed[len(entries.lexicon.guessed) :]
    announce_guesses(newly_guessed, "WORD...")
    left_out = entries.left_out | written.left_out | dict.fromkeys(grammar.left_out, NO_PRONUNCIATION)
    return entries._replace(lexicon=grammar.lexicon, left_out=left_out), grammar
