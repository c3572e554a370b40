"""Options that several commands share."""

import os
from collections.abc import Callable
from typing import Any

import click

from recognizer.recognition.results import NBEST

BUNDLED = "bundled"


def _cores() -> int:
    from recognizer.parallel import cores

    return cores()


def _name_encoder(context: click.Context, option: click.Parameter, folder: str | None) -> None:
    if folder:
        os.environ["RECOG_ENCODER"] = folder


def model(command: Callable[..., Any]) -> Callable[..., Any]:
    about = "A model file, `bundled` or `large`.  [default: bundled]"
    return click.option("-m", "--model", metavar="MODEL", help=about)(encoder(command))


encoder = click.option(
    "--encoder",
    metavar="FOLDER",
    callback=_name_encoder,
    expose_value=False,
    help="Read the large model's encoder from here, and not from Hugging Face.",
)
corpora = click.argument("corpora", metavar="CORPUS...", nargs=-1, required=True)
output = click.option("-o", "--output", metavar="MODEL", required=True, help="The model file to write.")
lexicon = click.option("--lexicon", "lexicons", metavar="FILE", multiple=True, help="More pronunciations.")
jobs = click.option(
    "-j", "--jobs", type=click.IntRange(1, 256), default=_cores, show_default="all", help="Cores to use."
)
vocab = click.option("--vocab", metavar="FILE", help="Listen only for these words.  [default: the whole lexicon]")
words = click.option("--words", metavar="A,B,C", help="The same, given here.")
phrases = click.option("--phrases", metavar="FILE", help="Listen for these entries, one a line, each as a whole.")
grammar = click.option(
    "--grammar",
    metavar="FILE|FOLDER",
    multiple=True,
    help="Listen for the commands of JSGF, or of Home Assistant's sentences. Several are merged.",
)
examples = click.option(
    "--examples", metavar="CORPUS", help="Listen for each label of these recordings, as said there."
)
wake = click.option("--wake", metavar="PHRASE", help="Accept an entry only after this phrase.")
language = click.option("--language", metavar="CODE", help="The words' language, such as de, or accent, such as en-gb.")
as_written = click.option(
    "--as-written", is_flag=True, help="Keep capitals; with the whole lexicon, also write spoken marks."
)
dictate = click.option("--dictate", "dictates", is_flag=True, help="Write text, with spoken marks and corrections.")
dictation_words = click.option(
    "--dictation-words", metavar="FILE", help="Dictate with this table of marks and commands, in place of recog's."
)
connected = click.option("--connected", is_flag=True, help="Entries may run together with no pause.")
guess = click.option("--guess/--no-guess", default=True, help="Guess how words outside the lexicon are said.")
search = click.option(
    "--search", type=click.Choice(["fast", "exhaustive"]), default="fast", help="`exhaustive` scores every word."
)
reject = click.option(
    "--reject/--no-reject",
    default=None,
    help="Give <unk> for speech that is not in the vocabulary.  [default: with a list, a grammar or examples]",
)
pause = click.option("--pause", metavar="SECONDS", type=float, help="The longest inside a command.  [default: 1.2]")
reject_below = click.option(
    "--reject-below", metavar="P", type=click.FloatRange(0, 1), help="Give <unk> for every word of lower confidence."
)
lm = click.option(
    "--lm",
    metavar="none|unigram|FILE",
    help="The word prior; FILE is ARPA or plain text.  [default: unigram; none with a vocabulary]",
)
rescore = click.option(
    "--rescore", metavar="NAME|FOLDER", help="When in doubt, ask this pretrained CTC model from Hugging Face."
)
decoding_settings = click.option(
    "--set",
    "settings",
    metavar="KEY.PATH=VALUE",
    multiple=True,
    help="Change a key of `search`, `confidence` or `ctc`.",
)
nbest = click.option(
    "--nbest", type=click.IntRange(min=1), help=f"Show the runners-up too.  [default: {NBEST} in jsonl]"
)
device = click.option("--device", metavar="NAME", help="The microphone: its number, or a part of its name.")
plot = click.option("--plot", metavar="FILE.png", help="Draw spectrograms with their segments.")


def vocabulary(vocab: str | None, words: str | None) -> str | list[str] | None:
    if vocab is not None and words is not None:
        raise click.UsageError("give --vocab or --words, not both")
    if words is None:
        return vocab
    from recognizer.language.written.words import split_at_commas

    return split_at_commas(words)
