import json
import shutil
from html.parser import HTMLParser

import pytest
import soundfile
from helpers import EXAMPLES, audio_of, dictation
from matplotlib.image import imread
from praatio import textgrid

from recognizer.models.config_files import load_config, shipped_names
from recognizer.yaml_text import load_yaml

VOCAB = ("--vocab", EXAMPLES / "vocab.txt")
TEST = EXAMPLES / "test.tsv"


@pytest.fixture
def flawed(tmp_path):
    """The examples, with an unknown word, a missing file and a wrong transcript."""
    rows = (EXAMPLES / "train.tsv").read_text().replace("audio/", f"{EXAMPLES}/audio/")
    rows += f"{audio_of('one')}\tzorp\nmissing.wav\tone\n{audio_of('foxtrot')}\tmillion\n"
    (tmp_path / "m.tsv").write_text(rows)
    return tmp_path / "m.tsv"


def test_train_names_and_counts_what_it_skips(recog, flawed, tmp_path):
    status, _, err = recog(
        "train", flawed, "--no-guess", "-c", "baseline", "--set", "iterations=1", "-o", tmp_path / "m"
    )
    assert status == 1
    for part in (
        "'zorp' (",
        "m.tsv:171",
        "--lexicon",
        "missing.wav: cannot read",
        "2 recordings skipped",
        "no training word has",
    ):
        assert part in err
    assert load_yaml(recog("info", tmp_path / "m").out, "", most_depth=9)["training"]["words"] == 170


def test_check_finds_each_flaw(recog, flawed):
    status, out, _ = recog("check", flawed, "--no-guess")
    sections = {part.split()[0]: part.splitlines()[1:] for part in out.split("\n\n")}
    assert status == 1
    assert "missing.wav" in sections["Unusable:"][0]
    assert "'zorp'" in sections["Unknown"][0]
    assert "'million'" in sections["Recordings"][0]
    assert len(sections["Recordings"]) <= 4
    assert "ZH:0" in sections["Phones"][0]


@pytest.mark.slow
def test_configs_and_info(recog, trained, tmp_path):
    assert [line.split()[0] for line in recog("configs").out.splitlines()] == shipped_names()
    (tmp_path / "c.yaml").write_text(recog("info", "--config", trained("baseline")).out)
    assert load_config(tmp_path / "c.yaml") == load_config("baseline")


@pytest.mark.slow
def test_eval_has_a_row_a_model_and_compares_them(recog, trained):
    arguments = "eval", "-m", trained("baseline"), "-m", trained("mixture"), *VOCAB, f"a={TEST}", f"b={TEST}"
    data = json.loads(recog(*arguments, "--format", "json", "--errors").out)
    first, _, second, _ = data["results"]
    assert [(each["model"], each["set"]) for each in data["results"]] == [
        (m, s) for m in ("baseline", "mixture") for s in "ab"
    ]
    change = len(data["comparisons"][0]["mended"]) - len(data["comparisons"][0]["added"])
    assert len(first["errors"]) - len(second["errors"]) == change
    for form in ("text", "markdown", "tsv"):
        row = next(line for line in recog(*arguments, "--format", form).out.splitlines() if "mixture" in line)
        assert f"{second['correct']:.4f}".rstrip("0") in row if form == "tsv" else f"{second['correct']:.1f}" in row
    assert "--force-include" in recog(*arguments, "--force-include").out


def test_the_report_keeps_users_text_as_text(recog, tmp_path):
    (tmp_path / "m.tsv").write_text(f"audio\ttext\n{audio_of('seven')}\t<blink>zero\n")
    recog("eval", *VOCAB, "--report", tmp_path / "r.html", f"<marquee>={tmp_path / 'm.tsv'}")
    tags, text, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda *tag: tags.append(tag), text.append
    parser.feed((tmp_path / "r.html").read_text())
    assert {"svg", "table", "audio"} <= dict(tags).keys()
    assert not {"blink", "marquee", "script"} & dict(tags).keys()
    assert "<blink>zero" in text
    assert dict(dict(tags)["audio"])["src"].startswith("data:audio/wav;base64,")


@pytest.mark.slow
def test_align_writes_three_tiers_that_nest(recog, trained, tmp_path):
    samples, middles = dictation(["tick", "papa"])
    soundfile.write(tmp_path / "a.wav", samples, 16000)
    arguments = "align", "-m", trained("microsegments"), tmp_path / "a.wav", "--text", "Tick, papa."
    assert recog(*arguments, "-o", tmp_path / "out").status == 0
    words, phones, parts = (tier.entries for tier in textgrid.openTextgrid(tmp_path / "out/a.TextGrid", False).tiers)
    assert [each.label for each in (*words, *phones)] == ["tick", "papa", "T", "IH", "K", "P", "AA", "P", "AH"]
    assert all(each.start < middle < each.end for each, middle in zip(words, middles))
    assert [each.label for each in parts[:4]] == ["T-burst+aspiration", "IH", "closure", "K-burst+aspiration"]
    assert (parts[0].start, parts[3].end) == words[0][:2]
    assert (
        recog(*arguments, "--tier", "phones").out.split("\n")[0]
        == f"a 1 {phones[0].start:.3f} {phones[0].end - phones[0].start:.3f} T"
    )


@pytest.mark.slow
def test_each_command_writes_its_picture_whatever_the_files_name(recog, trained, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(audio_of("seven"), "$a_{$.flac")
    recog("decode", *VOCAB, "--plot", "decode.png", "$a_{$.flac")
    recog("align", "--text", "seven", "--plot", "align.png", "$a_{$.flac")
    recog("synth", "seven", "-m", trained("targets"))
    assert sorted(path.stem for path in tmp_path.glob("*.png") if imread(path).size) == ["align", "decode", "seven"]
    assert "no target model" in recog("synth", "seven", "-m", trained("baseline")).err


@pytest.mark.slow
def test_prompts_then_adapt(recog, trained, tmp_path):
    assert recog("prompts", "-n", 5).out.split() == recog("prompts").out.split()[:5]
    soundfile.write(tmp_path / "take.wav", dictation(["seven", "hotel", "monday"])[0], 16000)
    (tmp_path / "take.txt").write_text("seven\nhotel\nmonday\n")
    status, _, err = recog("adapt", tmp_path / "take.wav", "-o", tmp_path / "me")
    assert (status, "adapted to 3 words" in err) == (0, True)
    assert recog("decode", "-m", tmp_path / "me", *VOCAB, audio_of("zero")).out == "zero\n"
