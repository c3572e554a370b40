import logging
import random

import hassil
import pytest
import ruamel.yaml
from helpers import LEXICON
from hypothesis import given
from hypothesis import strategies as st

from recognizer import InputError, limits
from recognizer.language.grammars import read_grammar
from recognizer.language.grammars.compiler import Compiler
from recognizer.language.grammars.grammar import Grammar
from recognizer.language.grammars.house import Device, House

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


HOUSE = House(
    "en",
    devices=(
        Device("Desk Lamp (left)", "light"),
        Device("Front Door", "lock"),
        Device("Phone", "sensor", "battery"),
        Device("Porch", "sensor"),
    ),
    areas=("Office",),
    triggers=("good night [house]", "play {album}"),
)


def meanings_by_hassil(text, intents, **options):
    results = hassil.recognize_all(text, intents, **options)
    return [
        (result.intent.name, {name: slot.value for name, slot in result.entities.items() if slot.value != "Here"})
        for result in results
    ]


def test_every_sentence_means_what_hassil_takes_it_for(compiled, everything, caplog):
    with caplog.at_level(logging.WARNING):
        commands = everything(compiled(SENTENCES, "s.yaml"), most_words=6)
    assert "wildcard cannot be heard" in caplog.text and "s.yaml:23" in caplog.text
    assert sum("please" not in text for text in commands) == 2 * 2 * 2 * 2 + 4 + 3
    assert {"please please all lights on", "turn the please desk lamp off"} < commands.keys()
    intents = hassil.Intents.from_yaml(SENTENCES.replace("[on, off]", '["on", "off"]'))
    for text, (command, _) in commands.items():
        assert [command[1:3]] == meanings_by_hassil(text, intents, intent_context={"domain": "light"})[:1]


def templates(*references):
    """Their lists and rules may have letters joined to them."""
    atoms = st.sampled_from(["red", "light", "light[s]", "to( |-)do", *references])

    def larger(parts):
        several = st.lists(parts, min_size=2, max_size=3)
        forms = [
            several.map(" ".join),
            several.map(lambda chosen: f"({'|'.join(chosen)})"),
            st.tuples(parts, parts).map(lambda pair: f"({pair[0]};{pair[1]})"),
            st.tuples(parts, parts).map(lambda pair: f"{pair[0]} [{pair[1]}]"),
        ]
        return st.one_of(forms)

    return st.recursive(atoms, larger, max_leaves=4)


@given(
    rule=templates("{name}", "{color}"),
    sentences=st.lists(
        templates("<thing>", "<thing>[s]", "{name}'s", "{n:count}", "{color:@shade}"), min_size=1, max_size=3
    ),
    conditions=st.sampled_from(
        [{}, {"requires_context": {"domain": "light"}}, {"excludes_context": {"domain": "lock"}}]
    ),
)
def test_hassil_gives_any_sentence_of_any_file_the_same_meaning(tmp_path_factory, rule, sentences, conditions):
    names = [
        {"in": "[desk] lamp", "out": "lamp", "context": {"domain": "light"}},
        {"in": "door", "context": {"domain": "lock"}},
        "kettle",
    ]
    blocks = [{"sentences": [f"go {sentence} [{{name:other}}]"], "slots": {"count": 0}} for sentence in sentences]
    tree = {
        "language": "en",
        "skip_words": ["please"],
        "lists": {"name": {"values": names}, "color": {"values": ["blue", "dark green"]}},
        "expansion_rules": {"thing": rule},
        "intents": {f"Intent{number}": {"data": [block | conditions]} for number, block in enumerate(blocks)},
    }
    tree["lists"]["n"] = {"range": {"from": 19, "to": 21, "multiplier": 2}}
    path = tmp_path_factory.mktemp("grammar") / "s.yaml"
    ruamel.yaml.YAML().dump(tree, path)
    intents = hassil.Intents.from_dict(tree)
    for command in Grammar(read_grammar([path]), LEXICON, guess=True).distinct_samples(8, random.Random(0)):
        theirs = meanings_by_hassil(command.text, intents)
        said_once = {name: value[-1] if isinstance(value, list) else value for name, value in command.slots.items()}
        assert (command.intent, said_once) in theirs


def test_the_stock_sentences_take_a_houses_names_where_they_belong(caplog):
    from home_assistant_intents import get_intents

    grammar = Grammar(read_grammar([], HOUSE), LEXICON, guess=True)
    assert caplog.text.count("wildcard") == 1
    intents = hassil.Intents.from_dict(get_intents("en"))
    lists = {}
    for name, about in HOUSE.lists().items():
        values = [(value["plain"], value["plain"], value.get("context", {})) for value in about["values"]]
        lists[name] = hassil.TextSlotList.from_tuples(values, allow_template=False)
    for command in grammar.distinct_samples(100, random.Random(0)):
        theirs = meanings_by_hassil(command.text, intents, slot_lists=lists, intent_context={"area": "Here"})
        assert command.intent is None or command[1:3] in theirs

    def heard(text):
        return {command.text for command in grammar.parse(text.split())}

    assert heard("turn on the desk lamp left") == {"turn on the Desk Lamp (left)"}
    assert heard("lock the front door") and not heard("lock the desk lamp left")
    assert heard("good night house") and not heard("play album")


@pytest.mark.parametrize("language", ["de", "fr", "zh-CN"])
def test_the_stock_sentences_of_other_languages_are_compiled(language):
    written = read_grammar([], HOUSE._replace(language=language))
    assert written.language == language and len(written.sentences.arcs) > 1000


