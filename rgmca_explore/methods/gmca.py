"""GMCA (Bobin et al., 2007), which expects no outliers. It aims at the minimum of

    ½‖X − AS‖² + Σⱼ λⱼ‖Sⱼ‖₁

by turns, while λ falls to the noise. Thresholding A†X is the exact step in S only if A is
orthogonal. Its inner loop is that of the whole family.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from ..model import Array
from ..numerics.linear import pinv, random_mixing, turn
from ..numerics.repair import repaired
from ..numerics.sampling import MAX_SAMPLES, probe
from ..numerics.scales import mad, soft
from ..numerics.updates import Samples, falling_lambda, fit_mixing
from ..settings import Settings, setting
from ..step import Progress, Step, Steps, tolerance_setting
from .rgmca_published import slow_lambda


@dataclass(frozen=True)
class InnerOptions(Settings):
    inner_iterations: int = setting(15, "J: the steps in which λ falls to the noise.", 2, 500)
    threshold: float = setting(3.0, "Where λ and α end, in noise deviations.", 0.5, 10)
    tolerance: float = tolerance_setting()
    # Our departures from the published methods.
    standardise: bool = setting(True, "Ours: centre each channel, and divide it by its spread.")
    repair: bool = setting(True, "Ours: replace a column of A that has merged or gone astray.")
    quick_fall: bool = setting(True, "Ours: λ starts at 30% of the coefficients, not at a few.")
    subsample: bool = setting(True, f"Ours: fit A on at most {MAX_SAMPLES:,} samples.")


@dataclass(frozen=True)
class SweepOptions(InnerOptions):
    outer_iterations: int = setting(20, "The most times that λ falls from the top.", 2, 100)


def gmca(X: Array, n: int, rng: np.random.Generator, options: SweepOptions) -> Steps:
    yield (step := random_start(X, n, rng))
    return (yield from until_settled(X, step, options))


def inner_loop(
    samples: Samples,
    step: Step,
    options: InnerOptions,
    reweigh: Callable[[Array, float], Array] | None = None,
    skipped: float = 0,
) -> Generator[Step, None, Step]:
    """GMCA on X − O. Every method of the family runs this same loop; AMCA passes `reweigh`.

    `skipped` is the share of λ's fall that an A which is nearly right can do without.
    """
    A, J = step.mixing, options.inner_iterations
    inverse, first = pinv(A), int(skipped * J) + 1
    for j in range(first, J + 1):
        # S = soft(A†(X − O), λ), with λ lower each time
        unmixing = inverse
        projected = unmixing @ samples.cleaned
        if options.quick_fall:
            lam = falling_lambda(projected, j / J, options.threshold)
        else:
            lam = slow_lambda(projected, (j - 1) / (J - 1), options.threshold)
        S = soft(projected, lam)

        # A = (X − O)W (SW)†
        if reweigh:
            W = reweigh(S, j / J)
            samples.votes, step = W**2, step._replace(weights=samples.among_all(W))
        A = fit_mixing(samples, S, A)
        inverse, note = pinv(A), ""
        if options.repair and j < J:
            A, note = repaired(A, inverse, samples, S, j == first)
            inverse = pinv(A) if note else inverse

        event = "repair" if note else "fit"
        step = step._replace(
            mixing=A, unmixing=unmixing, source_threshold=lam[:, 0], inner=j, event=event, note=note
        )
        yield step
    return step


def random_start(X: Array, n: int, rng: np.random.Generator) -> Step:
    return Step(random_mixing(X, n, rng), noise_level=mad(probe(X)), event="start")


def until_settled(
    X: Array,
    step: Step,
    options: SweepOptions,
    reweigh: Callable[[Array, float], Array] | None = None,
) -> Steps:
    """Repeat the inner loop on X − O, with O fixed, as often as rGMCA may."""
    samples = Samples(X, step.outliers, None, options.subsample)
    for _ in range(options.outer_iterations):
        before = step.mixing
        step = yield from inner_loop(samples, step._replace(outer=step.outer + 1), options, reweigh)
        moved = turn(before, step.mixing)
        if moved < options.tolerance:
            break
    return Progress(moved, options.tolerance)
