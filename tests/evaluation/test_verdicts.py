import numpy as np
import pytest

from recognizer.alignment.verify.responses import Verification
from recognizer.alignment.verify.verifier import PhoneCheck, WordCheck
from recognizer.endpointing.loudness import Segment
from recognizer.evaluation import plots
from recognizer.evaluation.verdicts import Panel, draw_verdicts
from recognizer.frontend.spectrum import BINS


def panel(name):
    phones = (PhoneCheck("OW", 0.05, 0.15, 0.9, "OW"),)
    speech = Segment(0, np.ones((20, BINS), np.float32), (5, 15))
    word = WordCheck("oh", ("OW",), 2.0, "oh", ("OW",), phones, speech)
    return Panel(name, Verification("oh", 0.9, "oh", 0.05, 0.15, phones), [word])


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ["caf\udce9.wav", "録音.wav"], ids=["not UTF-8", "not in the font"])
def test_a_recording_of_any_name_is_drawn(name, tmp_path):
    draw_verdicts([panel(name)], tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_title_has_the_name_and_the_verdict_on_a_line_each(monkeypatch):
    figures = []
    monkeypatch.setattr(plots, "save", lambda figure, path: figures.append(figure))
    draw_verdicts([panel("a.wav")], "a.png")
    title = figures[0].axes[0].get_title("left")
    assert title.splitlines() == ["a.wav", "expected “oh”, heard “oh”: confidence 0.90"]
