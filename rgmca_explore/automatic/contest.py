"""Independent sources in X − O: ICA and sparsity each propose an unmixing W, and one score decides.

The score is minimum description length: the sum of the sources' entropies, less log|det W|.
"""

from collections.abc import Generator, Iterator

import numpy as np

from ..methods.ica import independent, random_rotation, sparse, unmixed
from ..model import Array, Mask
from ..numerics.independence import entropy, mutual_information, row_entropies
from ..numerics.linear import pinv
from ..numerics.sampling import probe
from ..numerics.smoothness import coloured
from ..numerics.subspace import Span, leading_span
from ..step import Frame, Step
from .answer import Answer, degrees_apart
from .domains import NAMES, View, shortest_view

#: The score adds the description in the chosen domain and this much of the one in the samples.
#: The first alone is swayed by noise, and the second by sources that rise and fall together.
SAMPLES_WEIGHT = 0.75
#: One entropy is lower than another, such as a Gaussian's, from this gap on.
MIN_ENTROPY_GAP_NATS = 0.01
#: Scores this close are a tie.
MAX_TIE_NATS = 0.02
#: Two proposals are different answers if a column differs by this much.
MIN_DIFFERENT_DEGREES = 25.0
#: To overturn ICA with a different answer, sparsity must lead by this much: a source with no edges
#: or tones leaves it only noise to fit.
MIN_OVERTURNING_NATS = 0.07
#: Up to this many sources, each one matters. More always hold a background that cannot be split.
MAX_JUDGED_SOURCES = 8
#: The sources should leave at most this share of the energy outside their span.
MAX_UNEXPLAINED_SHARE = 0.2
#: Sources depend on each other if a pair has this much mutual information.
MIN_DEPENDENT_NATS = 0.35

ICA, SPARSITY = "ICA", "sparsity"
ON_STEPS = " It looked at the steps between samples, since the sources themselves are too alike"


def contest(
    Y: Array, n: int, rng: np.random.Generator, frame: Frame
) -> Generator[Step, None, Answer]:
    """Hold the contest on Y. If smooth sources stay alike, hold it again on their differences.

    Smoothing makes any source nearly Gaussian, but leaves the steps that drive it as they were.
    """
    first = yield from _contest(Y, n, rng, frame)
    smooth = coloured(Y) and first.domain != "dct"  # Tones are no smoothed steps.
    if first.distinct.all() or n > MAX_JUDGED_SOURCES or not smooth:
        return first
    second = yield from _contest(np.diff(Y), n, rng, Frame(frame.zero))
    if second.warning:
        return first
    step = second.step._replace(level=Y.mean(axis=1))
    # The steps between samples are the finest wavelets of all.
    return second._replace(step=step, choice=f"{second.choice}.{ON_STEPS}", domain="wavelet")


def _contest(
    Y: Array, n: int, rng: np.random.Generator, frame: Frame
) -> Generator[Step, None, Answer]:
    span = leading_span(Y, n)
    Z, proposals = span.of(Y), dict[str, Array]()

    def propose(name: str, path: Iterator[Array], note: str) -> Iterator[Step]:
        for j, proposals[name] in enumerate(path, 1):
            step = unmixed(span, proposals[name])._replace(inner=j)
            yield step._replace(event="choice", note=note) if j == 1 else step

    note = "Trying ICA, which makes the sources independent."
    yield from propose(ICA, independent(Z, random_rotation(Z, rng)), note)
    view = shortest_view(Z, proposals[ICA], frame)
    note = f"Trying sparsity in {NAMES[view.domain]}, where the sources are simplest."
    to_beat = score(proposals[ICA], view)
    for step in propose(SPARSITY, sparse(view.large, proposals[ICA]), note):
        yield step
        lead = to_beat - score(proposals[SPARSITY], view)
        if step.inner >= 3 and lead < -MIN_ENTROPY_GAP_NATS:
            break  # It seldom catches up, and each step takes longer than the last.

    mixings = (span.back @ pinv(W) for W in proposals.values())
    different = degrees_apart(span, *mixings) > MIN_DIFFERENT_DEGREES
    sparsity_wins, tie = lead > MIN_OVERTURNING_NATS * different, abs(lead) < MAX_TIE_NATS
    names = [ICA, f"{SPARSITY} in {NAMES[view.domain]}"]
    chosen = " over ".join(names[::-1] if sparsity_wins else names)
    W = proposals[SPARSITY if sparsity_wins else ICA]
    if tie and not different:
        # Two good answers that err in different ways: the one between them is often better.
        both = np.array(list(proposals.values()))
        blend = (both / (both @ view.samples).std(axis=2, keepdims=True)).sum(axis=0)
        if score(blend, view) < score(W, view):
            chosen, W = f"a blend of {' and '.join(names)}", blend

    apart = distinct(W, view)
    choice = f"Chose {chosen}, because it describes the sources most briefly"
    if not apart.all():
        choice += f". Only {apart.sum()} of the {n} sources stand apart"
    warning = _warning(Y, span, view, W, apart)
    if tie and different and n <= MAX_JUDGED_SOURCES and not warning:
        warning = "A quite different answer fits as well. Try a longer recording."
    return Answer(unmixed(span, W), apart, choice, warning, view.domain)


def score(W: Array, view: View) -> float:
    """The nats for each value of the sources WZ, give or take a constant. Lower is better."""
    A = pinv(W)
    nats = entropy(A, view.whole) + SAMPLES_WEIGHT * entropy(A, view.samples)
    return nats / (1 + SAMPLES_WEIGHT) / len(W)


def distinct(W: Array, view: View) -> Mask:
    """Mark the sources that would take longer to describe if mixed with any other one."""
    n, t = len(W), probe(view.samples).shape[1]
    rises = np.full((n, n), -np.inf)
    for Z in (view.samples,) if view.whole is view.samples else (view.samples, view.whole):
        S = W @ probe(Z)
        S /= S.std(axis=1, keepdims=True).clip(1e-100)
        own = row_entropies(S)
        for i in range(n):
            mixed = row_entropies(S[i] + S[:i]) + row_entropies(S[i] - S[:i]) - np.log(2)
            rises[i, :i] = rises[:i, i] = np.maximum(rises[i, :i], mixed - own[i] - own[:i])
    np.fill_diagonal(rises, np.inf)
    return rises.min(axis=1) > MIN_ENTROPY_GAP_NATS + t**-0.5  # Chance alone gives 1/√t.


def _warning(Y: Array, span: Span, view: View, W: Array, apart: Mask) -> str:
    """Why the winner W may be wrong, or nothing."""
    n, sample = len(W), probe(Y)
    rest, whole = (
        (part / span.noise).var(axis=1).sum()
        for part in (sample - span.back @ span.of(sample), sample)
    )
    if (left := rest / (whole + 1e-100)) > MAX_UNEXPLAINED_SHARE:
        return f"The sources leave {left:.0%} of the energy unexplained. Try more sources."
    if not (apart.all() if n <= MAX_JUDGED_SOURCES else apart.any()):
        return (
            f"{(~apart).sum()} of the {n} sources look so alike and so Gaussian that any mixture "
            "of them fits as well. Try fewer sources, or a longer recording."
        )
    if n > MAX_JUDGED_SOURCES:
        return ""
    # Dependence in one domain alone is common.
    nats = min(mutual_information(W @ probe(Z)).max() for Z in (view.samples, view.whole))
    if nats > MIN_DEPENDENT_NATS:
        return "The sources still depend on each other. Try another number of sources."
    return ""
