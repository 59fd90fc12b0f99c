"""rAMCA (Chenot and Bobin, 2017): AMCA on X − O, where an outlier is a whole sample.

It needs no spare channel. An outlier lies on no column of A, so it fires many sources at once.
"""

from dataclasses import dataclass
from math import lgamma

import numpy as np

from ..metrics import angles
from ..model import Array, Mask
from ..numerics.linear import random_mixing, unit_columns
from ..numerics.sampling import probe
from ..numerics.scales import mad, median, soft
from ..numerics.updates import Samples
from ..settings import setting
from ..step import Progress, Step, Steps
from .amca import sparsity_weights
from .gmca import InnerOptions, inner_loop, random_start

#: O takes at most this share of all samples in a round, since the first A is rough.
ROUND_SHARE = 0.05


@dataclass(frozen=True)
class RamcaOptions(InnerOptions):
    inner_iterations: int = setting(40, InnerOptions.specs()["inner_iterations"].help, 2, 500)
    outer_iterations: int = setting(20, "K: the most times that O is estimated.", 2, 100)


def ramca(X: Array, n: int, rng: np.random.Generator, options: RamcaOptions) -> Steps:
    yield (step := random_start(X, n, rng))
    m, t = X.shape
    gaussian = median(spread(rng.standard_normal((n, 4096))))
    O, corrupted = np.zeros_like(X), np.zeros(t, bool)
    for k in range(1, options.outer_iterations + 1):
        # An A that outliers have led astray would stay there, so each round starts afresh.
        before, samples = step, Samples(X, O, None, options.subsample)
        start = step._replace(outer=k, mixing=random_mixing(X, n, rng) if k > 1 else step.mixing)
        for step in inner_loop(samples, start, options, sparsity_weights):
            yield _flagged(step, corrupted)
        moved = float(angles(step.mixing, before.mixing).max())
        # Ours: a start that lost a source is dropped, and the last answer stays.
        old, new = (_pure_counts(answer.mixing, samples.observed) for answer in (before, step))
        if k > 1 and np.log1p(old).sum() > np.log1p(new).sum() + 0.5:
            step = before._replace(outer=k, inner=step.inner)
        assert step.unmixing is not None and step.source_threshold is not None
        S = soft(step.unmixing @ X, step.source_threshold[:, None])
        residual = X - step.mixing @ S
        misfit, size = np.linalg.norm(residual, axis=0), np.linalg.norm(X, axis=0)
        sigma = mad(probe(residual))
        noise = sigma * np.sqrt(2) * np.exp(lgamma((m + 1) / 2) - lgamma(m / 2))

        # Suspect the samples that fire most sources, and are spread like a Gaussian's.
        suspect = (spread(S) > gaussian) & (np.count_nonzero(S, axis=0) >= n - n // 4)
        # Ours: among many spare channels an outlier may fire few, but it lies outside A's span.
        outside = np.linalg.norm(X - step.mixing @ (step.unmixing @ X), axis=0)
        suspect |= outside > np.maximum(size / 2, options.threshold * noise)

        # O keeps those that still are suspect, and takes the new ones that fit worst.
        fresh = np.flatnonzero(suspect & ~corrupted)
        added = fresh[np.argsort(-misfit[fresh])[: max(int(ROUND_SHARE * t), 1)]]
        released = int((corrupted & ~suspect).sum())
        corrupted = corrupted & suspect
        corrupted[added] = True

        # There O is the sample itself, less the expected length of its noise.
        O = X * corrupted * (1 - noise / np.maximum(size, noise))
        step = step._replace(outliers=O, noise_level=sigma)
        note = f"O takes {len(added):,} more samples that look corrupted, releases "
        note += f"{released:,}, and now holds {corrupted.sum():,}."
        yield _flagged(step, corrupted)._replace(event="outliers", note=note)

        if len(added) == len(fresh) and moved <= options.tolerance and new.min() > new.max() / 20:
            break
    return Progress(moved, options.tolerance)


def _pure_counts(A: Array, X: Array) -> np.ndarray:
    """For each column, how many samples lie within 2° of it and nearer to no other."""
    cosines = np.abs(A.T @ unit_columns(probe(X) + 1e-100))
    return ((cosines > np.cos(np.radians(2))) & (cosines == cosines.max(axis=0))).sum(axis=1)


def _flagged(step: Step, corrupted: Mask) -> Step:
    """Only noise is left of a sample in O. It would look trusted, but its sources are lost."""
    assert step.weights is not None
    return step._replace(weights=step.weights * ~corrupted)


def spread(S: Array) -> Array:
    """‖s‖₁ / ‖s‖∞ for each sample: 1 if one source fires, and n if all do so equally."""
    sizes = np.abs(S)
    return sizes.sum(axis=0) / np.maximum(sizes.max(axis=0), 1e-300)
