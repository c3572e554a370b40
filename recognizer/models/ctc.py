"""A pretrained CTC model, which gives the exact likelihood of any spelling. Only this file needs `transformers`."""

import functools
import importlib.util
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from recognizer.audio import RATE
from recognizer.errors import ConfigError, ModelError
from recognizer.hub import DownloadError, weights_from_hub
from recognizer.inputs import note_input
from recognizer.models.config import CtcOptions

_WEIGHTS = ("model.safetensors", "pytorch_model.bin")
_SETTINGS = ("*config.json", "*tokens*.json", "tokenizer.*", "vocab.*")  # never code
_SCORED_AT_ONCE = 256  # spellings

Spelled = tuple[str, ...]  # words, in lower case


@functools.lru_cache(2)
def load_ctc(name: str, revision: str = "", device: str = "cpu", precision: str = "auto") -> "CtcModel":
    """`name` is a folder, or a model on Hugging Face."""
    if not all(map(importlib.util.find_spec, ("torch", "transformers"))):
        raise ModelError(f"rescoring with {name} needs the extra `rescore`: pip install '.[rescore]' in recog's folder")
    if Path(name).is_dir():
        return CtcModel(Path(name), device, precision)
    try:
        weights = weights_from_hub(name, _WEIGHTS, _SETTINGS, revision)
    except DownloadError as error:
        raise ModelError(
            f"{name} is no folder on this machine, and cannot be downloaded from Hugging Face ({error}). Check the "
            "name, and try again with a network; or copy the model's files into a folder, and give that"
        ) from None
    return CtcModel(weights.parent, device, precision)


def ctc_model_of(options: CtcOptions) -> "CtcModel":
    return load_ctc(options.model, options.revision, options.device, options.precision)


class CtcModel:
    """Threads may share it."""

    def __init__(self, folder: Path, device: str, precision: str) -> None:
        import torch

        from recognizer.nn.torch_devices import device_named, fastest_precision, multiply_in_eight_bits

        torch.set_num_threads(1)  # a job has one core, and a pool of threads would not survive a fork
        self.device = device_named(device, "ctc.device")
        self.precision = fastest_precision(self.device) if precision == "auto" else precision
        if self.precision == "int8" and fastest_precision(self.device) != "int8":
            raise ConfigError(
                f"ctc.precision: int8 needs the CPU, and one with AVX2; use {fastest_precision(self.device)}"
            )
        self.dtype = torch.bfloat16 if self.precision == "bfloat16" else torch.float32
        network, self.features, self.tokenizer = _read(folder, self.dtype)
        self.network = network.to(self.device)
        if self.precision == "int8":
            multiply_in_eight_bits(self.network)
        self.design: str = network.config.model_type
        self.blank: int = network.config.pad_token_id
        between = getattr(self.tokenizer, "word_delimiter_token_id", None)
        self.between_words = [] if between is None else [between]
        self.tokens_of = functools.lru_cache(100_000)(self._tokens_of)
        self.tokenizing = threading.Lock()

    def hear(self, samples: np.ndarray) -> "Posteriors":
        import torch

        inputs = self.features(samples, sampling_rate=RATE, return_tensors="pt")
        with torch.inference_mode():
            logits = self.network(**inputs.to(device=self.device, dtype=self.dtype)).logits[0]
            return Posteriors(self, logits.float().log_softmax(-1).cpu().numpy())

    def tokens(self, words: Spelled) -> list[int] | None:
        """Return None if the model cannot write the words."""
        tokens: list[int] = []
        for word in words:
            own = self.tokens_of(word)
            if not own:
                return None
            tokens += self.between_words + own if tokens else own
        return tokens

    def text(self, best_path: np.ndarray) -> str:
        with self.tokenizing:
            return self.tokenizer.decode(best_path.tolist()).lower()

    def _tokens_of(self, word: str) -> list[int]:
        """Some models write only capitals."""
        for spelling in (word, word.upper()):
            with self.tokenizing:
                tokens = self.tokenizer(spelling, add_special_tokens=False).input_ids
            if self.tokenizer.unk_token_id not in tokens:
                return tokens
        return []


class Posteriors:
    """What the model made of one stretch of speech."""

    def __init__(self, model: CtcModel, log_posteriors: np.ndarray) -> None:
        """`log_posteriors` is (frames, tokens)."""
        self.model = model
        self.log_posteriors = log_posteriors
        best_path = log_posteriors.argmax(axis=1)
        self.transcript = model.text(best_path)
        changes = best_path[np.flatnonzero(np.diff(best_path, prepend=-1))]
        self.of_transcript, self.of_silence = self._forward([changes[changes != model.blank].tolist(), []]).tolist()

    def log_likelihoods(self, spellings: Sequence[Spelled]) -> np.ndarray:
        """Return NaN for a spelling that the model cannot write."""
        strings = [self.model.tokens(words) for words in spellings]
        writable = [index for index, tokens in enumerate(strings) if tokens is not None]
        scores = np.full(len(spellings), np.nan)
        for start in range(0, len(writable), _SCORED_AT_ONCE):
            batch = writable[start : start + _SCORED_AT_ONCE]
            scores[batch] = self._however_it_ends([strings[index] for index in batch])
        return scores

    def _however_it_ends(self, strings: Sequence[Any]) -> np.ndarray:
        """A model that has a token for the space between words may also write it after the last."""
        space = self.model.between_words
        if not space:
            return self._forward(strings)
        return np.logaddexp(self._forward(strings), self._forward([tokens + space for tokens in strings]))

    def _forward(self, strings: Sequence[Any]) -> np.ndarray:
        """Sum over every alignment of each string of tokens."""
        import torch

        frames = len(self.log_posteriors)
        shared = torch.tensor(self.log_posteriors)[:, None].expand(-1, len(strings), -1)
        targets = torch.tensor([token for tokens in strings for token in tokens], dtype=torch.long)
        lengths = list(map(len, strings))
        losses = torch.nn.functional.ctc_loss(
            shared, targets, [frames] * len(strings), lengths, self.model.blank, "none"
        )
        return -losses.numpy()


def _read(folder: Path, dtype: Any) -> tuple[Any, Any, Any]:
    """Return the network, its feature extractor and its tokenizer."""
    import transformers

    for path in folder.iterdir():
        note_input(path)
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    safely = {"local_files_only": True, "trust_remote_code": False}
    try:
        network, report = transformers.AutoModelForCTC.from_pretrained(
            folder, dtype=dtype, output_loading_info=True, **safely
        )
        features = transformers.AutoFeatureExtractor.from_pretrained(folder, **safely)
        tokenizer = transformers.AutoTokenizer.from_pretrained(folder, **safely)
    except Exception as error:  # each format of file fails in its own way
        cause = str(error).partition("\n")[0]
        raise ModelError(f"{folder}: damaged, or not a CTC model ({cause}); replace or delete it") from None
    if any("head" in name for name in report["missing_keys"]):
        raise ModelError(f"{folder}: this model has not been trained to write; use one that is fine-tuned with CTC")
    if features.sampling_rate != RATE:
        raise ModelError(f"{folder}: this model hears at {features.sampling_rate} Hz, and recog works at {RATE}")
    return network, features, tokenizer
