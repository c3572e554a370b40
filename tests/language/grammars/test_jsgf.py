import pytest

from recognizer import InputError, limits


def test_jsgf_gives_exactly_its_sentences_with_their_weights(compiled, everything):
    text = """#JSGF V1.0 UTF-8 en; /* a comment; */ grammar g;
    public <go> = /3/ go [ "right now" ] | /1/ <halt> | /0/ never; // another
    <halt> = stop <NULL> | wait <VOID>;"""
    chances = {text: chance for text, (_, chance) in everything(compiled(text)).items()}
    assert chances == pytest.approx({"go": 3 / 8, "go right now": 3 / 8, "stop": 1 / 8})


def test_tags_become_slots(compiled):
    grammar = compiled(
        "public <order> = (big {size=2} | small {size: tiny}) (red wine | 7) {what} [now] {when} (and {more})*;"
    )
    parsed = [grammar.parse(text.split())[0] for text in ("big red wine now", "small seven and and")]
    assert [command[:3] for command in parsed] == [
        ("big red wine now", "order", {"size": 2, "what": "red wine", "when": "now"}),
        ("small 7 and and", "order", {"size": "tiny", "what": 7, "more": ["and", "and"]}),
    ]


def test_imports_come_from_beside_the_file(compiled, everything, tmp_path):
    (tmp_path / "colors.gram").write_text("grammar com.x.colors; public <color> = red | <other>; <other> = blue;")
    for imported, used in (("color", "<color>"), ("*", "<colors.color>"), ("*", "<com.x.colors.color>")):
        grammar = compiled(f"import <com.x.colors.{imported}>;\npublic <paint> = paint {used}; <other> = green;")
        assert {command.intent for command, _ in everything(grammar).values()} == {"paint"}
        assert everything(grammar).keys() == {"paint red", "paint blue"}
    assert everything(compiled("public <paint> = <colors.color>;")).keys() == {"red", "blue"}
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


def test_weights_of_any_size_and_a_tag_that_says_null(compiled, everything):
    commands = everything(compiled("public <a> = /1e308/ on {to=null} | /1e308/ off | /1e-300/ up;"))
    assert {text: share for text, (_, share) in commands.items()} == pytest.approx({"on": 0.5, "off": 0.5})
    assert commands["on"][0].slots == {"to": "null"}


def test_an_imported_rule_must_be_there(compiled, tmp_path):
    (tmp_path / "other.gram").write_text("public <color> = red;")
    with pytest.raises(InputError, match="g.gram:1: no rule <other.colour>.*did you mean 'color'"):
        compiled("import <other.colour>; public <a> = on;")
