"""The manual's examples are run as they are written, and must print what the manual shows.

A `console` block has commands after `$ `, each followed by its standard output. Words and whole numbers must match
exactly, and decimals nearly. `...` stands for any text within a line, or for any lines if it is a line by itself.
A `yaml` block that starts with `# NAME.yaml` is saved under that name. In a `python` block, the comment after each
`print` is what it prints. A page's examples share one folder. An `sh` block is not run.
"""

import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DECIMAL = r"(-?\d+\.\d+)"
# Processors round differently. That can move a time by a few frames, or an accuracy by one word of the 34.
TOLERANCE = {"abs_tol": 0.06, "rel_tol": 0.04}


def blocks_of(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def outside_fences(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def commands_of(page):
    """Return each command with the output that the page shows for it."""
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks_of(page, "console")), re.M)


def results_in(code):
    return re.findall(r"print\(.*  # (.*)", code)


def programs_of(page):
    return [code for code in blocks_of(page, "python") if results_in(code)]


def each_page_with(examples_of):
    return pytest.mark.parametrize("page", list(filter(examples_of, PAGES)), ids=lambda page: page.name)


def squeezed_lines(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def pattern_of(line):
    if line == "...":
        return r"(?:.*\n)*?"
    pieces = [DECIMAL.join(map(re.escape, re.split(DECIMAL, piece)[::2])) for piece in line.split("...")]
    return ".*?".join(pieces) + "\n"


def agrees(shown, printed):
    pattern = "".join(map(pattern_of, squeezed_lines(shown)))
    match = re.fullmatch(pattern, "".join(f"{line}\n" for line in squeezed_lines(printed)))
    if not match:
        return False
    pairs = zip(re.findall(DECIMAL, shown), match.groups(), strict=True)
    return all(math.isclose(float(expected), float(found), **TOLERANCE) for expected, found in pairs)


def output_of(command):
    for program in ("ffmpeg", "jq"):
        if f"{program} " in command and not shutil.which(program):
            pytest.skip(f"needs {program}")
    if "--language" in command and not shutil.which("espeak-ng"):
        pytest.skip("needs eSpeak NG")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    arguments = ["bash", "-eo", "pipefail", "-c", command]
    done = subprocess.run(arguments, env=environment, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


@pytest.fixture
def readers_folder(page, tmp_path, monkeypatch):
    """Work in a folder that has the example recordings, and the files that the page asks its reader to save."""
    (tmp_path / "examples").symlink_to(EXAMPLES)
    for block in blocks_of(page, "yaml"):
        if named := re.match(r"# (\S+\.yaml)\n", block):
            (tmp_path / named[1]).write_text(block, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@each_page_with(commands_of)
def test_the_commands_print_what_is_shown(page, readers_folder):
    for command, shown in commands_of(page):
        printed = output_of(command)
        assert agrees(shown, printed), f"$ {command}\nThe manual shows:\n{shown}It printed:\n{printed}"
        for path in re.findall(r" (?:-o|--plot|--report) (\S+)", command):
            assert Path(path).exists(), command


@pytest.mark.slow
@each_page_with(programs_of)
def test_the_programs_print_what_is_shown(page, readers_folder, capsys):
    names = {}
    for code in programs_of(page):
        exec(code, names)
        assert capsys.readouterr().out.splitlines() == results_in(code)


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("mine | 91.2 ...", "mine |   88.2  1.09", True),
        ("mine | 91.2 ...", "mine |   85.3  1.09", False),
        ("0.08 monday", "0.098 monday", True),
        ("0.08 monday", "0.08 sunday", False),
        ("press 100", "press 101", False),
        ("a\n...\nd", "a\nb\nc\nd", True),
        ("a ... d", "a b\nc d", False),
        ("seven", "seven\nseven", False),
        ("", "seven", False),
    ],
)
def test_only_rounding_and_what_is_left_out_may_differ(shown, printed, expected):
    assert agrees(shown, printed) == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_its_target(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", outside_fences(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], anchor
