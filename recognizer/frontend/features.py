"""Feature vectors from power spectra.

A config lists streams. A stream is one or more terms joined by `+`, and a term is a kind with a range of
coefficients, after one `delta` for each difference: `cepstra 1-7`, `cepstra 0 + delta cepstra 0`.
"""

import functools
import re
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

import msgspec
import numpy as np

from recognizer.audio import RATE
from recognizer.errors import suggest
from recognizer.frontend import lpc
from recognizer.frontend.spectrum import FFT_SIZE, FREQUENCIES
from recognizer.options import Options, Small

_LOWEST_FREQUENCY = 60.0
_LAST_LPC_CEPSTRUM = 40
# Whisper counts in units of 40 dB, and the loudest band of its usual speech is near 1.2. In natural logs of power:
_WHISPER_UNIT, _WHISPER_ZERO = 9.21, -7.0
# The power response of the usual pre-emphasis, x[t] - 0.97 x[t - 1].
_EMPHASIS = np.abs(1 - 0.97 * np.exp(-2j * np.pi * FREQUENCIES / RATE)).astype(np.float32) ** 2
# Every second or third of Zwicker's critical-band edges: seven bands, each wide enough to hold a formant.
_CENTROID_EDGES = (100, 510, 920, 1480, 2320, 3150, 4400, 8000)


class Term(NamedTuple):
    differences: int
    kind: str
    first: int
    last: int


class FeatureOptions(Options, frozen=True):
    # Each is one codebook's terms, joined by `+`. The kinds are `cepstra`, `bands`, `lpc-cepstra`, `bilinear-cepstra`,
    # `log-area-ratios` and `centroids`. Each `delta` is a difference over 40 ms.
    streams: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)] = ("cepstra 1-7", "delta cepstra 0-7")
    bands: Annotated[int, msgspec.Meta(ge=8, le=128)] = 24  # of the mel filter bank
    mel_scale: Literal["htk", "slaney"] = "htk"  # with `slaney`, as in Whisper, the bands always span 0 to 8 kHz
    lpc_order: Small = 12  # of linear prediction
    floor_db: Annotated[float, msgspec.Meta(ge=20, le=120)] = 60.0  # how far the floor lies under the loudest frame
    emphasis: bool = True  # boost high frequencies first
    difference: Literal["span", "regression"] = "span"  # a delta is between the ends of 40 ms, or a line through it
    principal_components: bool = False  # decorrelate each stream
    # What is scaled to unit variance. A codebook needs `stream`: its distances must keep a cepstrum's proportions.
    # `whisper` fits nothing, and gives log bands the range that its encoder knows.
    scaling: Literal["coefficient", "stream", "whisper"] = "coefficient"

    def __post_init__(self) -> None:
        self.terms()

    def terms(self) -> list[list[Term]]:
        """Return the terms of each stream."""
        return [[self._term(text.strip()) for text in stream.split("+")] for stream in self.streams]

    def _term(self, text: str) -> Term:
        ranges = {
            "cepstra": (0, self.bands - 1),
            "bands": (1, self.bands),
            "lpc-cepstra": (0, _LAST_LPC_CEPSTRUM),
            "bilinear-cepstra": (0, _LAST_LPC_CEPSTRUM),
            "log-area-ratios": (1, self.lpc_order),
            "centroids": (1, len(_CENTROID_EDGES) - 1),
        }
        if not (match := re.fullmatch(r"((?:delta )*)([a-z-]+)(?: (\d+)(?:-(\d+))?)?", text)):
            raise ValueError(f"'{text}' is not a feature such as 'cepstra 1-7' or 'delta cepstra 0'")
        deltas, kind, first, last = match.groups()
        if kind not in ranges:
            raise ValueError(f"unknown feature '{kind}'; {suggest(kind, ranges)}")
        low, high = ranges[kind]
        if first is None:
            first, last = low, high
        elif last is None:
            last = first
        term = Term(deltas.count("delta"), kind, int(first), int(last))
        if not low <= term.first <= term.last <= high:
            raise ValueError(f"'{text}' is outside the range {low}-{high}")
        return term


