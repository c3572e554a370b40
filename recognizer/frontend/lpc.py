"""Linear prediction by the autocorrelation method, for all frames at once."""

import functools

import numpy as np

BILINEAR_WARP = 0.6  # brings 16 kHz speech close to the mel scale


def levinson(autocorrelation: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From (frames, order + 1), return predictors and reflections, each (frames, order), and the residual."""
    order = autocorrelation.shape[1] - 1
    predictor = np.zeros((len(autocorrelation), order))
    reflection = np.zeros_like(predictor)
    error = autocorrelation[:, 0].copy()
    for i in range(order):
        explained = (predictor[:, :i] * autocorrelation[:, i:0:-1]).sum(axis=1)
        step = (autocorrelation[:, i + 1] - explained) / error
        predictor[:, :i] -= step[:, None] * predictor[:, :i][:, ::-1]
        predictor[:, i] = reflection[:, i] = step
        error *= 1 - step**2
    return predictor, reflection, error


def cepstra(predictor: np.ndarray, error: np.ndarray, count: int, warp: float = 0.0) -> np.ndarray:
    """Return c0 to c[count - 1] of the all-pole spectrum, on a frequency axis warped by an all-pass filter."""
    basis, cosines = _warped_axis(predictor.shape[1], count, warp)
    response = 1 - predictor @ basis
    return (0.5 * np.log(error)[:, None] - np.log(np.abs(response))) @ cosines


def log_area_ratios(reflection: np.ndarray) -> np.ndarray:
    return np.log((1 - reflection) / (1 + reflection))


@functools.cache
def _warped_axis(order: int, count: int, warp: float, points: int = 256) -> tuple[np.ndarray, np.ndarray]:
    """Sample the unit circle evenly in warped frequency: a cosine transform there is the warped cepstrum."""
    warped = np.pi * (np.arange(points) + 0.5) / points
    plain = warped - 2 * np.arctan(warp * np.sin(warped) / (1 + warp * np.cos(warped)))
    cosines = 2 / points * np.cos(np.outer(warped, np.arange(count)))
    cosines[:, 0] /= 2
    return np.exp(-1j * np.outer(np.arange(1, order + 1), plain)), cosines
