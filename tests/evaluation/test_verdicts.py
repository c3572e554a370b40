import numpy as np
import pytest

from recognizer.alignment.responses import Verification
from recognizer.alignment.verification import Checked, PhoneCheck
from recognizer.endpointing.loudness import Segment
from recognizer.evaluation.verdicts import draw_verdicts
from recognizer.frontend.spectrum import BINS


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ["caf\udce9.wav", "録音.wav"], ids=["not UTF-8", "not in the font"])
def test_a_recording_of_any_name_is_drawn(name, tmp_path):
    phones = (PhoneCheck("OW", 0.05, 0.15, 0.9, "OW"),)
    checked = Checked("oh", 2.0, "oh", phones, Segment(0, np.ones((20, BINS), np.float32), (5, 15)))
    draw_verdicts([(name, Verification("oh", 0.9, "oh", 0.05, 0.15, phones), [checked])], tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
