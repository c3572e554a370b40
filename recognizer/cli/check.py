import click

from recognizer.cli import options


@click.command("check")
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
@click.option("--examples", metavar="CORPUS", help="Check these recordings as examples of their labels.")
@options.model
@options.language
@options.lexicon
@options.guess
@options.jobs
def command(
    corpora: tuple[str, ...],
    examples: str | None,
    model: str | None,
    language: str | None,
    lexicons: tuple[str, ...],
    guess: bool,
    jobs: int,
) -> int:
    """Report what is wrong with a corpus before training on it, or with the examples of taught words."""
    from recognizer.corpus import read_corpora
    from recognizer.language.lexicon import HOW_TO_ADD, Lexicon
    from recognizer.language.written.pronouncing import with_transcripts
    from recognizer.models.model import Model
    from recognizer.text import printable
    from recognizer.training.checking import THIN, check_corpus
    from recognizer.training.folder_names import check_folder_names, without_noise

    if bool(corpora) == bool(examples):
        raise click.UsageError("give a CORPUS or --examples")
    if examples:
        return _check_examples(examples, model)
    recordings = without_noise(read_corpora(corpora))
    loaded = Model.load(model)
    is_bundled_english = not model and not language
    known = loaded.lexicon.in_language(language)
    lexicon = Lexicon.for_training(lexicons) if is_bundled_english else known.extended(lexicons)
    lexicon = with_transcripts(lexicon, [each.text for each in recordings], guess)
    check_folder_names(recordings, lexicon)
    same_phones = lexicon.phones == loaded.lexicon.phones
    found = check_corpus(recordings, lexicon, loaded if same_phones else None, jobs)

    click.echo(f"{found.usable} of {len(recordings)} recordings can be used: {found.minutes:.1f} minutes of speech")
    if not same_phones:
        click.echo("Transcripts were not compared with the audio: that needs -m with a model of this phone set.")
    thin = " ".join(f"{phone}:{count}" for phone, count in found.thin.items())
    sections = {
        "Unusable": found.unreadable,
        f"Unknown words ({HOW_TO_ADD})": found.unknown,
        "Words whose pronunciation is guessed (look for slips of spelling)": lexicon.guessed,
        "Recordings that fit their transcripts badly, worst first": found.misfits,
        f"Phones heard fewer than {THIN} times": [thin] if thin else [],
    }
    for title, lines in sections.items():
        if lines:
            click.echo("\n  ".join([f"\n{title}:", *map(printable, lines)]))
    return int(found.usable < len(recordings))


def _check_examples(corpus: str, model: str | None) -> int:
    from recognizer.corpus import read_examples
    from recognizer.models.model import Model
    from recognizer.recognition import teaching
    from recognizer.text import printable

    rows = read_examples(corpus)
    steps = teaching.recorded_steps(Model.load(model), rows)
    usable = sum(bool(len(each)) for each in steps)
    click.echo(f"{usable} of {len(rows)} examples can be used, for {len({row.text for row in rows})} labels")
    for doubt in teaching.doubts(rows, steps):
        click.echo(f"  {printable(doubt)}")
    return int(usable < len(rows))
