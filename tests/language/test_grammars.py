import itertools
import logging
import math
import random

import hassil
import pytest
from helpers import LEXICON

from recognizer import InputError, limits
from recognizer.language.grammars import read_rules
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.network import Network
from recognizer.language.word_graph import END, START
from recognizer.language.written.entries import gather_entries

SENTENCES = """language: en
skip_words: [please]
lists:
  name:
    values:
      - {in: "(desk|table) lamp", out: lamp.desk, context: {domain: light}}
      - {in: front door, out: lock.front, context: {domain: lock}}
  state: {values: [on, off]}
  level: {range: {from: 10, to: 30, step: 10}}
  anything: {wildcard: true}
expansion_rules:
  thing: "[the] {name}"
intents:
  Switch:
    data:
      - sentences: ["turn (<thing>;{state})", "all light[s] {state}"]
        requires_context: {domain: light}
        slots: {domain: light}
  Dim:
    data:
      - sentences:
          - "dim to {level:brightness} percent"
          - "play {anything}"
"""


@pytest.fixture
def compiled(tmp_path):
    def compile_text(text, name="g.gram"):
        (tmp_path / name).write_text(text)
        return Grammar(Network(read_rules(tmp_path / name)), LEXICON, guess=True)

    return compile_text


def everything(grammar, most_words=8):
    """Return each command of up to so many words, with its probability."""
    found, waiting = {}, [(START, (), 0.0, 0)]
    while waiting:
        state, marks, weight, words = waiting.pop()
        if state == END:
            command = grammar.command(marks)
            found[command.text] = command, math.exp(weight)
        for arc in grammar.leaving.get(state, ()) if words <= most_words else ():
            longer = marks if arc.mark is None else (*marks, arc.mark)
            waiting.append((arc.target, longer, weight + arc.weight, words + bool(arc.word)))
    return found


def test_jsgf_gives_exactly_its_sentences_with_their_weights(compiled):
    text = """#JSGF V1.0 UTF-8 en; /* a comment; */ grammar g;
    public <go> = /3/ go [ "right now" ] | /1/ <halt> | /0/ never; // another
    <halt> = stop <NULL> | wait <VOID>;"""
    chances = {text: chance for text, (_, chance) in everything(compiled(text)).items()}
    assert chances == pytest.approx({"go": 3 / 8, "go right now": 3 / 8, "stop": 1 / 8})


def test_repeats_and_right_recursion_give_the_same_sentences(compiled):
    expected = {
        " ".join(("dial", *digits)) for size in (1, 2, 3) for digits in itertools.product(("one", "two"), repeat=size)
    }
    digit = "<d> = one | two;"
    for rules in (
        "dial <d>+;",
        "dial <d> <d>*;",
        "dial <ds>; <ds> = <d> | <d> <ds>;",
        "dial <a>; <a> = <d> [<b>]; <b> = <a>;",
    ):
        assert {
            text for text in everything(compiled(f"public <x> = {rules} {digit}"), 4) if text.count(" ") < 4
        } == expected


def test_tags_become_slots(compiled):
    grammar = compiled(
        "public <order> = (big {size=2} | small {size: tiny}) (red wine | 7) {what} [now] {when} (and {more})*;"
    )
    parsed = [grammar.parse(text.split())[0] for text in ("big red wine now", "small seven and and")]
    assert [each[:3] for each in parsed] == [
        ("big red wine now", "order", {"size": 2, "what": "red wine", "when": "now"}),
        ("small 7 and and", "order", {"size": "tiny", "what": 7, "more": ["and", "and"]}),
    ]


