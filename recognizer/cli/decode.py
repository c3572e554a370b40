import click

from recognizer.cli import options
from recognizer.cli.recognizer_options import RecognizerOptions, recognizer_options


@click.command("decode")
@click.argument("inputs", metavar="AUDIO...", nargs=-1, required=True)
@recognizer_options
@options.dictate
@options.dictation_words
@options.nbest
@click.option("--single", is_flag=True, help="Each file holds one word: do not split at pauses.")
@options.reject
@options.reject_below
@options.pause
@click.option("--format", "form", type=click.Choice(["text", "jsonl", "tsv", "ctm", "trn"]), default="text")
@click.option("--rate", type=click.IntRange(4000, 384000), help="Standard input is raw 16-bit mono at this rate.")
@options.plot
@options.jobs
def command(
    inputs: tuple[str, ...],
    chosen: RecognizerOptions,
    dictates: bool,
    dictation_words: str | None,
    nbest: int | None,
    single: bool,
    reject: bool | None,
    reject_below: float | None,
    pause: float | None,
    form: str,
    rate: int | None,
    plot: str | None,
    jobs: int,
) -> int:
    """Recognize the words in recordings. AUDIO is a file, a folder, or - for standard input."""
    from recognizer.recognition.file_decoder import FileDecoder, with_folders_opened
    from recognizer.recognition.options import DecodeOptions
    from recognizer.recognition.output import TSV_HEADER, Printer, in_ctm_order, utterance_ids

    names = with_folders_opened(inputs)
    picture = None
    if plot:
        from recognizer.evaluation.overview import DecodingPicture

        picture = DecodingPicture(plot)
    recognizer = chosen.load(dictate=dictation_words or dictates)
    ids = utterance_ids(names) if form in ("ctm", "trn") else {}
    if form == "ctm":
        names = in_ctm_order(names, ids)
    is_one_file = names == [inputs[0]]
    printer = Printer(
        form, ids, named=not is_one_file, alternatives=(nbest or 1) > 1, dictation=bool(recognizer.graph.dictation)
    )
    decoding = DecodeOptions(nbest or options.NBEST, reject, reject_below, single, pause=pause)
    if form == "tsv":
        click.echo(TSV_HEADER)
    all_read = FileDecoder(recognizer, decoding, printer, rate, picture).run(names, jobs, click.echo)
    if picture:
        picture.save()
    return 0 if all_read else 1
