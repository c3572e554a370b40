"""The standard streams of a run: UTF-8 whatever the console, and harmless when closed."""

import os
import sys


def prepare() -> None:
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            # The null device takes the closed descriptor, or the next file that is opened would be given it.
            # For stdout it is read-only, so that writing fails and results are not lost in silence.
            _point_at_nothing(descriptor, os.O_WRONLY if name == "stderr" else os.O_RDONLY)
            setattr(sys, name, open(descriptor, "r" if name == "stdin" else "w", closefd=False))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # a file's name need not be valid text


def release() -> None:
    """Drop what could not be written, which Python would otherwise complain of as it exits."""
    for descriptor, stream in ((1, sys.stdout), (2, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            _point_at_nothing(descriptor, os.O_WRONLY)


def _point_at_nothing(descriptor: int, mode: int) -> None:
    opened = os.open(os.devnull, mode)
    if opened != descriptor:
        os.dup2(opened, descriptor)
        os.close(opened)
