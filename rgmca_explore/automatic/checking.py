"""Whether a run of any method suited its data.

A quick look clears most runs on sparse data. Any other is compared with the automatic method.
"""

from typing import NamedTuple

import numpy as np

from ..methods.entrywise.method import MIN_PURE_SAMPLES
from ..metrics import angles, best_pairs
from ..model import Array
from ..numerics.linear import pinv, unit_columns
from ..numerics.sampling import MAX_SAMPLES, probe, shaped_excerpt, spread_out
from ..numerics.scales import levels
from ..numerics.smoothness import MIN_PEAK_RATIO, peaks_in_noise
from ..preparation.ending import erased
from ..preparation.recording import Recording
from ..step import Frame, Step, final
from .contest import MAX_JUDGED_SOURCES
from .method import choose
from .sparse import DROWNS, MIN_DROWNED_SHARE, is_sparse, on_one_channel, sparse_warning

#: Two answers differ if a column turns this many degrees, which is what we call wrong.
MIN_WRONG_DEGREES = 15.0
#: A sample supports a column within this angle.
MAX_SUPPORT_DEGREES = 4.0
#: A source is active in a sample from this share of the strongest one there.
MIN_ACTIVE_RATIO = 0.1
#: Two sources are the same from this correlation. The paper's methods promise A, and leave some
#: false spikes in sparse sources. So those are spoiled only if most of their energy is false.
MIN_CORRELATION, MIN_SPARSE_CORRELATION = 0.8, 0.6
#: Of many sources, the run may miss those that hold this share of the energy of the distinct ones.
MAX_MISSED_SHARE = 0.5

TRY_AUTO = "Try method='auto'."
SPOILED = f"The mixing matrix looks right, but outliers or noise spoil some sources. {TRY_AUTO}"
#: The warnings that are not about A.
ABOUT_SOURCES = (SPOILED, DROWNS)


class Check(NamedTuple):
    #: What does not fit and what to try, or nothing.
    warning: str = ""
    #: Whether the data are dense, and the automatic method found the same sources.
    confirmed: bool = False


def check_fit(recording: Recording, step: Step, S: Array, frame: Frame, supported: bool) -> Check:
    """Judge the last step of a run, whose sources are S. See `Progress` for `supported`."""
    chosen, shape = shaped_excerpt(S.shape[1], MAX_SAMPLES, frame.shape)
    X, S = recording.X[:, chosen], S[:, chosen]
    if supported and step.outliers is not None and step.weights is not None:
        part = Step(step.mixing, S, step.outliers[:, chosen], step.weights[chosen])
        if is_sparse(X, part):  # The automatic method would only repeat this run.
            return Check(sparse_warning(X, part, supported))
    if peaks_in_noise(X) and _plainly_right(probe(X), step.mixing, probe(S)):
        return Check()

    rival = final(choose(X, len(S), np.random.default_rng(0), Frame(frame.zero, shape)))
    if rival.warning:
        return Check(rival.warning)
    scale = recording.scale[recording.live, None] / recording.scale.max()
    turns = angles(step.mixing * scale, rival.step.mixing * scale)
    if (theirs := rival.step.sources) is None:
        assert rival.step.unmixing is not None and rival.step.outliers is not None
        theirs = rival.step.unmixing @ (X - rival.step.outliers)
    alike = _correlations(theirs, S)
    dense = rival.outlier_model == "spikes"
    kind = "dense, not sparse peaks in noise" if dense else "sparse"
    if dense and len(S) > MAX_JUDGED_SOURCES:
        # The columns of a dense background are anyone's guess, but the distinct ones must be there.
        energy = theirs.var(axis=1) * rival.distinct
        if energy @ (alike < MIN_CORRELATION) > MAX_MISSED_SHARE * energy.sum():
            return Check(f"The data are {kind}, and some sources are still mixed. {TRY_AUTO}")
        return Check(confirmed=True)
    if turns.max() > MIN_WRONG_DEGREES:
        return Check(
            f"The data are {kind}, and a mixing matrix {turns.max():.0f}° from this one fits them "
            f"better. {TRY_AUTO}"
        )
    spoiled = alike.min() < (MIN_CORRELATION if dense else MIN_SPARSE_CORRELATION)
    return Check(SPOILED) if spoiled else Check(confirmed=dense)


def _plainly_right(X: Array, A: Array, S: Array) -> bool:
    """Tell whether each column has strong samples of its own, and its source little else."""
    level = levels(X)
    strong = np.flatnonzero(level > MIN_PEAK_RATIO * np.median(level))
    strong = strong[spread_out(len(strong), 256 * len(S))]
    if not len(strong) or on_one_channel(A):
        return False
    part, S = X[:, strong], S[:, strong]
    cosines = np.abs(unit_columns(A).T @ unit_columns(part))
    near = (cosines == cosines.max(axis=0)) & (cosines > np.cos(np.radians(MAX_SUPPORT_DEGREES)))
    if near.sum(axis=1).min() < MIN_PURE_SAMPLES:
        return False
    unmixed, energy = pinv(A) @ part, S**2
    # A corrupted sample calls on most of the sources.
    crowded = levels(unmixed) > MIN_ACTIVE_RATIO * np.abs(unmixed).max(axis=0)
    leaks = (energy @ crowded > (1 - MIN_SPARSE_CORRELATION**2) * energy.sum(axis=1)).any()
    return not leaks and erased(unmixed * near, S * near).max() < MIN_DROWNED_SHARE


def _correlations(S: Array, others: Array) -> Array:
    """How far each row of S correlates with its match among the others."""
    a, b = (rows - rows.mean(axis=1, keepdims=True) for rows in (S, others))
    sizes = np.outer(np.linalg.norm(a, axis=1), np.linalg.norm(b, axis=1))
    table = np.abs(a @ b.T) / sizes.clip(1e-200)
    return table[best_pairs(table)]
