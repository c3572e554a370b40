"""Training and decoding with a pretrained encoder. A tiny random one stands in for Whisper's."""

import os
import signal
import socket
import subprocess
import sys
import time

import pytest
from helpers import EXAMPLES, ROOT, VOCABULARY, audio_of, tiny_whisper

import recognizer
from recognizer import ConfigError, ModelError, Recognizer
from recognizer.models.config_files import load_config
from recognizer.models.model import Model
from recognizer.training.stages import train_model

pytestmark = pytest.mark.slow

safetensors = pytest.importorskip("safetensors.numpy")

TRAIN = EXAMPLES / "train.tsv"
QUICK = [
    *("emissions.epochs=24", "emissions.word_repeats=1", "emissions.realignments=0", "emissions.batch_frames=800"),
    *("emissions.learning_rate=0.004", "emissions.eight_bit=false", "bootstrap.iterations=4", "durations.weight=0"),
    "emissions.augmentation={waveform: {share: 0}, studio: 0, noise: 0, room: 0, warp: 0.02, channel_db: 1}",
]
# `recog`, saving its progress after every portion.
EAGER = (
    "from recognizer.training import checkpoint\ncheckpoint._SECONDS_BETWEEN_SAVES = 0\nimport recognizer.__main__\n"
)


def save_encoder(folder, seed=0):
    tensors = {f"model.encoder.{name}": values for name, values in tiny_whisper(seed=seed).items()}
    safetensors.save_file(tensors, folder / "model.safetensors")
    return folder


@pytest.fixture(scope="module", autouse=True)
def encoder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RECOG_ENCODER", str(folder := save_encoder(tmp_path_factory.mktemp("encoder"))))
        yield folder


@pytest.fixture(scope="module")
def model(tmp_path_factory, encoder):
    pytest.importorskip("torch")
    recognizer.train(
        TRAIN, path := tmp_path_factory.mktemp("large") / "m.recog", config="large", settings=QUICK, jobs=1
    )
    return path


def accuracy(path):
    return recognizer.evaluate(Recognizer.load(path, vocabulary=VOCABULARY), [TRAIN, EXAMPLES / "test.tsv"]).correct


def test_it_learns_and_stores_only_what_it_learned(model):
    assert accuracy(model) > 80
    assert not [name for name in Model.load(model).main.emissions.arrays if name.startswith("weights.")]


def test_a_format_1_model_loads_and_scores_the_same():
    """Never make this file again: if it stops loading or scoring, the code is wrong."""
    scores = {"tick": 343.16, "six": 327.39, "pipe": 318.33, "golf": 291.73}
    model = Recognizer.load(ROOT / "tests/models/format-1/pretrained.recog", vocabulary=scores)
    nbest = model.decode(audio_of("tick"), single=True).words[0].nbest
    assert {each.word: each.score for each in nbest} == pytest.approx(scores, abs=0.1)


def test_it_is_trained_further_on_another_models_alignment(tmp_path):
    pytest.importorskip("torch")
    aligner, unheard = Model.load("bundled"), [EXAMPLES / "test.tsv"]
    config = load_config("large", [*QUICK, "emissions.epochs=4"])
    first = train_model(unheard, tmp_path / "first", config, (), 1, aligner=aligner)
    config = load_config("large", [*QUICK, "emissions.epochs=1", "emissions.learning_rate=1e-9"])
    further = train_model([TRAIN], tmp_path / "further", config, (), 1, start=first, aligner=aligner)
    assert further.main.units.states == aligner.main.units.states
    assert first.main.emissions.arrays["output"].any()
    assert further.main.emissions.arrays["output"] == pytest.approx(first.main.emissions.arrays["output"], abs=1e-6)
    assert len(further.recordings) > len(first.recordings)


def test_decoding_imports_no_framework_and_then_needs_no_encoder(model, tmp_path):
    script = "import sys, recognizer; recognizer.Recognizer.load(sys.argv[1], vocabulary=['a']).decode(sys.argv[2])"
    script += "; print(sorted({'torch', 'transformers', 'safetensors'} & set(sys.modules)))"
    environment = os.environ | {"RECOG_CACHE": str(tmp_path)}
    for folder, imported in ((os.environ["RECOG_ENCODER"], "['safetensors']"), ("gone", "[]")):
        command = [sys.executable, "-c", script, model, audio_of("one")]
        done = subprocess.run(command, env=environment | {"RECOG_ENCODER": folder}, capture_output=True, text=True)
        assert done.stdout.strip() == imported, done.stderr


def test_two_processes_resume_and_match_one(model, tmp_path):
    (tmp_path / "eager.py").write_text(EAGER)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = ["--master-addr=127.0.0.1", f"--master-port={probe.getsockname()[1]}"]
    torchrun = [sys.executable, "-m", "torch.distributed.run", *address, "--nproc-per-node=2", tmp_path / "eager.py"]
    command = [*torchrun, "train", TRAIN, "-c", "large", "-o", tmp_path / "m", *(f"--set={each}" for each in QUICK)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as first:
        while not (tmp_path / "m.resume").exists() or b"partial/" not in (tmp_path / "m.resume").read_bytes():
            assert first.poll() is None
            time.sleep(0.02)
        first.send_signal(signal.SIGTERM)
    second = subprocess.run(command, capture_output=True, text=True)
    assert (second.returncode, second.stderr.count("resuming within")) == (0, 2), second.stderr
    assert Model.load(tmp_path / "m").summary["words"] == Model.load(model).summary["words"]
    assert accuracy(tmp_path / "m") > accuracy(model) - 6


def test_other_weights_are_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("RECOG_CACHE", str(tmp_path))
    with pytest.raises(ModelError, match="not the weights of openai/whisper-base"):
        Recognizer.load("large")


@pytest.mark.parametrize(("data", "cause"), [(None, "there is no model.safetensors"), (b"<html>", "damaged")])
def test_a_folder_without_the_encoder_is_named(recog, tmp_path, monkeypatch, data, cause):
    monkeypatch.setenv("RECOG_CACHE", str(tmp_path))
    monkeypatch.setenv("RECOG_ENCODER", "")  # so that what the flag sets is undone
    if data:
        (tmp_path / "model.safetensors").write_bytes(data)
    status, _, err = recog("decode", "-m", "large", "--encoder", tmp_path, audio_of("one"))
    assert (status, cause in err, str(tmp_path) in err) == (2, True, True)


def test_with_no_network_and_no_copy_the_error_says_what_to_do(tmp_path):
    offline = {"RECOG_ENCODER": "", "RECOG_CACHE": str(tmp_path), "HF_HUB_CACHE": str(tmp_path), "HF_HUB_OFFLINE": "1"}
    command = [sys.executable, "-m", "recognizer", "decode", "-m", "large", audio_of("one")]
    done = subprocess.run(command, env=os.environ | offline, capture_output=True, text=True)
    assert (done.returncode, "--encoder" in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_info_and_adapt_need_no_encoder(recog, tmp_path):
    assert "encoder: openai/whisper-base" in recog("info", "large").out
    status, _, err = recog("adapt", "-m", "large", TRAIN, "-o", tmp_path / "m")
    assert (status, "cannot be adapted" in err) == (2, True)


def test_a_device_that_is_not_there_is_refused_at_once(tmp_path):
    pytest.importorskip("torch")
    with pytest.raises(ConfigError, match="cannot use 'cuda:99'"):
        recognizer.train(tmp_path / "unread", tmp_path / "m", config="large", settings="emissions.device=cuda:99")
