"""Given A, split each sample into sources and outliers, or flag it as beyond repair."""

from typing import NamedTuple

import numpy as np

from ..model import Array, Mask
from .linear import pinv
from .sampling import BLOCK_ENTRIES, blocks, probe
from .scales import levels, mad, quantile
from .weighted import FEW_UNKNOWNS, solve_weighted

#: A source is active above this many noise deviations, and an entry an outlier above that many.
ACTIVE, OUTLYING = 3.0, 4.0
#: How much cheaper a source coefficient is than an outlier.
SOURCE_COST = 0.5
#: The same where the sources are dense: next to free, so that only outliers are counted.
DENSE_COST = 1e-4
#: The steps in which ε falls. More change few samples, and each is a solve per sample.
ITERATIONS = 10
#: A misfit of more than this share of a sample's level is never put down to the model.
MOST_SLACK = 0.2
#: The slack is read from samples above this many σ and above that quantile, if there are enough.
STRONG_SIGMAS, STRONG_QUANTILE, MIN_STRONG_SAMPLES = 5, 0.9, 10
#: It is read at this low quantile of their misfits, since outliers cause the higher ones.
SLACK_QUANTILE = 0.3
#: ε begins at this many times the misfit that the best single column leaves.
FIRST_EPSILON_RATIO = 3
#: A split with many outliers is believed if this share of the equations is left to check it.
SPARE_SHARE = 0.25


class Noise(NamedTuple):
    """How far an entry may stray from AS: √(σ² + (slack · its sample's level)²)."""

    #: Of shape (m, 1).
    sigma: Array
    slack: float


class Decoded(NamedTuple):
    sources: Array
    #: The corrupted entries.
    corrupted: Mask
    #: The samples at which the sources cannot be recovered.
    flagged: Mask


def reweighted(
    A: Array, X: Array, known: Mask, S: Array, epsilon2: Array, cost: float = SOURCE_COST
) -> Array:
    """One step down Σ log(r² + ε²) + cost · Σ log(s² + ε²), a smooth count of the terms."""
    R = X - A @ S
    return solve_weighted(A, X, known / (R * R + epsilon2), cost / (S * S + epsilon2), S)


def first_guess(
    A: Array, X: Array, known: Mask, level: Array, floor: Array | float
) -> tuple[Array, Array]:
    """The S and the ε with which to begin `reweighted`. Large entries have little pull on them.

    A sample that one column explains well begins with that column, and with a small ε.
    """
    weights = known / (X * X + level**2)
    pull, mass = A.T @ (weights * X), (A * A).T @ weights + 1e-300
    best = (pull * pull / mass).argmax(axis=0) == np.arange(A.shape[1])[:, None]
    alone = best * pull / mass
    epsilon = np.maximum(FIRST_EPSILON_RATIO * levels((X - A @ alone) * known), floor)
    ridge = np.broadcast_to(SOURCE_COST / (len(A) * level**2), alone.shape)
    together = solve_weighted(A, X, weights, ridge, alone)
    return np.where(epsilon < level, alone, together), epsilon.clip(max=level)


def sparsest(
    A: Array, X: Array, known: Mask, level: Array, floor: Array | float, cost: float = SOURCE_COST
) -> Array:
    """The S that leaves the fewest terms above the floor, found by letting ε fall to it."""
    S, top = first_guess(A, X, known, np.maximum(level, floor), floor)
    for progress in [*np.linspace(0, 1, ITERATIONS - 2), 1]:
        S = reweighted(A, X, known, S, (top * (floor / top) ** progress) ** 2, cost)
    return S


def blind_noise(A: Array, X: Array) -> float:
    """The noise as it shows in the unmixed rows, which are silent most of the time."""
    unmixing = pinv(A)
    return mad(unmixing / np.linalg.norm(unmixing, axis=1, keepdims=True) @ X)


def measure_noise(A: Array, X: Array, at_most: float = np.inf) -> Noise:
    """Judge the noise by the data's own spread, and by what lies outside the span of A."""
    m, n = A.shape
    X = probe(X)
    sigma = np.array([[mad(channel)] for channel in X])
    if m == n:
        return Noise(np.minimum(sigma, min(blind_noise(A, X), at_most)), 0.0)
    rest = _normalised_rest(A, X)
    sigma = np.minimum(sigma, [[min(mad(channel), at_most)] for channel in rest])
    level = levels(X / sigma)
    large = level > max(STRONG_SIGMAS, quantile(level, STRONG_QUANTILE))
    if large.sum() < MIN_STRONG_SAMPLES:
        return Noise(sigma, 0.0)
    excess = ((rest[:, large] / sigma) ** 2).mean(axis=0) - 1
    slack = 2 * np.sqrt(quantile(excess.clip(0) / level[large] ** 2, SLACK_QUANTILE))
    return Noise(sigma, float(slack) if slack < MOST_SLACK else 0.0)


