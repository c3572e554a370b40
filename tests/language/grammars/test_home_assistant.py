import logging

import hassil
import pytest

from recognizer import InputError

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


def test_every_sentence_means_what_hassil_takes_it_for(compiled, everything, caplog):
    with caplog.at_level(logging.WARNING):
        commands = everything(compiled(SENTENCES, "s.yaml"))
    assert "s.yaml:23: {anything} is a wildcard" in caplog.text
    assert len(commands) == 4 * (2 * 2 * 2 * 2 + 4 + 3)
    intents = hassil.Intents.from_yaml(SENTENCES.replace("[on, off]", '["on", "off"]'))
    for text, (command, _) in commands.items():
        theirs = hassil.recognize(text, intents, intent_context={"domain": "light"})
        assert (command.intent, command.slots) == (theirs.intent.name, {k: v.value for k, v in theirs.entities.items()})


def test_a_plain_file_has_a_template_a_line(compiled, everything):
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
        ("  Dim:", "  Switch:", "s.yaml:19: bad YAML: 'Switch' is given twice"),
        ("slots: {domain: light}", "slots: [domain: light]", "`slots` must be lines of `name: value`.*intent Switch"),
        ("context: {domain: light}\n", "context: light\n", "`requires_context` must be lines of `name: value`"),
        ("skip_words: [please]", "skip_words: 5", "not in the form of Home Assistant's sentence files"),
        ("    data:", "    date:", "not in the form of Home Assistant's sentence files: 'data' is missing"),
    ],
)
def test_a_broken_sentence_file_is_refused_with_its_line(compiled, old, new, cause):
    with pytest.raises(InputError, match=cause):
        compiled(SENTENCES.replace(old, new), "s.yaml")


def test_a_listed_value_is_said_as_it_is_written(compiled, everything):
    text = "lists: {code: {values: [007, 7, no]}}\nintents: {Dial: {data: [{sentences: ['{code}'], slots: }]}}"
    commands = everything(compiled(text, "s.yaml"))
    assert {said: command.slots["code"] for said, (command, _) in commands.items()} == {
        "007": "007",
        "7": 7,
        "no": "no",
    }
