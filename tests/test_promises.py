"""What a release offered stays. Each folder of `released/` was written by that commit: never make it again."""

import inspect
import json
from pathlib import Path

import msgspec
import pytest
import yaml
from helpers import EXAMPLES, audio_of

import recognizer
from recognizer.cli import recog as commands
from recognizer.models.config_files import load_config, shipped_names

RELEASED = Path(__file__).parent / "released"
FORMAT_1 = Path(__file__).parent / "models/format-1"


@pytest.fixture(params=sorted(RELEASED.glob("*/interface.json")), ids=lambda path: path.parent.name)
def interface(request):
    return json.loads(request.param.read_text())


def contains(now, then):
    """Whether a tree has all that an older one had, with the same values."""
    if isinstance(then, dict):
        return all(key in now and contains(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(contains, now, then))
    return now == then


def test_every_flag_and_choice_is_still_there(interface):
    for command, flags in interface["flags"].items():
        options = {flag: option for option in commands.commands[command].params for flag in option.opts}
        for flag, (is_switch, choices) in flags.items():
            assert options[flag].is_flag == is_switch
            assert set(choices) <= set(getattr(options[flag].type, "choices", ()))


def test_every_python_name_and_argument_is_still_there(interface):
    assert set(interface["names"]) <= set(recognizer.__all__)
    for name, released in interface["signatures"].items():
        first, _, method = name.partition(".")
        function = getattr(getattr(recognizer, first), method) if method else getattr(recognizer, first)
        parameters = inspect.signature(function).parameters
        now = [[each.name, each.kind.name, repr(each.default)] for each in parameters.values()]
        positional = [each for each in released if each[1] != "KEYWORD_ONLY"]
        assert now[: len(positional)] == positional
        assert all(each in now for each in released)
        assert all(parameters[each[0]].default is not inspect.Parameter.empty for each in now if each not in released)


def test_every_output_field_is_still_there(recog, interface):
    fields, audio = interface["fields"], audio_of("seven")
    decoded = json.loads(recog("decode", "--format", "jsonl", audio).out)
    scored = json.loads(recog("eval", "--format", "json", "--words", "one,two", EXAMPLES / "test.tsv").out)
    assert set(fields["file"]) <= decoded.keys()
    assert set(fields["word"]) <= decoded["words"][0].keys()
    assert set(fields["alternative"]) <= decoded["words"][0]["nbest"][0].keys()
    assert set(fields["eval"]) <= scored["results"][0].keys()
    assert set(fields["info"]) <= yaml.safe_load(recog("info").out).keys()
    verified = json.loads(recog("verify", "--format", "jsonl", audio, "--text", "seven").out)
    assert set(fields.get("verify", ())) <= verified.keys()
    assert set(fields.get("phone", ())) <= verified["phones"][0].keys()
    tables = {
        "decode": [audio],
        "eval": ["--words", "one,two", EXAMPLES / "test.tsv"],
        "verify": [audio, "--text", "a"],
    }
    for name, arguments in tables.items():
        header = recog(name, "--format", "tsv", *arguments).out.partition("\n")[0].split("\t")
        released = fields.get(f"{name} tsv", [])
        assert header[: len(released)] == released


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/*.yaml")), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_printed_config_opens_whole(path):
    assert contains(msgspec.json.decode(msgspec.json.encode(load_config(path))), yaml.safe_load(path.read_text()))


def test_every_config_name_is_still_shipped(interface):
    assert set(interface["configs"]) <= set(shipped_names())


@pytest.mark.parametrize("name", ["gaussian", "neural"])
def test_a_format_1_model_can_be_adapted(name, tmp_path):
    corpus, vocabulary = EXAMPLES / "test.tsv", EXAMPLES / "vocab.txt"
    recognizer.adapt(corpus, tmp_path / "m", model=FORMAT_1 / f"{name}.recog")
    before, after = (
        recognizer.evaluate(recognizer.Recognizer.load(path, vocabulary=vocabulary), corpus, force_include=True)
        for path in (FORMAT_1 / f"{name}.recog", tmp_path / "m")
    )
    assert after.rank < before.rank
