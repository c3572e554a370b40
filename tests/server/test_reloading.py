from helpers import audio_of

from recognizer import Recognizer
from recognizer.server.reloading import Reloader


def test_a_newly_imported_file_with_a_slip_is_watched_until_it_is_mended(tmp_path, caplog):
    (tmp_path / "g.gram").write_text("#JSGF V1.0;\ngrammar g;\npublic <a> = two;\n")
    reloader = Reloader(first := Recognizer.load(grammar=tmp_path / "g.gram"))
    assert not reloader.is_stale()
    (tmp_path / "more.gram").write_text("#JSGF V1.0;\ngrammar more;\npublic <b> = seven\n")
    (tmp_path / "g.gram").write_text("#JSGF V1.0;\ngrammar g;\nimport <more.b>;\npublic <a> = two | <b>;\n")
    assert reloader.is_stale()
    reloader.reload()
    assert (reloader.recognizer, reloader.is_stale(), "more.gram" in caplog.text) == (first, False, True)
    (tmp_path / "more.gram").write_text("#JSGF V1.0;\ngrammar more;\npublic <b> = seven;\n")
    assert reloader.is_stale()
    reloader.reload()
    assert reloader.recognizer.decode(audio_of("seven")).text == "seven"
