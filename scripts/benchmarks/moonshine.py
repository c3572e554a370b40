"""Moonshine tiny at its quickest: the two model files of its makers' package, run greedily on one thread."""

import io
from pathlib import Path

import numpy as np
import onnxruntime
from moonshine_voice import get_assets_path

from recognizer.audio import RATE

_START, _END = 1, 2  # tokens
_MOST_TOKENS_A_SECOND = 6.5  # as its makers advise, against its repeating itself


class Moonshine:
    def __init__(self) -> None:
        folder = get_assets_path() / "tiny-en"
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self.encoder = onnxruntime.InferenceSession(str(folder / "encoder_model.ort"), options)
        self.decoder = onnxruntime.InferenceSession(str(folder / "decoder_model_merged.ort"), options)
        self.spellings = _read_tokens(folder / "tokenizer.bin")

    def transcribe(self, samples: np.ndarray) -> str:
        mask = np.ones((1, len(samples)), np.int64)
        (hidden,) = self.encoder.run(None, {"input_values": samples[None], "attention_mask": mask})
        caches = [each for each in self.decoder.get_inputs() if each.name.startswith("past_")]
        inputs = {each.name: np.zeros((1, each.shape[1], 0, each.shape[3]), np.float32) for each in caches}
        inputs |= {"encoder_hidden_states": hidden, "encoder_attention_mask": mask}
        tokens = [_START]
        while tokens[-1] != _END and len(tokens) <= 1 + _MOST_TOKENS_A_SECOND * len(samples) / RATE:
            is_first = len(tokens) == 1
            inputs |= {"input_ids": np.array([tokens[-1:]]), "use_cache_branch": np.array([not is_first])}
            logits, *states = self.decoder.run(None, inputs)
            inputs |= {each.name: state for each, state in zip(caches, states) if is_first or "decoder" in each.name}
            tokens.append(int(logits[0, -1].argmax()))
        written = b"".join(self.spellings[token] for token in tokens if token > _END)
        return written.decode(errors="ignore").replace("▁", " ")


def _read_tokens(path: Path) -> list[bytes]:
    """Each token is its length and then its bytes."""
    stream = io.BytesIO(path.read_bytes())
    tokens = []
    while length := stream.read(1):
        tokens.append(stream.read(length[0]))
    return tokens
