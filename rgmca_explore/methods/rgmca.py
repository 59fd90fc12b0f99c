"""rGMCA: Algorithm 1 of Chenot, Bobin and Rapin (2015), with our departures. Its objective is

    ½‖(X − AS − O)W‖² + Σⱼ λⱼ‖Sⱼ‖₁ + α‖O‖₁

The steps in S and O are shortcuts that ignore W, so it need not fall at each of them.
Each departure is a switch, and `AS_PRINTED` makes this ``rgmca_published.py`` again.
The functions that it calls are in ``numerics/updates.py``.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..model import Array
from ..numerics.linear import pinv, random_mixing, turn
from ..numerics.scales import soft
from ..numerics.smoothness import coloured
from ..numerics.updates import (
    FIRST_EPSILON,
    Samples,
    alpha_steps,
    falling_alpha,
    falling_lambda,
    first_outliers,
    outlier_weights,
    update_outliers,
)
from ..settings import setting
from ..step import Progress, Step, Steps
from .gmca import InnerOptions, inner_loop
from .rgmca_published import PublishedOptions, largest

#: A warm start: after a round that turned A by less than this, the next skips most of λ's fall.
STEADY_DEGREES, SKIPPED_SHARE = 1.0, 0.8


@dataclass(frozen=True)
class NaiveOptions(InnerOptions):
    outer_iterations: int = setting(20, "K: the most times that O is estimated.", 2, 100)
    give_back: bool = setting(True, "Ours: give each spike its λ back before O is updated.")
    deep_fall: bool = setting(True, "Ours: in smooth data, the last rounds end at half the λ.")


@dataclass(frozen=True)
class OuterOptions(NaiveOptions):
    gentle_start: bool = setting(True, "Ours: soften the first weights, if channels are many.")
    weight_power: float = setting(2.0, PublishedOptions.specs()["weight_power"].help, 0, 4)


#: Our departures, in the order in which docs/methods.md adds them.
DEPARTURES = ("standardise", "give_back", "gentle_start", "repair", "quick_fall", "subsample")
AS_PRINTED: dict[str, Any] = dict.fromkeys(DEPARTURES, False) | {
    "deep_fall": False,  # It never acts on the paper's data, so that table has no row for it.
    "inner_iterations": PublishedOptions.inner_iterations,
    "outer_iterations": PublishedOptions.outer_iterations,
}


def rgmca(X: Array, n: int, rng: np.random.Generator, options: OuterOptions) -> Steps:
    # Initialise: A at random, and the largest entries of X as outliers.
    A = random_mixing(X, n, rng)
    O, alpha, sigma = first_outliers(X, options.threshold)
    W = first_weights(X, A, O, sigma, options) if options.weight_power else None
    step = Step(A, outliers=O, weights=W, outlier_threshold=alpha, noise_level=sigma)
    yield step._replace(event="start")

    # The spread of a smooth source is its signal, so once α is down, λ must fall below it.
    smooth = options.deep_fall and coloured(X)
    deeper = replace(options, threshold=max(options.threshold / 2, 0.5)) if smooth else options
    K, moved = options.outer_iterations, np.inf
    for k in range(1, K + 1):
        # Estimate S and A from X − O, trusting each sample as far as W says.
        samples = Samples(X, O, W, options.subsample, options.weight_power)
        inner = deeper if k >= alpha_steps(K) else options
        skipped = SKIPPED_SHARE if options.quick_fall and moved < STEADY_DEGREES else 0
        step = yield from inner_loop(samples, step._replace(outer=k), inner, skipped=skipped)
        A, moved = step.mixing, turn(A, step.mixing)

        # O = soft(X − AS, α)
        S, O, sigma = update_outliers(X, step, alpha, options.give_back)
        # W = 1 / (ε + ‖O‖₁), sample by sample
        W = outlier_weights(O, S) if options.weight_power else None
        step = step._replace(outliers=O, weights=W, outlier_threshold=alpha, noise_level=sigma)
        yield step._replace(sources=S, event="outliers", note="")

        # Decrease α, and stop early once it is down and A has settled.
        if k >= alpha_steps(K) and moved <= options.tolerance:
            break
        alpha = falling_alpha(alpha, options.threshold * sigma, k, K)
    return Progress(moved, options.tolerance)


def first_weights(X: Array, A: Array, O: Array, sigma: float, options: OuterOptions) -> Array:
    """W⁰, from O⁰ and from S⁰: what stands out in A†(X − O)."""
    projected = pinv(A) @ Samples(X, O, None, options.subsample).cleaned
    if options.quick_fall:
        S = soft(projected, falling_lambda(projected, 1, options.threshold))
    else:
        S, _ = largest(projected)
    least_epsilon = FIRST_EPSILON * len(X) * sigma if options.gentle_start else 0
    return outlier_weights(O, S, least_epsilon)
