import pytest

from recognizer.evaluation.names import NamedPath, brief_names, full_names


@pytest.mark.parametrize(
    ("arguments", "full", "brief"),
    [
        (["/x/a.tsv", "mine=/x/b.tsv"], ["a", "mine"], ["a", "mine"]),
        (["/x/a/dev.tsv", "/x/b/dev.tsv"], ["/x/a/dev.tsv", "/x/b/dev.tsv"], ["a/dev", "b/dev"]),
        (["a/x/dev.tsv", "b/x/dev.tsv"], ["a/x/dev.tsv", "b/x/dev.tsv"], ["a/x/dev", "b/x/dev"]),
        (["/x/a/dev.tsv", "/x/a/dev.tsv"], ["/x/a/dev.tsv", "/x/a/dev.tsv (2)"], ["a/dev", "a/dev (2)"]),
        (["/dev.tsv", "/dev.csv"], ["/dev.tsv", "/dev.csv"], ["dev", "dev (2)"]),
    ],
)
def test_names_differ_and_brief_ones_are_never_absolute(arguments, full, brief):
    files = [NamedPath.parse(argument) for argument in arguments]
    assert full_names(files) == full
    assert brief_names(files) == brief
