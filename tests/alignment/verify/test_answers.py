import pytest

from recognizer.alignment.verify.answers import items_of


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("ice cream\nsofa | couch\n", [["ice cream"], ["sofa", "couch"]]),
        ("ice cream, 1,250; /T IH K/", [["ice cream"], ["1,250"], ["/T IH K/"]]),
        ("Golf /T IH K/ two", [["Golf"], ["/T IH K/"], ["two"]]),
    ],
)
def test_items_are_parted_by_lines_commas_or_spaces(text, items):
    assert items_of(text) == items
