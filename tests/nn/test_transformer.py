"""The pretrained encoder's arithmetic, against the library transformers and against PyTorch's gradients."""

import numpy as np
import pytest
from helpers import tiny_whisper
from scipy.special import ndtr

from recognizer.nn import transformer
from recognizer.nn.gemm import HAS_INTEGERS
from recognizer.nn.inference import Inference

FEATURES = np.random.default_rng(1).normal(0, 0.5, (2, 37, 80)).astype(np.float32)


def trained_arrays(encoder):
    random = np.random.default_rng(2)
    arrays = transformer.initial_additions(encoder, 4, random) | {"output": np.eye(128), "output_bias": np.zeros(128)}
    return {name: (values + random.normal(0, 0.05, values.shape)).astype(np.float32) for name, values in arrays.items()}


def test_gelu_is_the_value_times_the_normal_distribution():
    values = np.concatenate([np.linspace(-9, 9, 2001), [-1e4, 1e4]]).astype(np.float32)
    np.testing.assert_allclose(Inference({}, False).gelu(values), values * ndtr(values), atol=5e-6, rtol=1e-6)


@pytest.mark.slow
def test_the_encoder_is_that_of_transformers():
    torch, library = pytest.importorskip("torch"), pytest.importorskip("transformers")
    tensors = tiny_whisper(positions=19)  # it takes only speech of the whole table's length
    shape = {"d_model": 128, "encoder_layers": 2, "encoder_attention_heads": 2, "encoder_ffn_dim": 256}
    theirs = library.models.whisper.modeling_whisper.WhisperEncoder(
        library.WhisperConfig(max_source_positions=19, **shape)
    )
    theirs.load_state_dict({name: torch.tensor(values) for name, values in tensors.items()})
    features = np.pad(FEATURES, ((0, 0), (0, 1), (0, 0)))
    expected = theirs.eval()(torch.tensor(features).transpose(1, 2)).last_hidden_state.detach().numpy()
    ours = transformer.forward(Inference(transformer.from_whisper(tensors, 6), False), features)
    np.testing.assert_allclose(ours, expected, atol=2e-4)


def test_folded_additions_decode_as_they_trained():
    torch = pytest.importorskip("torch")
    from recognizer.nn.torch_network import TorchNetwork

    arrays = trained_arrays(encoder := transformer.from_whisper(tiny_whisper(), 6))
    logits = TorchNetwork(encoder, arrays, torch.device("cpu"))(torch.tensor(FEATURES)).detach().numpy()
    top = transformer.forward(Inference(transformer.folded(encoder, arrays), False), FEATURES).reshape(-1, 128)
    np.testing.assert_allclose(top @ arrays["output"] + arrays["output_bias"], logits, atol=5e-4)


@pytest.mark.skipif(not HAS_INTEGERS, reason="needs 8-bit products")
def test_gradients_in_eight_bits_are_near_the_exact_ones():
    torch = pytest.importorskip("torch")
    from recognizer.nn.torch_network import TorchNetwork

    arrays = trained_arrays(encoder := transformer.from_whisper(tiny_whisper(), 6))
    exact, quick = (TorchNetwork(encoder, arrays, torch.device("cpu"), eight_bit) for eight_bit in (False, True))
    for network in (exact, quick):
        network(torch.tensor(FEATURES))[:, ::3].sin().sum().backward()
    for name, own in exact.trained.items():
        assert (quick.trained[name].grad - own.grad).norm() < 0.15 * own.grad.norm(), name
