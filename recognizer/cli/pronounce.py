import logging

import click

from recognizer.cli import options

log = logging.getLogger(__name__)


@click.command("pronounce")
@click.argument("given", metavar="[WORD]...", nargs=-1)
@click.option("--vocab", metavar="FILE", help="The words of a word list.")
@click.option("--words", metavar="A,B,C", help="The same, given here.")
@click.option("--phrases", metavar="FILE", help="The words of a list of phrases.")
@click.option("--corpus", "corpora", metavar="CORPUS", multiple=True, help="The words of a corpus's transcripts.")
@click.option("--guessed", "only_guessed", is_flag=True, help="Print only the words that had to be guessed.")
@options.model
@options.language
@options.lexicon
@options.guess
def command(
    given: tuple[str, ...],
    vocab: str | None,
    words: str | None,
    phrases: str | None,
    corpora: tuple[str, ...],
    only_guessed: bool,
    model: str | None,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
) -> int:
    """Print how words are said, as lines to edit and pass back with --lexicon. Guesses are marked."""
    from recognizer.corpus import read_corpus
    from recognizer.errors import some
    from recognizer.language.lexicon import Lexicon
    from recognizer.language.written.lists import list_lines
    from recognizer.language.written.pronouncer import Pronouncer, advice
    from recognizer.language.written.words import entry_words, split_at_commas

    if not (given or vocab or words or phrases or corpora):
        raise click.UsageError("give some words, --vocab, --phrases or --corpus")
    if model:
        from recognizer.models.model import Model

        lexicon = Model.load(model, encoder=False).lexicon.in_language(language).extended(lexicons)
    else:
        lexicon = Lexicon().in_language(language).extended(lexicons)
    texts = list(given)
    if words:
        texts += split_at_commas(words)
    texts += [line for path in (vocab, phrases) if path for line in list_lines(path)]
    texts += [row.text for corpus in corpora for row in read_corpus(corpus)]
    wanted = list(dict.fromkeys(word for text in texts for word in entry_words(text, lexicon)))
    lexicon = Pronouncer(lexicon, guess=guess).pronounce_words(wanted, texts)

    guessed = set(lexicon.guessed)
    shown = lexicon.guessed if only_guessed else wanted
    for word in shown:
        for phones in lexicon.get(word, []):
            click.echo(f"{word}\t{' '.join(phones)}" + ("\t# guessed" if word in guessed else ""))
    if missing := [word for word in wanted if word not in lexicon]:
        log.error("no pronunciation for %s; %s", some(map(repr, missing)), advice(missing, lexicon))
    return int(bool(missing))
