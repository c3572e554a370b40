import math

import pytest

from recognizer.language.grammars.rivals import RivalSentences

ORDERS = """
public <order> = [please] (brew | make) a (small | large | extra large) {size} (latte | mocha) {drink}
                 [with (milk | brown sugar) {extra}];
"""


@pytest.mark.parametrize("said", ["make a small latte", "please brew a extra large mocha with brown sugar"])
def test_every_meaning_one_slot_away_is_a_rival(compiled, everything, said):
    grammar = compiled(ORDERS)
    commands = {text: command for text, (command, _) in everything(grammar, 10).items()}
    own = commands[said].slots
    one_slot_away = {
        command.meaning
        for command in commands.values()
        if sum(command.slots.get(slot) != own.get(slot) for slot in ("size", "drink", "extra")) == 1
    }
    routes = RivalSentences(grammar)(said.split())
    assert {grammar.command(route.marks).meaning for route in routes} >= one_slot_away
    assert len(one_slot_away) == 5


def test_each_rival_is_another_sentence_with_its_own_meaning_and_probability(compiled, everything):
    grammar = compiled(ORDERS)
    commands = everything(grammar, 10)
    routes = RivalSentences(grammar)(["make", "a", "small", "latte"])
    texts = [" ".join(route.words) for route in routes]
    assert len(set(texts)) == len(texts) and "make a small latte" not in texts
    for text, route in zip(texts, routes):
        command, probability = commands[text]
        assert grammar.command(route.marks) == command
        assert route.weight == pytest.approx(math.log(probability))
