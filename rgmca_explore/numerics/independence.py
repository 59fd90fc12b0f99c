"""Scores of a mixing matrix that need no truth."""

from math import isqrt

import numpy as np

from ..model import Array
from .linear import pinv

#: Ranks fall into this many bins: enough to see a ring or a cross, and few enough to fill.
RANK_BINS = 6
#: Independent rows share at most this much information beyond chance.
MAX_INDEPENDENT_NATS = 0.04


def row_entropies(S: Array) -> Array:
    """Each row's entropy, from the spacings of its sorted values (Vasicek, 1976)."""
    t = S.shape[1]
    ordered, k = np.sort(S, axis=1), max(isqrt(t) // 4, 1)
    return np.log(ordered[:, k:] - ordered[:, :-k] + 1e-9).mean(axis=1) + np.log(t / k)


def mutual_information(S: Array) -> Array:
    """The mutual information of each pair of rows, in nats, from a coarse table of their ranks."""
    n, t = S.shape
    bins = S.argsort(axis=1).argsort(axis=1) * RANK_BINS // t
    cells = (
        (bins[:, None] == np.arange(RANK_BINS)[:, None])
        .reshape(n * RANK_BINS, t)
        .astype(np.float32)
    )
    shares = (cells @ cells.T / t).reshape(n, RANK_BINS, n, RANK_BINS)
    nats = (shares * np.log(shares * RANK_BINS**2 + 1e-12)).sum(axis=(1, 3))
    return (nats - (RANK_BINS - 1) ** 2 / (2 * t)) * (1 - np.eye(n))


def dependent(S: Array) -> bool:
    """Tell whether some rows share far more information than when they are shifted in time.

    This surrogate test allows for slow signals, which share some information by chance.
    """
    n, t = S.shape
    # Each row moves by a lag of its own, and none by nearly the whole length.
    shifted = np.array([np.roll(row, 3 * t * i // (4 * n)) for i, row in enumerate(S)])
    chance = mutual_information(shifted).max()
    return bool(mutual_information(S).max() > 2 * chance + MAX_INDEPENDENT_NATS)


def entropy(A: Array, X: Array) -> float:
    """The nats per sample that describe X as independent sources and a rest. Lower is better."""
    m, n = A.shape
    B = np.vstack([pinv(A), np.linalg.svd(A)[0][:, n:].T])
    nats = row_entropies(B[:n] @ X).sum()
    if m > n:
        rest = ((B[n:] @ X) ** 2).mean(axis=0)
        nats += (m - n) / 2 * np.log(rest + np.median(rest) + 1e-18).mean()
    return float(nats - np.linalg.slogdet(B)[1])


def clutter(A: Array, X: Array) -> float:
    """How many unit columns the purer half of the strong samples call on, in logarithm.

    0 means one each. Neither outliers nor noise sway it, as they do `entropy`.
    """
    S = pinv(A) @ X
    sizes = np.linalg.norm(A @ S, axis=0)
    strong = sizes >= min(4 * np.median(sizes), np.quantile(sizes, 0.8))
    counts = np.sort(np.sqrt(np.abs(S[:, strong]) / (sizes[strong] + 1e-100)).sum(axis=0))
    return float(np.log(counts[: len(counts) // 2 + 1] + 1e-100).mean())
