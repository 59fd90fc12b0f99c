"""Non-negative data: the user's assumption, or else a guess and whether it matters."""

from collections.abc import Generator

import numpy as np

from ..methods.ica import independent, random_rotation
from ..methods.nonnegative import GEOMETRIES, SHARPENED, negativity, sharpened
from ..model import Array
from ..numerics.independence import dependent
from ..numerics.linear import below_zero
from ..numerics.sampling import Shape, probe
from ..numerics.smoothness import coloured
from ..numerics.subspace import Span, leading_span
from ..numerics.transforms import Wavelet
from ..step import Step
from .answer import MEANINGS, Answer, degrees_apart

#: Non-negative columns and sources have at most this share of their energy below zero. The data
#: may have twice that, since they hold all the noise.
MAX_NEGATIVE_SHARE = 0.03
#: From this share on, data or answers have two signs.
SIGNED_SHARE = 0.25
#: Two answers agree if no column differs by more.
MAX_AGREEING_DEGREES = 12.0

PEAKS = "separate peaks"
SIGNED = "The data are often negative, so A and S cannot both be non-negative. Try method='auto'."
DECLARE = "Say what you know: " + "; ".join(
    f"assume={name!r} if {meaning}" for name, meaning in MEANINGS.items()
)
UNDECIDED = f"The answer depends on what is assumed, and these data cannot decide it. {DECLARE}."


def negative_share(Y: Array, cone: Span) -> float:
    """The share of the data's energy below zero. A channel counts as far as it holds signal."""
    sample = probe(Y)
    signal = (sample / cone.noise).var(axis=1) + 1e-100
    return float(np.average(below_zero(sample - cone.level[:, None]), weights=signal))


def fills_cone(Y: Array, cone: Span, rng: np.random.Generator) -> bool:
    """Tell non-negative mixtures from signed signals, even from those on a constant level."""
    if negative_share(Y, cone) > 2 * MAX_NEGATIVE_SHARE:
        return False
    Y, n = probe(Y), len(cone.to)
    centred = leading_span(Y, n)
    if len(Y) > n:  # Is the level itself a mixture of the sources?
        return bool(cone.misfit(Y) <= 2 * centred.misfit(Y) + 1e-9 * np.sum(Y**2))
    # Without spare channels any level is. Signed signals then show by being independent.
    Z = centred.of(Y)
    *_, W = independent(Z, random_rotation(Z, rng))
    return dependent(W @ Z)


def declared(Y: Array, cone: Span, assume: str) -> Generator[Step, None, Answer]:
    A = yield from _searched(Y, cone, assume)
    warning = ""
    if (share := negativity(Y, cone, A)) > SIGNED_SHARE:
        warning = (
            f"The data do not fit assume={assume!r}: {share:.0%} of the energy of a source or of "
            "its column would be negative. Try another assumption or number of sources."
        )
    choice = f"Took {assume!r} as declared, because {MEANINGS[assume]}"
    return _answer(A, cone, choice, SIGNED if negative_share(Y, cone) > SIGNED_SHARE else warning)


def candidates(Y: Array, cone: Span, shape: Shape) -> Generator[Step, None, dict[str, Array]]:
    """The A of each assumption, the likeliest first."""
    found = {}
    for name in GEOMETRIES:
        # With no spare channel, "pure-channels" always fits, and separates nothing.
        if name != "pure-channels" or len(Y) > len(cone.to):
            found[name] = yield from _searched(Y, cone, name)
    if not coloured(Y) or max(shape or Y.shape[1:]) < Wavelet.SHORTEST:
        return found
    A = sharpened(Y, cone, found["pure-samples"], shape)
    yield Step(A, level=cone.level, inner=1, event="choice", note=SHARPENED)
    return {PEAKS: A} | found


def guessed(Y: Array, cone: Span, found: dict[str, Array], shape: Shape) -> tuple[Answer, float]:
    """The first answer that fits, or else the one that comes closest; and its `negativity`.

    It warns unless an answer that was found in another way agrees, or no other one fits.
    """
    shares = {name: negativity(Y, cone, A) for name, A in found.items()}
    best = min(found, key=lambda name: max(shares[name], MAX_NEGATIVE_SHARE))
    others = {name for name in found if shares[name] <= MAX_NEGATIVE_SHARE} - {best}
    agreeing = {name for name in others if agree(cone, found[name], found[best])}
    sure = shares[best] <= MAX_NEGATIVE_SHARE and bool(agreeing or not others)
    sure = sure and not (shape and best == "pure-channels" and not agreeing)  # Bands seldom are.
    meaning = MEANINGS.get(best, "the sources' peaks seldom coincide")
    choice = (
        f"Guessed {best!r}, that {meaning}, because the data are non-negative and this keeps A "
        f"and S {'so' if shares[best] <= MAX_NEGATIVE_SHARE else 'closest to that'}"
    )
    warning = SIGNED if negative_share(Y, cone) > SIGNED_SHARE else "" if sure else UNDECIDED
    answer = _answer(found[best], cone, choice, warning)
    return answer._replace(domain="wavelet" if best == PEAKS else "samples"), shares[best]


def agree(cone: Span, A: Array, B: Array) -> bool:
    return degrees_apart(cone, A, B) < MAX_AGREEING_DEGREES


def _searched(Y: Array, cone: Span, name: str) -> Generator[Step, None, Array]:
    for j, A in enumerate(GEOMETRIES[name](Y, cone), 1):
        step = Step(A, level=cone.level, inner=j)
        note = f"Trying {name!r}: {MEANINGS[name]}."
        yield step._replace(event="choice", note=note) if j == 1 else step
    return A


def _answer(A: Array, cone: Span, choice: str, warning: str) -> Answer:
    distinct = np.ones(A.shape[1], bool)
    return Answer(Step(A, level=cone.level), distinct, choice, warning, cone=cone)
