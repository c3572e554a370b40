import pytest

from recognizer.alignment.verify.phone_edits import differences, in_place_of, pair_phones


@pytest.mark.parametrize(
    ("expected", "heard", "named", "by_phone"),
    [
        ("K AY T", "M AY K", "M for K, K for T", ["M", "AY", "K"]),
        ("P IH T", "S IH P", "S for P, P for T", ["S", "IH", "P"]),
        ("P IH N", "S P IH N", "added S", ["S P", "IH", "N"]),
        ("P IH N", "B IH", "B for P, no N", ["B", "IH", ""]),
        ("S T IH K", "T UW", "no S, UW for IH, no K", ["", "T", "UW", ""]),
        ("OW", "", "no OW", [""]),
    ],
)
def test_phones_are_matched_one_to_one(expected, heard, named, by_phone):
    assert differences(pair_phones(expected.split(), heard.split())) == named
    assert in_place_of(expected.split(), heard.split()) == by_phone
