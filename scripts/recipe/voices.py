"""Speech synthesizers behind one call: a pronunciation in, samples and their rate out.

Each call draws its own voice, pace and ending, so that no two words are said alike.
"""

import functools
import io
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from recognizer.language.phones import Pronunciation, is_vowel, plain

KOKORO = "onnx-community/Kokoro-82M-v1.0-ONNX"  # on Hugging Face
_ARPABET = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW P T K B D G CH JH F TH S SH V DH Z ZH HH M N NG L R W Y"
_KOKORO = "ɑ æ ʌ ɔ W I ɛ ɜɹ A ɪ i O Y ʊ u p t k b d ɡ ʧ ʤ f θ s ʃ v ð z ʒ h m n ŋ l ɹ w j"
KOKORO_SYMBOLS = dict(zip(_ARPABET.split(), _KOKORO.split(), strict=True)) | {"AH0": "ə", "ER0": "əɹ", "flap": "T"}
_PLAIN_VOWELS = {"EY": "eː", "OW": "oː", "AA": "ɔ", "AH1": "a"}
_ACCENTS = {  # by the first letter of a Kokoro voice's name; the others get the plain vowels
    "b": {"OW": "Q", "AE": "a", "AA": "ɒ", "AO": "ɔː", "IY1": "iː", "UW": "uː", "ER1": "ɜː"},
    "h": _PLAIN_VOWELS | {"AH1": "ʌ", "T": "ʈ", "D": "ɖ", "R": "ɾ", "V": "ʋ", "W": "ʋ"},
}
_STRESS_MARKS = {"1": "ˈ", "2": "ˌ"}


def ipa(phones: Pronunciation, symbols: dict[str, str], flaps: bool) -> str:
    """Spell a pronunciation as a synthesizer's own front end would, with each stress mark just before its vowel."""
    text = ""
    for before, phone, after in zip(("", *phones), phones, (*phones[1:], "")):
        if flaps and phone == "T" and (is_vowel(before) or before == "R") and after.endswith("0"):
            text += symbols["flap"]
        else:
            text += _STRESS_MARKS.get(phone[-1], "") + symbols.get(phone, symbols[plain(phone)])
    return text


