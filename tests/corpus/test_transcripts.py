import pytest

from recognizer.corpus.transcripts import read_transcript


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("4 5 6", "4 5 6"),
        ("0 1 2 3", "0 1 2 3"),
        ("0 500 1000", "0 500 1000"),
        ("100 200 dollars", "100 200 dollars"),
        ("0 100 miles per hour", "0 100 miles per hour"),
        ("#1 fan\n# a note", "#1 fan"),
        ("2 3 cats", "2 3 cats"),
        ("0 46797 She had your suit.", "She had your suit."),
        ("3050 5723 she\n5723 10337 had", "she\nhad"),
    ],
)
def test_only_timits_sample_numbers_are_passed_over(tmp_path, written, text):
    (tmp_path / "a.txt").write_text(written)
    assert read_transcript(tmp_path / "a.txt", tmp_path / "a.wav")[0].text == text
