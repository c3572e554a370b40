import pytest
import soundfile
from helpers import ROOT, VOCABULARY, dictation

from recognizer.audio import RATE

WORDS = [word for word in VOCABULARY if len(word) > 4]
UNREAD = [word for word in (ROOT / "lexicon/everyday.txt").read_text().split() if word not in VOCABULARY]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("read", "place", "unread"), [(8, 4, 1), (8, 0, 5), (8, 8, 30), (70, 30, 60), (70, 30, 600), (70, 0, 600)]
)
def test_only_the_words_that_were_read_get_times(recog, tmp_path, read, place, unread):
    said = WORDS[:read]
    samples, middles = dictation(said, pause=0.2)
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    transcript = said[:place] + [word for word in UNREAD if len(word) > 3][:unread] + said[place:]
    status, out, err = recog("align", tmp_path / "a.wav", "--text", " ".join(transcript))
    rows = [line.split() for line in out.splitlines()]
    assert (status, [row[4] for row in rows]) == (0, said)
    assert all(float(row[2]) < middle < float(row[2]) + float(row[3]) for row, middle in zip(rows, middles))
    assert (f"words {place + 1} to {place + unread}" if unread > 1 else f"word {place + 1}") in err