class Kokoro:
    """Kokoro-82M, in random blends of its voices.

    It normalizes each layer over the whole utterance, which distorts a word alone and raises the silence after it
    into a stray syllable. So each blend first says a sentence, and its words borrow that sentence's statistics.
    """

    rate = 24000
    words_a_voice = 16
    sentence = "tˈIm, ʃi sˈɛd, ænd jˈʌŋ ʤˈO fˈWnd ɪt ɑn ðə blˈu kˈɑɹd: pˈisᵻz."

    def __init__(self, folder: Path) -> None:
        sys.modules["openvino_telemetry"] = None  # type: ignore[assignment]  # or importing OpenVINO reports home
        import onnx
        import openvino
        from huggingface_hub import hf_hub_download

        from scripts.recipe import kokoro_graph

        model = onnx.load(hf_hub_download(KOKORO, "onnx/model.onnx"))
        kokoro_graph.pace_each_token(model.graph)
        kokoro_graph.quicken_sines(model.graph)
        self.means = [node.output[0] for node in model.graph.node if node.op_type == "ReduceMean"]
        core = openvino.Core()

        def compiled() -> Any:
            read = core.read_model(model.SerializeToString())
            return core.compile_model(read, "CPU", {"INFERENCE_NUM_THREADS": 1, "ENABLE_CPU_PINNING": False})

        means = [
            onnx.helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, [1, None, None]) for name in self.means
        ]
        model.graph.output.extend(means)
        self.measure = compiled()
        del model.graph.output[1:]
        for node in [node for node in model.graph.node if node.op_type == "ReduceMean"]:
            model.graph.node.remove(node)
        for mean, port in zip(means, self.measure.outputs[1:]):
            for dimension, known in zip(mean.type.tensor_type.shape.dim, port.partial_shape):
                if known.is_static:
                    dimension.dim_value = known.get_length()
        model.graph.input.extend(means)
        kokoro_graph.skip_silence(model.graph)
        self.say = compiled()
        self.tokens = json.loads(Path(hf_hub_download(KOKORO, "tokenizer.json")).read_text())["model"]["vocab"]
        files = sorted(folder.glob("voices/*.bin"))
        self.styles = {path.stem: np.fromfile(path, np.float32).reshape(-1, 256)[len(self.sentence)] for path in files}
        self.voice = functools.lru_cache(1)(self._voice)

    def _voice(self, number: int) -> tuple[str, dict[str, np.ndarray]]:
        name, style = self._blend(np.random.default_rng([number, self.words_a_voice]))
        inputs = {"style": style[None].astype(np.float32)}
        _, *means = self.measure(inputs | self._timed(self.sentence, 1.0)).to_tuple()
        return name, inputs | dict(zip(self.means, means))

    def _blend(self, random: np.random.Generator) -> tuple[str, np.ndarray]:
        """Return a style, and the name of the voice that it owes most to."""
        american = [name for name in self.styles if name.startswith("a")]
        first, second = random.choice(american), random.choice(american if random.random() < 0.5 else list(self.styles))
        # A style has two halves, timbre and prosody. Prosody stays American, and so the accent does too.
        own, other = self.styles[first], self.styles[second]
        return first, own + np.repeat([random.uniform(0, 0.7), random.uniform(0, 0.3)], 128) * (other - own)

    def _symbols(self, voice: str, random: np.random.Generator) -> dict[str, str]:
        return KOKORO_SYMBOLS

    def _timed(self, text: str, pace: float | np.ndarray) -> dict[str, np.ndarray]:
        tokens = np.array([[0, *(self.tokens[symbol] for symbol in text), 0]])
        return {"input_ids": tokens, "speed": np.full(tokens.shape, pace, np.float32)}

    def __call__(self, phones: Pronunciation, number: int, random: np.random.Generator) -> tuple[np.ndarray, str]:
        name, voice = self.voice(number // self.words_a_voice)
        text = ipa(phones, self._symbols(name, random), random.random() < 0.7) + random.choice(list(".....!?"))
        pace = random.uniform(0.85, 1.3) * np.exp(random.normal(0, 0.1, len(text) + 2))
        pace[[0, -2]] = 1.15  # the silence at each end
        return self.say(voice | self._timed(text, pace))[0].ravel(), f"kokoro-{name}"


class KokoroAbroad(Kokoro):
    """Kokoro's voices for Britain and for other languages, each saying English with the sounds of its accent."""

    def _blend(self, random: np.random.Generator) -> tuple[str, np.ndarray]:
        accent = random.choice(list("bbbhhhhhefijpzz"))
        first = random.choice([name for name in self.styles if name.startswith(accent)])
        own, other = self.styles[first], self.styles[random.choice(list(self.styles))]
        return first, own + np.repeat([random.uniform(0, 0.7), random.uniform(0, 0.3)], 128) * (other - own)

    def _symbols(self, voice: str, random: np.random.Generator) -> dict[str, str]:
        accent = _ACCENTS.get(voice[0], _PLAIN_VOWELS) | {"flap": "t"}
        return KOKORO_SYMBOLS | {phone: symbol for phone, symbol in accent.items() if random.random() < 0.6}


class Flite:
    """CMU Flite's four voices. They sound mechanical, but say exactly the phones that they are given."""

    rate = 16000

    def __init__(self, folder: Path) -> None:
        self.voices = ("slt", "slt", "rms", "awb", "kal16")  # the one woman's voice counts twice

    def __call__(self, phones: Pronunciation, number: int, random: np.random.Generator) -> tuple[np.ndarray, str]:
        voice = str(random.choice(self.voices))
        text = " ".join("ax" if phone == "AH0" else phone.lower().replace("2", "1") for phone in phones)
        settings = ["--setf", f"duration_stretch={random.uniform(1.0, 1.6)}"]
        settings += ["--setf", f"f0_shift={random.uniform(0.8, 1.3)}"]
        command = ["flite", "-voice", voice, *settings, "-p", f"pau {text} pau", "-o", "/dev/stdout"]
        wav = subprocess.run(command, check=True, capture_output=True).stdout
        return soundfile.read(io.BytesIO(wav), dtype="float32")[0], f"flite-{voice}"
