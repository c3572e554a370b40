"""The recognizers that the benchmark compares with, each as a function from a file to its word."""

import functools
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from num2words import num2words

from recognizer import Recognizer
from recognizer.audio import RATE, read_audio
from recognizer.language.grammars.expressions import Expression, InOrder, OneOf, Reference, Slot, Text
from recognizer.language.grammars.home_assistant import read_sentences
from recognizer.language.grammars.sources import read_sources
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import unstressed
from recognizer.models.ctc import load_ctc

STRANGERS = ("many-voices", "second-voice", "rhymes", "telephone", "commands")
PARAKEET = "nvidia/parakeet-ctc-0.6b"
WHISPER_SIZES = ("large-v3-turbo", "small", "tiny")
LEXICON = Lexicon()
_WHISPERS = Path("build/whisper")
_MOST_TOKENS = 24  # of a transcript of one word


def sounds(word: str) -> set[tuple[str, ...]]:
    return set(map(unstressed, LEXICON.get(word, [])))


def is_right(answer: str, said: str) -> bool:
    """A homophone counts."""
    return answer == said or bool(sounds(answer) & sounds(said))


def recog_decoder(model: str | None, **options: Any) -> Callable[[Path], str]:
    recognizer = Recognizer.load(model, **options)
    return lambda path: recognizer.decode(path).text


def sphinx_decoder(words: list[str]) -> Callable[[Path], str]:
    """Give PocketSphinx our pronunciations, and a bigram that allows only `<s> word </s>`."""
    share = -math.log10(len(words))
    arpa = ["\\data\\", f"ngram 1={len(words) + 2}", f"ngram 2={2 * len(words)}", "", "\\1-grams:"]
    arpa += ["-99 <s> -99", "-99 </s> 0", *(f"{share:.4f} {word} -99" for word in words), "", "\\2-grams:"]
    arpa += [*(f"{share:.4f} <s> {word}" for word in words), *(f"0 {word} </s>" for word in words), "", "\\end\\"]
    return _sphinx(words, "lm", "\n".join(arpa), maxhmmpf=3000, maxwpf=5, fwdflat=False, bestpath=False)


def sphinx_grammar_decoder(sentences: Path, words: list[str]) -> Callable[[Path], str]:
    """Give PocketSphinx a sentence file as JSGF. No rule of it may have letters joined to it."""
    rules = read_sentences(read_sources([sentences]), None, "")
    names = {key: f"<rule{number}>" for number, key in enumerate(rules.bodies)}

    def written(item: Expression) -> str:
        match item:
            case Reference(key):
                return names[key]
            case Slot():
                return written(item.item)
            case InOrder(parts):
                return " ".join(map(written, parts))
            case OneOf(choices):
                said = [text for text in map(written, choices) if text.strip()]
                return ("({})" if len(said) == len(choices) else "[{}]").format(" | ".join(said))
        assert isinstance(item, Text)
        return item.text.lower()

    lines = [
        "#JSGF V1.0;",
        "grammar peer;",
        f"public <top> = {' | '.join(written(body) for _, body in rules.commands)};",
    ]
    lines += [f"{names[key]} = {written(body)};" for key, body in rules.bodies.items()]
    return _sphinx(words, "jsgf", "\n".join(lines), bestpath=False)


def _sphinx(words: list[str], kind: str, language_model: str, **settings: Any) -> Callable[[Path], str]:
    import pocketsphinx

    entries = [
        f"{word}{f'({number})' if number > 1 else ''} {' '.join(phones)}"
        for word in words
        for number, phones in enumerate(sorted(sounds(word)), 1)
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dict").write_text("\n".join(entries) + "\n")
        Path(folder, kind).write_text(language_model + "\n")
        files = {"dict": f"{folder}/dict", "lm": None, kind: f"{folder}/{kind}"}
        decoder = pocketsphinx.Decoder(loglevel="FATAL", **files, **settings)

    def decode(path: Path) -> str:
        decoder.start_utt()
        decoder.process_raw((read_audio(path).clip(-1, 1) * 32767).astype(np.int16).tobytes(), full_utt=True)
        decoder.end_utt()
        return decoder.hyp().hypstr if decoder.hyp() else ""

    return decode


def whisper_decoder(size: str) -> Callable[[Path], str]:
    """Whisper at its cheapest: int8, one thread, greedy. OpenAI's weights are converted for faster-whisper once."""
    from faster_whisper import WhisperModel

    if not (folder := _WHISPERS / size).exists():
        files = ["tokenizer.json", "preprocessor_config.json"]
        convert = [sys.executable, "-m", "ctranslate2.converters.transformers", "--quantization", "int8", "--force"]
        partial = folder.with_suffix(".partial")
        subprocess.run(
            [*convert, "--model", f"openai/whisper-{size}", "--output_dir", partial, "--copy_files", *files], check=True
        )
        partial.rename(folder)
    model = WhisperModel(str(folder), device="cpu", compute_type="int8", cpu_threads=1)

    def decode(path: Path) -> str:
        segments, _ = model.transcribe(read_audio(path), "en", beam_size=1, temperature=0, without_timestamps=True)
        return _forgiven(" ".join(each.text for each in segments))

    return decode


def reference_whisper_decoder(size: str) -> Callable[[Path], str]:
    """Whisper at its most accurate, which is without int8. It has bfloat16 where the processor does."""
    import torch
    from transformers import AutoModelForSpeechSeq2Seq, AutoProcessor

    dtype = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32
    processor = AutoProcessor.from_pretrained(f"openai/whisper-{size}")
    model = AutoModelForSpeechSeq2Seq.from_pretrained(f"openai/whisper-{size}", dtype=dtype)

    def decode(path: Path) -> str:
        features = processor(read_audio(path), sampling_rate=RATE, return_tensors="pt").input_features
        tokens = model.generate(features.to(dtype), language="en", task="transcribe", max_length=_MOST_TOKENS)
        return _forgiven(processor.decode(tokens[0], skip_special_tokens=True, clean_up_tokenization_spaces=False))

    return decode


def moonshine_decoder() -> Callable[[Path], str]:
    """It does better with 0.2 s of silence on each side."""
    from scripts.benchmarks.moonshine import Moonshine

    model = Moonshine()
    return lambda path: _forgiven(model.transcribe(np.pad(read_audio(path), RATE // 5)))


def parakeet_decoder() -> Callable[[Path], str]:
    """Parakeet's own transcript, in the precision that is fastest here. It too does better with some silence."""
    model = load_ctc(PARAKEET)
    return lambda path: _forgiven(model.hear(np.pad(read_audio(path), RATE // 5)).transcript)


def _forgiven(text: str) -> str:
    """Case, punctuation, numerals and repeats are no errors."""
    text = re.sub(r"\d+", lambda number: num2words(number[0]), text)
    return "".join(dict.fromkeys(re.findall(r"[a-z']+", text.lower())))


PEERS: dict[str, Callable[[], Callable[[Path], str]]] = {
    **{f"whisper-{size}": functools.partial(reference_whisper_decoder, size) for size in WHISPER_SIZES},
    "parakeet": parakeet_decoder,
    "moonshine-tiny": moonshine_decoder,
}
RECOGNIZERS: dict[str, Callable[[], Callable[[Path], str]]] = {
    "large+parakeet": functools.partial(recog_decoder, "large", rescore=PARAKEET),
    "large": functools.partial(recog_decoder, "large"),
    "bundled": functools.partial(recog_decoder, "bundled"),
} | PEERS
