import itertools
import random


def test_repeats_and_right_recursion_give_the_same_sentences(compiled, everything):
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


def test_the_graph_grows_with_the_grammar_and_not_with_its_sentences(compiled):
    grammar = compiled("public <a> = " + "(red | green | blue) " * 20 + ";")
    assert len(grammar.graph.arcs) < 200
    assert len(grammar.sample(random.Random(0)).text.split()) == 20
