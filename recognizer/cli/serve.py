import click

from recognizer.cli import options
from recognizer.cli.recognizer_options import RecognizerOptions, recognizer_options
from recognizer.errors import ConfigError


@click.command("serve")
@recognizer_options
@options.nbest
@options.reject
@options.reject_below
@click.option("--uri", default="tcp://127.0.0.1:10300", help="Where to listen; unix://PATH works too.")
@options.jobs
def command(
    chosen: RecognizerOptions, nbest: int | None, reject: bool | None, reject_below: float | None, uri: str, jobs: int
) -> None:
    """Answer speech-to-text requests in the Wyoming protocol, as Home Assistant makes them.

    The protocol has no password. SIGTERM or Ctrl-C stops it.
    """
    import asyncio

    from recognizer.recognition.options import DecodeOptions

    try:
        from recognizer.server.wyoming_server import Server
    except ModuleNotFoundError as error:
        raise ConfigError(f"serve needs {error.name}: install recog with its `home` extra") from None

    recognizer = chosen.load()
    recognizer.warm_up()
    decoding = DecodeOptions(nbest or options.NBEST, reject, reject_below)
    asyncio.run(Server(recognizer, decoding, jobs).run(uri))
