"""Our extension of rGMCA, which distrusts single entries in place of whole samples.

It starts from the directions on which many samples agree (``consensus.py``), refines them
(``refinement.py``), and then splits every sample into sources and outliers (``splitting.py``).
"""

from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from ...model import Array, Mask
from ...numerics.despiking import spikes
from ...numerics.independence import entropy
from ...numerics.linear import random_mixing
from ...numerics.sampling import informative, probe
from ...numerics.smoothness import coloured
from ...settings import Settings, setting
from ...step import Progress, Step, Steps, tolerance_setting
from ..amca import amca
from ..rgmca import OuterOptions, rgmca
from .consensus import consensus
from .refinement import FALLING_STEPS, Fit, active_samples, cost, refine
from .splitting import split

#: A spare direction this many times stronger than every source is taken for outliers.
MAX_STRENGTH_RATIO = 2.0
#: A column needs this many samples of its own, and this share of the median column's. Fewer can
#: line up by chance.
MIN_PURE_SAMPLES, MIN_PURE_SHARE = 4, 0.25
#: Entropies closer than this many nats are a tie. Refining presumes white noise, so it must
#: show a clear gain on data that have none.
MAX_TIE_NATS = 0.05

AGREED = "The columns of A jump to the directions on which the most samples agree."
CHOSEN = "Of all the answers, the one with the most independent sources is kept."
RESTARTED = "Few samples support some column of A, so rGMCA's answer is tried as a start."


@dataclass(frozen=True)
class EntrywiseOptions(Settings):
    inner_iterations: int = setting(
        40, "The most steps that refine a start.", FALLING_STEPS + 2, 500
    )
    tolerance: float = tolerance_setting()
    second_start: bool = setting(True, "Also start from rGMCA's answer, if the first is weak.")


def entrywise(X: Array, n: int, rng: np.random.Generator, options: EntrywiseOptions) -> Steps:
    white = not coloured(X)
    calm = X if white else X - spikes(X)
    fit, step = yield from fit_entrywise(calm, None, n, rng, options, white)
    yield split(X, calm, fit, white)._replace(outer=step.outer, inner=step.inner)
    return Progress(fit.moved, options.tolerance, white and convincing(fit))


def entrywise_on_details(
    details: Array, n: int, rng: np.random.Generator, options: EntrywiseOptions
) -> Steps:
    """Only A is sought in a transform's coefficients, which the outliers have left already."""
    fit, step = yield from fit_entrywise(details, None, n, rng, options, False, amca)
    yield step._replace(mixing=fit.mixing, inner=step.inner + 1, note=CHOSEN)
    return Progress(fit.moved, options.tolerance)


def fit_entrywise(
    X: Array,
    known: Mask | None,
    n: int,
    rng: np.random.Generator,
    options: EntrywiseOptions,
    white: bool = True,
    rival: Callable[..., Steps] = rgmca,
) -> Generator[Step, None, tuple[Fit, Step]]:
    """Estimate A from the known entries. Returns the best fit and the last step.

    `white` says that only white noise lies beneath the sources' peaks. The answer of `rival`
    is the second start.
    """
    active, limits = active_samples(X, known, n), (options.inner_iterations, options.tolerance)
    A = random_mixing(X, n, rng)
    yield Step(A, noise_level=active.sigma, event="start")

    A, contested = consensus(active.X, active.known, active.sigma, A)
    yield (step := Step(A, noise_level=active.sigma, outer=1, event="consensus", note=AGREED))
    first, step = yield from refine(active, step, *limits)
    if (white and not contested and convincing(first)) or not options.second_start:
        return first, step

    (answer,) = deque(rival(X[:, informative(X)], n, rng, OuterOptions()), maxlen=1)
    step = Step(answer.mixing, noise_level=first.sigma, outer=2, event="restart", note=RESTARTED)
    yield step
    active = active_samples(X, known, n, first.sigma)
    second, step = yield from refine(active, step, *limits)
    fits = first, second, second._replace(mixing=answer.mixing)
    if white:
        if convincing(second) and first.strongest > MAX_STRENGTH_RATIO * second.strongest:
            # Both have n real directions, so there are more than n. Outliers are the strong one.
            return second, step
        sigma = min(first.sigma, second.sigma)
        return min(fits, key=lambda fit: cost(active, fit.mixing, sigma)), step
    # Counting terms presumes white noise. Without it, the most independent sources win,
    # and a near tie goes to the unrefined answer.
    nats = np.array([entropy(fit.mixing, probe(X)) for fit in fits]) - [0, 0, MAX_TIE_NATS]
    return fits[int(nats.argmin())], step


def convincing(fit: Fit) -> bool:
    """Tell whether every column has its share of samples that hold it alone."""
    enough = max(MIN_PURE_SAMPLES, MIN_PURE_SHARE * np.median(fit.pure_counts))
    return bool(fit.pure_counts.min() >= enough)
