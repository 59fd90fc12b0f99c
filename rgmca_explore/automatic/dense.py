"""Dense data without their outliers: geometry if they are non-negative, and else the contest."""

from collections.abc import Generator

import numpy as np

from ..methods.nonnegative import GEOMETRIES, column_negativity
from ..model import Array
from ..numerics.subspace import leading_span
from ..step import Frame, Step
from . import geometry
from .answer import Answer
from .contest import contest


def decide(
    Y: Array, n: int, rng: np.random.Generator, frame: Frame, assume: str | None, positive: bool
) -> Generator[Step, None, Answer]:
    """Find A in Y = X − O. `positive` says that A and S are known to be non-negative."""
    if assume == "independent":
        return (yield from contest(Y, n, rng, frame))
    cone = leading_span(Y, n, frame.zero)
    if assume in GEOMETRIES:
        return (yield from geometry.declared(Y, cone, assume))
    if not (positive or geometry.fills_cone(Y, cone, rng)):
        return (yield from contest(Y, n, rng, frame))

    found = yield from geometry.candidates(Y, cone, frame.shape)
    guess, negativity = geometry.guessed(Y, cone, found, frame.shape)
    if positive or negativity <= geometry.MAX_NEGATIVE_SHARE:
        return guess
    # No geometry fits, as when a baseline was taken off, or one source has two signs.
    answer = yield from contest(Y, n, rng, frame)
    A = answer.step.mixing
    purest = found.keys() & {"pure-samples", "pure-channels"}
    if any(geometry.agree(cone, A, found[name]) for name in purest):
        return answer._replace(warning="")
    if negativity > geometry.SIGNED_SHARE:
        return answer
    if answer.warning or column_negativity(cone, A) > geometry.MAX_NEGATIVE_SHARE:
        return guess
    return answer._replace(warning=geometry.UNDECIDED)
