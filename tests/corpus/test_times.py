import pytest

from recognizer import InputError
from recognizer.corpus import read_corpus


@pytest.mark.parametrize(
    "text",
    [
        "audio,start,end,text\na.wav,1.5,62,no",
        "audio;Start (s);End (s);text\na.wav;1,5;62;no",
        "audio,start_time,end_time,text\na.wav,0:01.5,00:01:02,no",
        "audio,start_ms,end_ms,text\na.wav,1500,62000,no",
        "audio,start,duration,text\na.wav,1.5,60.5,no",
    ],
)
def test_start_and_end_columns(corpus, text):
    assert corpus({"m": text}, "m") == [("a.wav", "no", (1.5, 62))]


@pytest.mark.parametrize(
    "text",
    [
        "audio,text,start_ms,duration_ms\na.wav,no,1500,60500",
        "audio,text,Start [s],Duration (msec)\na.wav,no,1.5,60500",
        "audio,text,onset,offset\na.wav,no,1.5,62",
        "audio,text,segment_start,dur,start_date\na.wav,no,1.5,60.5,2024-01-02",
        "audio,text,start,end,start_sample\na.wav,no,1.5,62,24000",
        '{"audio": "a.wav", "text": "no", "startMs": 1500, "durationMs": 60500}',
    ],
)
def test_every_time_may_state_its_unit(corpus, text):
    assert corpus({"m": text}, "m") == [("a.wav", "no", (1.5, 62))]


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("start_sample;end_sample", "800;1600", "'start_sample' may be the row's start"),
        ("start;duration_frames", "1;50", "'duration_frames' may be the row's duration"),
        ("start;end_pos", "1;50", "'end_pos' may be the row's end"),
        ("start;offset", "1;2", "both 'start' and 'offset' could be the start"),
        ("start_ms;end_ms", "0;1,500", "the comma in '1,500'"),
    ],
)
def test_a_time_is_never_passed_over(corpus, headings, cells, cause):
    with pytest.raises(InputError, match=f"m:2: {cause}"):
        corpus({"m": f"audio;text;{headings}\na.wav;no;{cells}"}, "m")


@pytest.mark.parametrize("heading", ["onset", "onset_ms", "duration_ms"])
def test_a_trials_measurement_does_not_cut_it(tmp_path, heading):
    (tmp_path / "t.csv").write_text(f"audio,text,{heading}\na.wav,no,350")
    assert read_corpus(tmp_path / "t.csv", keep_columns=True)[0].span is None
