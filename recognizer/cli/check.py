import click

from recognizer.cli import options


@click.command("check")
@options.corpora
@options.model
@options.lexicon
@options.guess
@options.jobs
def command(corpora: tuple[str, ...], model: str | None, lexicons: tuple[str, ...], guess: bool, jobs: int) -> int:
    """Report what is wrong with a corpus before training on it."""
    from recognizer.corpus import read_corpora
    from recognizer.language.lexicon import HOW_TO_ADD, Lexicon
    from recognizer.language.written.pronouncing import with_transcripts
    from recognizer.models.model import Model
    from recognizer.training.checking import THIN, check_corpus

    recordings = read_corpora(corpora)
    loaded = Model.load(model)
    lexicon = loaded.lexicon.extended(lexicons) if model else Lexicon.for_training(lexicons)
    lexicon = with_transcripts(lexicon, [each.text for each in recordings], guess)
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
            click.echo("\n  ".join([f"\n{title}:", *lines]))
    return int(found.usable < len(recordings))
