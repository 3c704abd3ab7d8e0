"""Linear least squares for real logs: with outliers, correlated errors and noisy regressors."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve1d, maximum_filter1d

from attitude_control.kernel import Array
from attitude_lab.logs.log import Index

OUTLIER = 3.5  # standard deviations, past which an equation's weight falls off
EXCITED = 3.0  # how many times the energy of its own noise a regressor needs to count
MAD = 1.4826  # the standard deviation of normal errors over their median size


@dataclass
class Equations:
    """y ≈ X θ. The rows are in order of time, and each has the same few equations.

    X has the shape (rows, equations, parameters). Where X is made from noisy samples, `noise`
    holds a sample of that noise in X and in y: half the difference between the equations from the
    even samples and those from the odd ones.
    """

    X: Array
    y: Array
    overlap: int = 1  # rows that share samples with each other
    noise: tuple[Array, Array] | None = None
    activity: Array | None = None  # for each row, a size that errors of the model grow with

    def __getitem__(self, rows: Index | slice) -> "Equations":
        noise = self.noise and (self.noise[0][rows], self.noise[1][rows])
        activity = None if self.activity is None else self.activity[rows]
        return Equations(self.X[rows], self.y[rows], self.overlap, noise, activity)


@dataclass
class Solution:
    """The parameters and their covariance. What the data leave open keeps its prior's sigma."""

    value: Array
    covariance: Array
    residuals: Array
    outliers: float  # the share of the equations that were given less weight

    @property
    def sigma(self) -> Array:
        """The standard deviation of each parameter."""
        return np.asarray(np.sqrt(np.diag(self.covariance)))


def solve(equations: Equations, prior_sigma: Array, prior: Array | float = 0.0) -> Solution:
    """Iteratively reweighted least squares, under a wide normal prior on each parameter."""
    X, centre = equations.X * prior_sigma, np.broadcast_to(prior, prior_sigma.shape)
    y = equations.y - equations.X @ centre
    N, n = np.zeros_like(X), np.zeros_like(y)
    if equations.noise:
        N, n = equations.noise[0] * prior_sigma, equations.noise[1] - equations.noise[0] @ centre
    floor = 1e-7 * max(np.abs(X).max(), np.abs(y).max(), 1e-100)
    # The start gives no row more say than the typical active one, however wild it is.
    sizes = np.linalg.norm(y, axis=1, keepdims=True) + floor
    start = np.minimum(1.0, np.quantile(sizes, 0.8) / sizes) / np.quantile(sizes, 0.8)
    weights, z = 100 * start * np.ones_like(y), np.zeros_like(y)
    for attempt in range(8):
        inverse, kept, right = _normal_equations(*(_flat(each, weights) for each in (X, y, N, n)))
        residuals = y - X @ (theta := inverse @ right)
        scales = _scales(residuals, equations) + floor
        z, used = np.abs(residuals) / scales, weights
        weights = np.minimum(1.0, (1.5 if attempt < 4 else OUTLIER) / (z + 1e-9)) / scales
    scatter = _score_covariances(X * used[..., None], residuals * used, equations.overlap)
    identity = np.eye(len(theta))
    options = [inverse @ (kept @ each @ kept.T + identity) @ inverse for each in scatter]
    # Each estimate of the scatter can be low by chance, so each parameter takes the larger.
    variances = np.array([np.diag(each).clip(1e-300) for each in options])
    stretch = np.sqrt(variances.max(axis=0) / variances.mean(axis=0)) * prior_sigma
    independent = y.size / equations.overlap
    freedom = max(independent - np.trace(identity - inverse), 1.0)
    covariance = np.mean(options, axis=0) * np.outer(stretch, stretch) * (independent + 4) / freedom
    return Solution(
        centre + theta * prior_sigma, covariance, residuals, float(np.mean(z > OUTLIER))
    )


def _flat(values: Array, weights: Array) -> Array:
    if values.ndim == 2:
        return np.ravel(values * weights)
    return np.reshape(values * weights[..., None], (-1, values.shape[2]))


def _normal_equations(X: Array, y: Array, N: Array, n: Array) -> tuple[Array, Array, Array]:
    """The inverse normal matrix, the projection on what is excited, and the right-hand side.

    Noise in X adds NᵀN to XᵀX, which would pull every estimate toward zero, so it is taken out.
    A direction in which X is little more than noise would look well determined, and is dropped.
    """
    identity = np.eye(X.shape[1])
    energies, axes = np.linalg.eigh(X.T @ X)
    roots = np.sqrt(energies.clip(0) + 1.0)
    whitened = N @ (axes / roots)
    shares, turn = np.linalg.eigh(whitened.T @ whitened)
    is_excited = shares < 1 / EXCITED
    back, forth = (axes * roots) @ turn[:, is_excited], (axes / roots) @ turn[:, is_excited]
    kept = back @ forth.T
    information = kept @ (X.T @ X - N.T @ N) @ kept.T
    energies, axes = np.linalg.eigh(information)
    inverse = (axes / (energies.clip(0) + 1.0)) @ axes.T if len(energies) else identity
    return inverse, kept, kept @ (X.T @ y - N.T @ n)


def _scales(residuals: Array, equations: Equations) -> Array:
    """The usual size of each residual. During a manoeuvre it may be larger than at rest."""
    sizes = np.abs(residuals)
    usual = MAD * np.median(sizes, axis=0) * np.ones_like(sizes)
    if equations.activity is None:
        return np.asarray(usual)
    activity = maximum_filter1d(equations.activity, equations.overlap + 1)[:, None] + 1e-300
    is_active = activity[:, 0] >= 0.3 * np.quantile(
        activity, 1 - min(4 * equations.overlap / len(sizes), 0.5)
    )
    share = MAD * np.median((sizes / activity)[is_active], axis=0)
    return np.asarray(np.maximum(usual, share * activity))


def _score_covariances(X: Array, residuals: Array, overlap: int) -> list[Array]:
    """Two estimates of the covariance of Xᵀ r, where errors may be correlated in time.

    One lets the errors' size vary (Newey and West, 1987). The other takes it as constant, and so
    stays sound for a parameter that only a few rows determine.
    """
    rows = len(X)
    reach = min(max(2 * overlap, rows // 16), 256, rows - 1)
    taper = 1 - np.abs(np.arange(-reach, reach + 1)) / (reach + 1)
    scores = np.einsum("nep,ne->np", X, residuals)
    varying = scores.T @ convolve1d(scores, taper, axis=0, mode="constant")
    steady = np.zeros_like(varying)
    for part, own in zip(X.transpose(1, 0, 2), residuals.T, strict=True):
        lagged = np.correlate(np.pad(own, reach), own, "valid") / rows
        steady += part.T @ convolve1d(part, lagged * taper, axis=0, mode="constant")
    return [varying * rows / max(rows - reach, rows / 2), steady]
