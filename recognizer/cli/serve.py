import os

import click

from recognizer.cli import options
from recognizer.cli.recognizer_options import RecognizerOptions, recognizer_options
from recognizer.errors import ConfigError


@click.command("serve")
@click.option(
    "--home-assistant", "url", metavar="URL", help="Listen for this house's commands. Put its token in HA_TOKEN."
)
@recognizer_options
@options.nbest
@options.reject
@options.reject_below
@click.option("--uri", default="tcp://127.0.0.1:10300", help="Where to listen; unix://PATH works too.")
@options.jobs
def command(
    url: str | None,
    chosen: RecognizerOptions,
    nbest: int | None,
    reject: bool | None,
    reject_below: float | None,
    uri: str,
    jobs: int,
) -> None:
    """Answer speech-to-text requests in the Wyoming protocol, as Home Assistant makes them.

    The protocol has no password. SIGTERM or Ctrl-C stops it.
    """
    import asyncio

    from recognizer.recognition.options import DecodeOptions

    try:
        from recognizer.server.home_assistant import TOKEN_VARIABLE, HouseReader
        from recognizer.server.wyoming_server import Server
    except ModuleNotFoundError as error:
        raise ConfigError(f"serve needs {error.name}: install recog with its `home` extra") from None

    token = os.environ.pop(TOKEN_VARIABLE, "")  # so that no program that recog runs inherits it
    reader = HouseReader(url, token) if url is not None else None
    house = reader.read_or_remembered() if reader else None
    recognizer = chosen.load(house=house)
    if reader and house:
        reader.remember(house)
    recognizer.warm_up()
    decoding = DecodeOptions(nbest or options.NBEST, reject, reject_below)
    asyncio.run(Server(recognizer, decoding, jobs, reader).run(uri))
