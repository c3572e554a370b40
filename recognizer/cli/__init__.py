"""The `recog` command. A command's module imports the heavy parts only when the command runs."""

import gc
import logging
import os
import sys
from contextlib import suppress

import click

from recognizer.cli import (
    adapt,
    align,
    check,
    configs,
    decode,
    evaluate,
    info,
    listen,
    prompts,
    pronounce,
    sentences,
    serve,
    streams,
    synth,
    teach,
    train,
    verify,
)
from recognizer.errors import AudioError, RecogError
from recognizer.inputs import noting_inputs
from recognizer.text import printable

_INTERRUPTED = 130


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="recog")
def recog() -> None:
    """Recognize single words and paused dictation, offline."""


_COMMANDS = (
    *(decode, listen, serve, teach, sentences),
    *(train, adapt, prompts, check, evaluate),
    *(align, verify, pronounce, info, configs, synth),
)
for _module in _COMMANDS:
    recog.add_command(_module.command)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        kind = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        with suppress(OSError):  # nobody is listening, which is no reason to stop
            click.echo(f"recog: {kind}{printable(record.getMessage())}", err=True)


def main() -> None:
    # `--jobs` spreads the work over the cores, so each matrix product keeps to one.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    streams.prepare()
    gc.set_threshold(50_000)  # importing numba makes many objects and no garbage
    try:
        status = run(None)
    finally:
        streams.release()
    # Freezing saves the fifth of a second that leaving spends on numba's objects. After a failure, though, an
    # exception may still hold a resampler, whose library would report it as a leak.
    if status == 0:
        gc.freeze()
    sys.exit(status)


def run(arguments: list[str] | None) -> int:
    """Run a command and return its exit status. With None, click takes the process's, and on Windows expands `*`."""
    log = logging.getLogger("recognizer")
    log.handlers = [_Messages()]
    log.setLevel(logging.INFO)
    try:
        with noting_inputs():
            return recog.main(arguments, "recog", standalone_mode=False) or 0
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return 2
    except click.Abort:
        return _INTERRUPTED
    except RecogError as error:
        log.error("%s", error)
        return 1 if isinstance(error, AudioError) else 2
    except MemoryError:
        log.error("out of memory; use fewer --jobs or smaller files")
        return 2
    except OSError as error:  # such as standard output on a full disk; click deals with a closed pipe
        log.error("%s: %s", error.filename or "cannot write the results", error.strerror or error)
        return 2
