import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import ConfigError
from recognizer.models.yaml_text import parse_yaml


def test_scalars_follow_the_core_schema():
    text = "%YAML 1.2\n---\n[010, 0o17, 0x1F, 1e3, .5, NULL, no, 1_0, 1:30, !!str 7, !!float 2]\n...\n"
    assert parse_yaml(text, "c") == [10, 15, 31, 1000.0, 0.5, None, "no", "1_0", "1:30", "7", 2.0]


@pytest.mark.parametrize(
    "value",
    [
        '!!int ""',
        '!!float ""',
        "!!bool x",
        "!!timestamp x",
        "!!binary AA==",
        "!!map 1",
        '"\\ud800"',
        '"\\Uffffffff"',
        "\x7f",
    ],
)
def test_a_bad_value_is_refused_by_line(value):
    with pytest.raises(ConfigError, match="c:2: bad YAML"):
        parse_yaml(f"a: 1\nb: {value}", "c")


@given(st.lists(st.sampled_from([*"[]{}:,?-\n \"'&*|%1a", "!!int ", "!!seq ", "!!null ", "<<", "---"]), max_size=9))
def test_any_text_is_read_or_refused(pieces):
    try:
        assert isinstance(parse_yaml("".join(pieces), "c"), dict | list | str | int | float | None)
    except ConfigError as error:
        assert str(error).startswith("c:")


def test_keys_and_choices_lose_their_capitals_but_paths_keep_them():
    assert parse_yaml("Extends: My.yaml\nUnits: {Kind: Phones}", "c") == {
        "extends": "My.yaml",
        "units": {"kind": "phones"},
    }


def test_a_key_is_not_repeated_in_other_capitals():
    with pytest.raises(ConfigError, match="'Seed' is given twice"):
        parse_yaml("seed: 1\nSeed: 2", "c")
