import pytest
from helpers import audio_of


@pytest.fixture
def table(tmp_path):
    rows = [("01", "tick", "tick"), ("01", "mike", "kite"), ("02", "sip", "sip"), ("02", "missing", "sip")]
    lines = [f"{participant},{audio_of(said)},{text}\n" for participant, said, text in rows]
    (tmp_path / "t.csv").write_text("Participant,audio,text\n" + "".join(lines))
    return tmp_path / "t.csv"


@pytest.mark.slow
def test_totals_are_given_for_each_value_of_a_column(recog, table):
    status, out, _ = recog("verify", table, "--summary", "participant", "--format", "csv", "-j", 1)
    assert status == 1
    assert out.splitlines() == [
        "participant,items,right,wrong,skipped,percent_right,phones_right,phones_expected,percent_phones_right,errors",
        "01,2,1,1,0,50.0,4,6,66.7,0",
        "02,1,1,0,0,100.0,3,3,100.0,1",
    ]


def test_an_unknown_column_is_refused(recog, table):
    status, out, err = recog("verify", table, "--summary", "participants")
    assert (status, out, "did you mean 'participant'" in err) == (2, "", True)
