import pytest

from recognizer import InputError
from recognizer.yaml_text import PLAIN_NUMBERS, dump_yaml, load_yaml


def load(text, **options):
    return load_yaml(text, "f", most_depth=4, **options)


def test_words_dates_and_times_stay_text():
    assert load("[no, on, 2024-01-02, 9:30, =, true]") == ["no", "on", "2024-01-02", "9:30", "=", True]


def test_numbers_that_are_said_can_keep_their_spelling():
    assert load("[007, 1e3, 0x1F, 7, -2.5]", numbers=PLAIN_NUMBERS) == ["007", "1e3", "0x1F", 7, -2.5]


def test_aliases_and_merges_work_up_to_the_limit():
    text = "a: &a {x: 1}\nb: {<<: *a, y: 2}\nc: *a"
    assert load(text, most_aliases=2) == {"a": {"x": 1}, "b": {"x": 1, "y": 2}, "c": {"x": 1}}
    with pytest.raises(InputError, match="f:3: .*limit of 1 YAML aliases"):
        load(text, most_aliases=1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: {x: 1}\nb: 2\na: {y: 1}", "f:3: bad YAML: 'a' is given twice$"),
        ("a: &a 1\nb: *a", "f:2: bad YAML: aliases are not allowed"),
        ("a:\n  - [[[1]]]", "f:2: bad YAML: nested deeper than the limit of 4"),
        ("a: 1\nb: !secret x", "f:2: bad YAML: this value cannot be read as '!secret'"),
        ("%YAML 1.7\n---\na", "f:1: bad YAML"),
    ],
)
def test_a_fault_is_refused_with_its_line(text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_a_dump_keeps_its_order_and_loads_again():
    shared = [1, 1e-5]
    tree = {"z": shared, "a": {"same": shared, "words": ["no", "010", "true", "é", ""]}, "none": None}
    text = dump_yaml(tree)
    assert text.startswith("z: [1, 1e-05]\na:\n")
    assert load(text) == tree
