import base64
import io
import re

import pytest
import soundfile
from helpers import audio_of

from recognizer.corpus import Recording
from recognizer.evaluation.report import as_html
from recognizer.evaluation.scoring import Trial
from recognizer.evaluation.tables import Results
from recognizer.evaluation.trials import Run


def page_of(trials, model="model", test_set="set", settings=None):
    run = Run(trials, [], 0.0, False, False)
    return as_html(Results({(model, test_set): run}, "none"), settings or {})


def test_every_text_of_the_user_is_escaped(tmp_path):
    recording = Recording(tmp_path / "<i>.wav", "<i> too", "")
    page = page_of([Trial(recording, "<i>", "<i>x", heard_phones=("<i>",))], "<i>", "<i>", {"<i>": ["<i>"]})
    assert "<i>" not in page
    assert "<td>&lt;i&gt;</td><td>&lt;i&gt;x</td>" in page
    assert "<td>unreadable</td>" in page


def test_errors_come_surest_first_with_their_own_stretch_of_audio():
    recording = Recording(audio_of("seven"), "one two", "")
    unsure = Trial(recording, "one", "won't", confidence=0.2, span=(0.0, 0.1))
    sure = Trial(recording, "two", "tea", confidence=0.9, rank=3, span=(0.3, 0.4))
    page = page_of([unsure, sure, sure])
    cells = re.findall(r"<td>([^<]*)", page[page.index('<table class="errors">') :])
    assert cells[:7] == ["two", "tea", "", "0.90", "3", "2", "audio/seven.flac"]
    assert "at 0.30 s" in page
    clips = [io.BytesIO(base64.b64decode(clip)) for clip in re.findall(r'base64,([^"]*)', page)]
    assert [soundfile.info(clip).duration for clip in clips] == pytest.approx([0.4, 0.25], abs=0.01)


def test_only_sixty_errors_have_a_player(tmp_path):
    page = page_of([Trial(Recording(tmp_path / f"{index}.wav", "a", ""), "a", "b") for index in range(63)])
    assert page.count("unreadable") == 60
    assert "3 more, without their recordings" in page


def test_the_charts_dot_lies_at_its_figure(tmp_path):
    page = page_of([Trial(Recording(tmp_path / str(index), "a", ""), "a", correct=index < 40) for index in range(50)])
    tick = re.search(r'<text x="([\d.]+)"[^>]*>80</text>', page)[1]
    assert re.findall(r'<circle cx="([\d.]+)"', page) == [tick]
