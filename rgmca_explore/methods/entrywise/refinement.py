"""Refine A with a weight for each entry. While ε falls to the noise, it minimises

    Σ log((X − AS)² + ε²) + ½ Σ log(S² + ε²),

a smooth count of the corrupted entries and the active sources.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model import Array, Mask
from ...numerics.decoding import OUTLYING, blind_noise, first_guess, reweighted, sparsest
from ...numerics.linear import turn
from ...numerics.sampling import MAX_SAMPLES, informative, spread_out
from ...numerics.scales import MIN_SIGMA, levels, mad, median, quantile
from ...numerics.weighted import solve_weighted
from ...step import Step

#: A is fitted on at most this many active samples, or that many for each source.
MAX_ACTIVE, ACTIVE_PER_SOURCE = 4096, 64
#: Dense sources inflate the MAD, so σ is at most this many times the level at that quantile: the
#: quietest samples hold noise alone.
QUIET_TO_SIGMA, QUIET_QUANTILE = 2.5, 0.1
#: At least one sample in this many counts as active, even if the sources drown in noise.
MAX_SAMPLES_PER_ACTIVE = 8
#: A sample's weight in the update of A, if it has few terms, if it can still be decoded, or else.
SIMPLE_WEIGHT, DECODABLE_WEIGHT, LOST_WEIGHT = 1, 0.1, 1e-9
#: ε reaches the noise in this many steps. While A stands still, it skips that many.
FALLING_STEPS, SKIPPED_STEPS = 14, 3


class Active(NamedTuple):
    """The samples that stand out of the noise."""

    #: Their places among the t samples, or None if they are only a selection.
    places: np.ndarray | None
    t: int
    X: Array
    known: Mask
    level: Array
    sigma: float


class Fit(NamedTuple):
    mixing: Array
    sigma: float
    moved: float
    #: For each source, the number of samples that it explains alone.
    pure_counts: np.ndarray
    #: The median size of the strongest source in those samples.
    strongest: float


def active_samples(X: Array, known: Mask | None, n: int, at_most: float = np.inf) -> Active:
    t = X.shape[1]
    chosen = np.arange(t)[informative(X)]
    X, known = X[:, chosen], None if known is None else known[:, chosen]
    level = levels(X, known)
    sigma = min(mad(X), at_most)
    if level.any():
        sigma = min(
            sigma, max(QUIET_TO_SIGMA * quantile(level[level > 0], QUIET_QUANTILE), MIN_SIGMA)
        )
    count = max((level > 2 * sigma).sum(), len(level) // MAX_SAMPLES_PER_ACTIVE, 4 * n)
    top = np.sort(np.argsort(-level, kind="stable")[:count])
    top = top[spread_out(len(top), max(MAX_ACTIVE, ACTIVE_PER_SOURCE * n))]
    mask = np.ones((len(X), len(top)), bool) if known is None else known[:, top]
    places = chosen[top] if t <= MAX_SAMPLES else None
    return Active(places, t, np.ascontiguousarray(X[:, top]), mask, level[top].clip(sigma), sigma)


def refine(
    active: Active, step: Step, iterations: int, tolerance: float
) -> Generator[Step, None, tuple[Fit, Step]]:
    """Go on from the A of a step. Returns the fit and the last step."""
    A, X, known, sigma = step.mixing, active.X, active.known, active.sigma
    (m, n), equations = A.shape, known.sum(axis=0)
    S, top = first_guess(A, X, known, active.level, 2 * sigma)
    fallen = 0
    for j in range(1, iterations + 1):
        # ε falls from each sample's own level to twice the noise.
        floor, fallen = 2 * sigma, fallen + 1
        epsilon = np.maximum(floor * (top / floor) ** max(1 - fallen / FALLING_STEPS, 0), floor)
        S = reweighted(A, X, known, S, epsilon**2)

        # Count each sample's terms. Those with few, and above all with one source, fix A.
        on = np.abs(S) > 2 * epsilon
        kept = S * on
        R = (X - A @ kept) * known
        bad = np.abs(R) > 2 * epsilon
        sources, outliers = on.sum(axis=0), bad.sum(axis=0)
        simple = 2 * (sources + outliers) <= equations
        decodable = 2 * outliers <= equations - n
        trust = np.where(simple, SIMPLE_WEIGHT, np.where(decodable, DECODABLE_WEIGHT, LOST_WEIGHT))

        # Refit each row of A, with a weight for each entry.
        weights = known * (trust / np.maximum(sources, 1) ** 2) / (R * R + epsilon**2)
        ridge = 1e-6 * (kept * kept) @ weights.T + 1e-9
        before, A = A, A + solve_weighted(kept.T, R.T, weights.T, ridge, np.zeros((n, m))).T
        lengths = np.linalg.norm(A, axis=0)
        A, S = A / lengths, S * lengths[:, None]
        left = mad((X - A @ S) * known) * np.sqrt(m / (m - n)) if m > n else blind_noise(A, X)
        sigma = min(active.sigma, left)

        step = Step(A, noise_level=sigma, outer=step.outer, inner=j)
        yield _shown(active, step, kept, R * bad, 2 * median(epsilon))
        moved = turn(before, A)
        if fallen > FALLING_STEPS and moved <= tolerance / 10:
            break
        fallen += SKIPPED_STEPS * (moved <= tolerance)
    alone = on & (simple & (sources == 1))
    sizes = [median(np.abs(s[own])) for s, own in zip(S, alone, strict=True) if own.any()]
    return Fit(A, sigma, moved, alone.sum(axis=1), float(max(sizes, default=0))), step


def _shown(active: Active, step: Step, S: Array, O: Array, threshold: float) -> Step:
    """Add what the active samples hold to a step, unless the recording is long."""
    step = step._replace(source_threshold=np.full(len(S), threshold), outlier_threshold=threshold)
    if active.places is None:
        return step
    sources, outliers = np.zeros((len(S), active.t)), np.zeros((len(O), active.t))
    for whole, part in zip((*sources, *outliers), (*S, *O), strict=True):
        whole[active.places] = part  # Row by row is several times as fast.
    return step._replace(sources=sources, outliers=outliers)


def cost(active: Active, A: Array, sigma: float) -> float:
    """How many outliers and source coefficients A needs for the active samples.

    Neither size nor kind counts, or a column would gain by explaining a few huge outliers.
    """
    S = sparsest(A, active.X, active.known, active.level, 2 * sigma)
    energies = np.vstack([S, (active.X - A @ S) * active.known]) ** 2
    return float((energies / (energies + (OUTLYING * sigma) ** 2)).sum())
