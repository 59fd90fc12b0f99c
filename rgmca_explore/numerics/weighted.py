"""Many small least-squares problems at once, each with weights of its own."""

import numpy as np

from ..model import Array
from .sampling import BLOCK_ENTRIES

#: Up to this many unknowns, elimination across all problems beats one LAPACK call for each.
FEW_UNKNOWNS = 12
#: With more, this many steps of conjugate gradients stand in for a solve that has a start.
GRADIENT_STEPS = 3
#: The most changes of an active set, for each unknown.
SWAPS = 4


def solve_weighted(
    A: Array, X: Array, weights: Array, ridge: Array, start: Array | None = None
) -> Array:
    """For each column x of X, the s that minimises Σᵢ wᵢ(x − As)ᵢ² + Σⱼ ridgeⱼ·sⱼ².

    `weights` has the shape of X, and `ridge`, which must be positive, that of the answer. Given a
    `start` and many unknowns, s only comes closer, which is enough if the weights will change.
    """
    (m, n), t = A.shape, X.shape[1]
    if start is not None and n > FEW_UNKNOWNS:
        S = np.empty((n, t))
        for part in _parts(t, 16 * n):
            S[:, part] = _improved(A, X[:, part], weights[:, part], ridge[:, part], start[:, part])
        return S
    S = A.T @ (weights * X)
    if n <= FEW_UNKNOWNS < 64 < t:
        products = (A.T[:, None] * A.T).reshape(n * n, m)
        for part in _parts(t, n * n):
            grams = products @ weights[:, part]
            grams[:: n + 1] *= 1 + 1e-13
            grams[:: n + 1] += ridge[:, part]
            _eliminate(grams.reshape(n, n, -1), S[:, part])
        return S
    for part in _parts(t, m * n):
        grams = (A.T * weights.T[part, None]) @ A
        diagonals = grams.reshape(len(grams), -1)[:, :: n + 1]
        diagonals += 1e-13 * diagonals + ridge.T[part]
        S[:, part] = np.linalg.solve(grams, S.T[part, :, None])[..., 0].T
    return S


def solve_nonnegative(A: Array, X: Array) -> Array:
    """For each column x of X, the s ≥ 0 that minimises ‖x − As‖², by swapping the active sets."""
    ridge = 1e-12 * (A * A).sum(axis=0)[:, None] + 1e-100
    S = np.zeros((A.shape[1], X.shape[1]))
    free, todo = np.ones(S.shape, bool), np.arange(X.shape[1])
    for turn in range(SWAPS * len(S)):
        x, on = X[:, todo], free[:, todo]
        s = solve_weighted(A, x, np.ones_like(x), np.where(on, ridge, 1e24 * ridge)) * on
        S[:, todo] = s
        wrong = np.where(on, s < 0, A.T @ (x - A @ s) > 1e-9 * np.abs(A.T @ x))
        if turn >= len(S):
            wrong &= wrong.cumsum(axis=0) == 1  # One at a time cannot go round in circles.
        free[:, todo] ^= wrong
        if not len(todo := todo[wrong.any(axis=0)]):
            break
    return S.clip(0)


def _improved(A: Array, X: Array, weights: Array, ridge: Array, S: Array) -> Array:
    """A few steps of conjugate gradients from S, for all columns at once."""
    slope = A.T @ (weights * (X - A @ S)) - ridge * S
    # A correction needs few digits. Each problem is scaled so that single precision holds it.
    size, unit = np.abs(slope).max(axis=0) + 1e-150, weights.max(axis=0) + ridge.max(axis=0)
    A, slope, weights, ridge = (
        np.ascontiguousarray(M, "float32")
        for M in (A, slope / size, weights / unit, ridge / unit + 1e-12)
    )
    scaling = 1 / ((A * A).T @ weights + ridge)
    change, direction, before = np.zeros_like(slope), np.zeros_like(slope), 1.0
    for _ in range(GRADIENT_STEPS):
        scaled = scaling * slope
        now = np.einsum("ij,ij->j", slope, scaled) + 1e-30
        direction = scaled + now / before * direction
        bent = A.T @ (weights * (A @ direction)) + ridge * direction
        length = now / (np.einsum("ij,ij->j", direction, bent) + 1e-30)
        change, slope, before = change + length * direction, slope - length * bent, now
    return S + change * (size / unit)


def _parts(t: int, entries: int) -> list[slice]:
    width = max(BLOCK_ENTRIES // entries, 1)
    return [slice(start, start + width) for start in range(0, t, width)]


def _eliminate(grams: Array, right: Array) -> None:
    """Solve positive definite systems, stacked along the last axis, in place."""
    n = len(right)
    for k in range(n - 1):
        factors = grams[k, k + 1 :] / grams[k, k]
        grams[k + 1 :, k + 1 :] -= factors[:, None] * grams[k, k + 1 :]
        right[k + 1 :] -= factors * right[k]
    for k in reversed(range(n)):
        right[k] /= grams[k, k]
        right[:k] -= grams[:k, k] * right[k]