def _normalised_rest(A: Array, X: Array) -> Array:
    """The part of X outside the span of A, scaled so that white noise keeps its size."""
    outside = np.eye(len(A)) - A @ pinv(A)
    return outside / np.sqrt(outside.diagonal().clip(1e-6))[:, None] @ X


def decode(A: Array, X: Array, known: Mask | None, noise: Noise, sparse: bool = True) -> Decoded:
    """Explain each sample by few sources and few outliers. Unless `sparse`, by few outliers."""
    whitened = A / noise.sigma
    lengths = np.linalg.norm(whitened, axis=0)
    whitened /= lengths
    t = X.shape[1]
    decoded = Decoded(np.empty((len(lengths), t)), np.empty(X.shape, bool), np.empty(t, bool))
    for block in blocks(X):
        mask = None if known is None else known[:, block]
        parts = _decode_block(whitened, X[:, block] / noise.sigma, mask, noise.slack, sparse)
        for whole, part in zip(decoded, parts, strict=True):
            whole[..., block] = part
    decoded.sources[:] /= lengths[:, None]
    return decoded


def _decode_block(A: Array, X: Array, known: Mask | None, slack: float, sparse: bool) -> Decoded:
    """Decode samples whose noise has deviation 1."""
    m, n = A.shape
    S, level = pinv(A) @ X, levels(X, known)
    tolerance = np.hypot(1, slack * level)
    fits = np.abs(_normalised_rest(A, X)).max(axis=0) < OUTLYING * tolerance
    if known is not None:
        fits &= known.all(axis=0)
    if sparse:
        active = fits & (np.abs(A.T @ X).max(axis=0) > ACTIVE)
        S[:, active], S[:, ~active] = _fewest_sources(A, X[:, active], S[:, active]), 0
    terms = np.count_nonzero(S, axis=0)
    corrupted, flagged = np.zeros(X.shape, bool), np.zeros(len(fits), bool)

    # Without spare channels an outlier fits too, but only by calling on many sources.
    hard = np.flatnonzero(~fits | ((terms > 1) & (sparse and m - n < 2)))
    if len(hard):
        mask = np.ones((m, len(hard)), bool) if known is None else known[:, hard]
        found, bad = _fewest_terms(A, X[:, hard], mask, level[hard], tolerance[hard], sparse)
        equations, outliers = mask.sum(axis=0), bad.sum(axis=0)
        needed = outliers + np.count_nonzero(found, axis=0)
        # Too many outliers for the spare channels are believed only if equations are left over.
        unique = (outliers == 0) | (2 * outliers <= equations - n)
        unique |= sparse & (equations - needed >= SPARE_SHARE * equations)
        better = ~fits[hard] | (unique & (needed < terms[hard]))
        S[:, hard[better]], corrupted[:, hard[better]] = found[:, better], bad[:, better]
        flagged[hard] = better & ~unique
    return Decoded(S, corrupted, flagged)


def _fewest_sources(A: Array, X: Array, S: Array) -> Array:
    """Drop the sources that samples without outliers can do without, and refit the others."""
    trust = np.ones_like(X)
    for _ in range(ITERATIONS // 2):
        S = solve_weighted(A, X, trust, 4 * SOURCE_COST / (S * S + 1), S)
    return _refitted(A, X, trust, np.abs(S) > ACTIVE - 1)


def _fewest_terms(
    A: Array, X: Array, known: Mask, level: Array, tolerance: Array, sparse: bool
) -> tuple[Array, Mask]:
    """The sources and the corrupted entries of each sample."""
    S = sparsest(A, X, known, level, 2 * tolerance, SOURCE_COST if sparse else DENSE_COST)
    bad = known & (np.abs(X - A @ S) > OUTLYING * tolerance)
    on = np.abs(S) > (ACTIVE * tolerance if sparse else -1)
    return _refitted(A, X, (known & ~bad).astype(float), on), bad


def _refitted(A: Array, X: Array, trust: Array, on: Mask) -> Array:
    """Least squares on the trusted entries, with only the sources that are on."""
    n, counts = len(on), on.sum(axis=0)
    if n <= FEW_UNKNOWNS:
        return solve_weighted(A, X, trust, np.where(on, 1e-9, 1e12)) * on
    S = np.zeros(on.shape)
    for count in np.unique(counts[counts > 0]):  # Among many sources, few are on in a sample.
        alike = np.flatnonzero(counts == count)
        for samples in np.array_split(alike, 1 + len(alike) * count * len(A) // BLOCK_ENTRIES):
            sources = np.nonzero(on[:, samples].T)[1].reshape(-1, count)
            trusted = A.T[sources] * trust.T[samples, None]
            grams = trusted @ A.T[sources].transpose(0, 2, 1) + 1e-9 * np.eye(count)
            pulls = trusted @ X.T[samples, :, None]
            S[sources, samples[:, None]] = np.linalg.solve(grams, pulls)[..., 0]
    return S