def test_a_list_stands_once_however_many_sentences_use_it(compiled):
    def arcs(sentences):
        words = ["red", "green", "blue", "pink", "brown", "white"]
        return len(compiled("".join(f"{word} {{1..99:n}} {word}\n" for word in words[:sentences]), "t.txt").graph.arcs)

    assert arcs(6) - arcs(1) < 30 < arcs(1) / 10


def test_a_grammar_is_compiled_again_only_when_it_has_changed(compiled, monkeypatch, caplog):
    first = compiled(SENTENCES, "s.yaml")
    caplog.clear()
    with monkeypatch.context() as patch:
        patch.delattr(Compiler, "compile")
        assert compiled(SENTENCES, "s.yaml").graph.arcs == first.graph.arcs
    assert "wildcard" in caplog.text
    assert compiled(SENTENCES.replace("dim to", "fade to"), "s.yaml").parse(["fade", "to", "ten", "percent"])


def test_too_large_a_grammar_is_refused_before_it_is_compiled(compiled, monkeypatch):
    monkeypatch.delattr(Compiler, "compile")
    lines = "".join(f"go {{0..9999:slot{number}}}\n" for number in range(limits.GRAMMAR_ARCS // 10_000))
    with pytest.raises(InputError, match=r"t.txt:\d+: the grammar grows past the limit.*Shorten its lists"):
        compiled(lines, "t.txt")


def test_files_are_merged_as_home_assistant_merges_them(tmp_path, everything):
    files = {
        "en/_common.yaml": "language: en\nexpansion_rules: {push: (press|hit)}\nlists: {key: {values: [star]}}",
        "en/keys.yaml": "lists: {key: {values: [pound]}}\nintents: {Key: {data: [{sentences: ['<push> {key}']}]}}",
        "en/more.yaml": "language: en\nintents: {Key: {data: [{sentences: ['<the> key']}]}}",
        "en/._more.yaml": "\0\5",
        "de/keys.yaml": "language: de\nintents: {Key: {data: [{sentences: [Taste]}]}}",
        "stop.gram": "public <stop> = stop;",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    def sentences(*paths, language=None):
        return set(everything(Grammar(read_grammar(paths, language=language), LEXICON, guess=True)))

    english = {"press star", "hit star", "press pound", "hit pound", "the key", "my key", "our key"}
    assert sentences(tmp_path / "en") == sentences(tmp_path, language="en") == english
    assert sentences(tmp_path / "stop.gram", tmp_path / "en") == english | {"stop"}
    with pytest.raises(InputError, match=r"several languages \(de, en\); choose one with --language"):
        sentences(tmp_path)


@pytest.mark.parametrize(
    ("template", "more", "expected"),
    [
        ("{n}( |-)minute", "", {"5 minute"}),
        ("{n}-minute", "", {"5-minute"}),
        ("{n}h{n:m}", "", {"5h5"}),
        ("{word}", "", {"five"}),
        ("<thing>[s]", "", {"my agent", "my agents"}),
        ("on[ ]{n}go", "settings: {ignore_whitespace: true}", {"on 5go"}),
    ],
)
def test_a_sentence_is_written_as_hassil_needs_it(compiled, everything, template, more, expected):
    text = f"""{more}
lists:
  n: {{range: {{from: 5, to: 5}}}}
  word: {{range: {{from: 5, to: 5, digits: false}}}}
  kind: {{values: [agent]}}
expansion_rules: {{thing: "my {{kind}}"}}
intents: {{Go: {{data: [{{sentences: ["{template}"]}}]}}}}"""
    assert everything(compiled(text, "s.yaml")).keys() == expected


@pytest.mark.parametrize("name", ["sentences.ini", "sentences.txt"])
def test_rhasspys_format_is_refused_by_name(compiled, name):
    with pytest.raises(InputError, match="Rhasspy's sentences.ini cannot be read"):
        compiled("[ReadMail]\n(new | old) message\n", name)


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
        ("slots: {domain: light}", "slots: [domain: light]", "s.yaml:18: `slots` must be lines of `name: value`"),
        ("context: {domain: light}\n", "context: light\n", "s.yaml:17: `requires_context` must be lines of"),
        ("skip_words: [please]", "skip_words: please", "s.yaml:2: `skip_words` must be a list"),
        ("    data:", "    date:", "s.yaml:15: `Switch` has no key `date`; did you mean `data`"),
        ("        slots:", "        slot:", "s.yaml:18: .* no key `slot`; did you mean `slots`"),
        ("        slots:", "    slots:", "s.yaml:18: `slots` does not belong in `Switch`; check its indentation"),
        ('- "play {anything}"', "- {anything}", "s.yaml:21: each item of `sentences` must be text"),
        ("from: 10, ", "", "s.yaml:9: `range` needs `from`"),
        ("to: 30", "to: 3", "s.yaml:22: {level} must go up"),
        ("{wildcard: true}", "{}", "s.yaml:10: `anything` needs `values`"),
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


def test_marks_in_names_need_not_be_said_and_a_broken_trigger_is_left_out(caplog):
    devices = tuple(Device(name, "light") for name in ("💡 Globe", "Hall/Stairs", "Spot #2", "☀️"))
    house = House("en", devices, triggers=("good (night", "good morning", "find {name}"))
    grammar = Grammar(read_grammar([], house), LEXICON, guess=True)

    def heard(text):
        return {command.text for command in grammar.parse(text.split())}

    assert heard("turn on globe") == {"turn on 💡 Globe"}
    assert heard("turn on hall stairs") == {"turn on Hall/Stairs"}
    assert heard("turn on spot two") == {"turn on Spot #2"}
    assert not heard("turn on") and not heard("find globe")
    assert heard("good morning") and "cannot be read, so it is left out: 'good (night'" in caplog.text
