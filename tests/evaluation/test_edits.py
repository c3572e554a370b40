from recognizer.evaluation.edits import edit_path


def test_a_substitution_and_an_insertion():
    assert edit_path(list("abcd"), list("axcde")) == [(0, 0), (1, 1), (2, 2), (3, 3), (None, 4)]


def test_either_side_may_be_empty():
    assert edit_path([], []) == []
    assert edit_path(["a", ""], []) == [(0, None), (1, None)]
    assert edit_path([], ["*"]) == [(None, 0)]


def test_two_gaps_are_cheaper_than_two_substitutions_as_in_sclite():
    assert edit_path(list("ab"), list("bc")) == [(0, None), (1, 0), (None, 1)]


def test_homophones_pair_up_among_equally_cheap_alignments():
    sounds = {"four": 0, "for": 0, "nine": 1, "seven": 2}
    assert edit_path(["four", "nine", "seven"], ["for", "seven"], sounds) == [(0, 0), (1, None), (2, 1)]
    assert edit_path(["nine", "four", "seven"], ["for", "seven"], sounds) == [(0, None), (1, 0), (2, 1)]


def test_homophones_add_no_error_of_spelling():
    sounds = {"to": 0, "two": 0, "nine": 1, "seven": 2}
    assert edit_path(["to", "two"], ["to"], sounds) == [(0, 0), (1, None)]
    assert edit_path(["to", "two"], ["two"], sounds) == [(0, None), (1, 0)]
    assert edit_path(["nine", "to"], ["two", "seven"], sounds) == [(0, 0), (1, 1)]