@dataclass(frozen=True)
class Frontend:
    """Turns power into standardized features: `(raw - mean) @ projection`."""

    options: FeatureOptions
    filters: np.ndarray  # (bins, bands); bins above the training audio's bandwidth are left off
    mean: np.ndarray
    projection: np.ndarray

    @classmethod
    def create(cls, options: FeatureOptions, bandwidth: float = RATE / 2) -> Self:
        """Return a front end that does not standardize yet."""
        filters = _mel_filters(options, bandwidth)
        size = sum(term.last - term.first + 1 for stream in options.terms() for term in stream)
        return cls(options, filters, np.zeros(size, np.float32), np.eye(size, dtype=np.float32))

    def fitted(self, raw: list[np.ndarray]) -> Self:
        """Return the front end that gives these raw features zero mean and unit variance."""
        if self.options.scaling == "whisper":
            projection = np.eye(self.size, dtype=np.float32) / np.float32(_WHISPER_UNIT)
            return type(self)(self.options, self.filters, np.full(self.size, _WHISPER_ZERO, np.float32), projection)
        count = sum(map(len, raw))
        mean = np.sum([block.sum(axis=0, dtype=np.float64) for block in raw], axis=0) / count
        covariance = sum((block - mean).T @ (block - mean) for block in raw) / count + 1e-6 * np.eye(self.size)
        projection = np.zeros_like(covariance)
        for columns in self.streams:
            block = covariance[columns, columns]
            variances, axes = block.diagonal(), np.eye(len(block))
            if self.options.principal_components:
                variances, axes = np.linalg.eigh(block)
            if self.options.scaling == "stream":
                variances = variances.mean()
            projection[columns, columns] = axes / np.sqrt(variances)
        return type(self)(self.options, self.filters, mean.astype(np.float32), projection.astype(np.float32))

    @property
    def size(self) -> int:
        return len(self.mean)

    @property
    def bandwidth(self) -> int:
        return round(FREQUENCIES[len(self.filters) - 1])

    @functools.cached_property
    def streams(self) -> list[slice]:
        """The columns of each stream."""
        widths = [sum(term.last - term.first + 1 for term in stream) for stream in self.options.terms()]
        return [slice(sum(widths[:index]), sum(widths[: index + 1])) for index in range(len(widths))]

    @functools.cached_property
    def terms(self) -> list[Term]:
        return [term for stream in self.options.terms() for term in stream]

    @property
    def dynamic(self) -> np.ndarray:
        """For each column, whether it is a difference."""
        return np.array([term.differences > 0 for term in self.terms for _ in range(term.first, term.last + 1)])

    def __call__(self, power: np.ndarray) -> np.ndarray:
        return self.standardize(self.raw(power))

    def standardize(self, raw: np.ndarray) -> np.ndarray:
        return (raw - self.mean) @ self.projection

    def raw(self, power: np.ndarray) -> np.ndarray:
        """Return (frames, size). Power counts relative to the loudest frame, over a floor `floor_db` down."""
        power = power[:, : len(self.filters)]
        if self.options.emphasis:
            power = power * _EMPHASIS[: len(self.filters)]
        peak = max(float(power.sum(axis=1).max()), 1e-30) / power.shape[1]
        power = power / np.float32(peak) + np.float32(10 ** (-self.options.floor_db / 10))
        static = {kind: self._static(kind, power) for kind in {term.kind for term in self.terms}}
        columns = []
        for term in self.terms:
            origin = 0 if term.kind.endswith("cepstra") else 1
            values = static[term.kind][:, term.first - origin : term.last - origin + 1]
            for _ in range(term.differences):
                values = _difference(values, self.options.difference)
            columns.append(values)
        return np.concatenate(columns, axis=1, dtype=np.float32)

    def _static(self, kind: str, power: np.ndarray) -> np.ndarray:
        if kind == "bands":
            return np.log(power @ self.filters)
        if kind == "cepstra":
            return np.log(power @ self.filters) @ _cosines(self.options.bands)
        if kind == "centroids":
            frequencies = FREQUENCIES[: power.shape[1]]
            bands = np.digitize(frequencies, _CENTROID_EDGES)[:, None] == np.arange(1, len(_CENTROID_EDGES))
            return (power * frequencies) @ bands / (power @ bands + 1e-30)
        autocorrelation = np.fft.irfft(power.astype(np.float64))[:, : self.options.lpc_order + 1]
        predictor, reflection, error = lpc.levinson(autocorrelation)
        if kind == "log-area-ratios":
            return lpc.log_area_ratios(reflection)
        warp = lpc.BILINEAR_WARP if kind == "bilinear-cepstra" else 0.0
        return lpc.cepstra(predictor, error, _LAST_LPC_CEPSTRUM + 1, warp)


def _difference(values: np.ndarray, method: str) -> np.ndarray:
    """Return the change over 40 ms: between its two ends, as in the papers, or by a line through all of it."""
    padded = values[np.clip(np.arange(-2, len(values) + 2), 0, len(values) - 1)]
    span = padded[4:] - padded[:-4]
    if method == "span":
        return span
    inner_span = padded[3:-1] - padded[1:-3]
    return 0.8 * span + 0.4 * inner_span  # four frames of the least-squares slope, (2 span + inner span) / 10


@functools.cache
def _cosines(bands: int) -> np.ndarray:
    return np.cos(np.outer(np.arange(bands) + 0.5, np.arange(bands)) * np.pi / bands).astype(np.float32)


def _mel_filters(options: FeatureOptions, bandwidth: float) -> np.ndarray:
    import librosa.filters  # takes seconds, so the model stores what it gives

    htk = options.mel_scale == "htk"
    low, high = (_LOWEST_FREQUENCY, bandwidth) if htk else (0.0, RATE / 2)
    filters = librosa.filters.mel(sr=RATE, n_fft=FFT_SIZE, n_mels=options.bands, fmin=low, fmax=high, htk=htk, norm=1)
    return np.ascontiguousarray(filters.T[high >= FREQUENCIES], np.float32)
