import functools
import io
import logging
import os
import sys
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import hypothesis
import pytest
from helpers import EXAMPLES

import recognizer
from recognizer.cli import run

hypothesis.settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Start the slowest files first, so that neither core is left alone with one at the end."""
    slow = {"test_accuracy.py", "test_manual.py", "test_pretrained.py", "test_tables.py", "test_stages.py"}
    items.sort(key=lambda item: item.path.name not in slow)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["RECOG_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    """Give the path of a model trained on the examples; each config is trained once."""

    @functools.cache
    def train(config, *settings):
        path = tmp_path_factory.mktemp("model") / f"{config}.recog"
        recognizer.train(EXAMPLES / "train.tsv", path, config=config, settings=settings)
        return path

    return train


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def recog(capsys, monkeypatch):
    """Run the command line in this process."""

    def call(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        capsys.readouterr()
        status = run(list(map(str, arguments)))
        logging.getLogger("recognizer").handlers.clear()
        return Outcome(status, *capsys.readouterr())

    return call