def test_imports_come_from_beside_the_file(compiled, tmp_path):
    (tmp_path / "colors.gram").write_text("grammar com.x.colors; public <color> = red | <other>; <other> = blue;")
    for imported, used in (("color", "<color>"), ("*", "<colors.color>"), ("*", "<com.x.colors.color>")):
        grammar = compiled(f"import <com.x.colors.{imported}>;\npublic <paint> = paint {used}; <other> = green;")
        assert {each.intent for each, _ in everything(grammar).values()} == {"paint"}
        assert everything(grammar).keys() == {"paint red", "paint blue"}
    with pytest.raises(InputError, match="g.gram:2: no rule <other>"):
        compiled("import <colors.*>;\npublic <paint> = <other>;")


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("public <a> = (on | off;", r":2: expected '\)', not ';'"),
        ("public <a> = on", ":2: expected ';', not the end"),
        ("public <a> = <colour>; <color> = red;", ":2: no rule <colour>.*did you mean 'color'"),
        ("public <a> = go | <a> on;", ":2: <a> refers to itself, which a rule may do only as its very last part"),
        ("public <a> = go <a>;", ":2: <a> refers to itself for ever"),
        ("public <a> = /1/ on | off;", ":2: give a weight to every alternative"),
        ("public <a> = /x/ on;", ":2: /x/ is not a weight"),
        ("<a> = on;", "no rule is public"),
        ("public <a> = on; <a> = off;", ":2: <a> is defined twice"),
        ("import <../up.*>;", ":2: cannot import"),
        ("public <a> = <VOID>;", "no sentence that can be heard"),
        ("public <a> = " + "(" * 200 + "on" + ")" * 200 + ";", ":2: brackets are nested over the limit"),
        (
            "public <r0> = <r1>;" + "".join(f"<r{n}> = <r{n + 1}> <r{n + 1}>;" for n in range(1, 30)) + "<r30> = a;",
            ":2: .*limit",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_a_broken_grammar_is_refused_with_its_line(compiled, rules, cause, monkeypatch):
    monkeypatch.setattr(limits, "GRAMMAR_ARCS", 2000)
    with pytest.raises(InputError, match=cause):
        compiled("#JSGF V1.0;\n" + rules)


def test_every_sentence_means_what_hassil_takes_it_for(compiled, caplog):
    with caplog.at_level(logging.WARNING):
        commands = everything(compiled(SENTENCES, "s.yaml"))
    assert "s.yaml:23: {anything} is a wildcard" in caplog.text
    assert len(commands) == 4 * (2 * 2 * 2 * 2 + 4 + 3)
    intents = hassil.Intents.from_yaml(SENTENCES.replace("[on, off]", '["on", "off"]'))
    for text, (command, _) in commands.items():
        theirs = hassil.recognize(text, intents, intent_context={"domain": "light"})
        assert (command.intent, command.slots) == (theirs.intent.name, {k: v.value for k, v in theirs.entities.items()})


def test_a_plain_file_has_a_template_a_line(compiled):
    commands = everything(compiled("# kitchen\n[the] fan (on|off)\nwait {1..2:minutes} minute[s]\n", "t.txt"))
    assert len(commands) == 8
    assert commands["wait 2 minutes"][0][1:3] == (None, {"minutes": 2})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("(<thing>;{state})", "(<thing> {state}", "s.yaml:16: cannot read the template"),
        ("(<thing>;", "(<things>;", "s.yaml:16: there is no expansion rule <things>; did you mean"),
        ('"[the] {name}"', '"<thing> {name}"', "s.yaml:12: <thing> refers to itself"),
        ("to: 30", "to: 3000000", "s.yaml:22: {level} has more than the limit"),
        ("  Dim:", " Dim:", "s.yaml:19: bad YAML"),
        ("    data:", "    date:", "not in the form of Home Assistant's sentence files: 'data' is missing"),
    ],
)
def test_a_broken_sentence_file_is_refused_with_its_line(compiled, old, new, cause):
    with pytest.raises(InputError, match=cause):
        compiled(SENTENCES.replace(old, new), "s.yaml")


def test_the_graph_grows_with_the_grammar_and_not_with_its_sentences(compiled):
    grammar = compiled("public <a> = " + "(red | green | blue) " * 20 + ";")
    assert len(grammar.graph.arcs) < 200
    assert len(grammar.sample(random.Random(0)).text.split()) == 20


@pytest.mark.parametrize(
    "line", ["(new | old) message", "[press] star", "wait {1..60}", "#JSGF V1.0;", "public <a> = b;"]
)
def test_a_list_points_to_grammar(tmp_path, line):
    (tmp_path / "list").write_text(f"pause\n{line}\n")
    for lists in ((tmp_path / "list", None), (None, tmp_path / "list")):
        with pytest.raises(InputError, match="list:2: .* --grammar"):
            gather_entries(LEXICON, *lists, guess=True)


@pytest.mark.parametrize(
    "text", ['["pause", "new message", "[unk]"]', '[\n"pause",\n"new message"\n]', "PAUSE /1e-15/\nNEW MESSAGE /1e-30/"]
)
def test_vosk_and_pocketsphinx_lists_are_read_as_such(tmp_path, text):
    (tmp_path / "list").write_text(text)
    assert gather_entries(LEXICON, None, tmp_path / "list", guess=True).names == ["new message", "pause"]
