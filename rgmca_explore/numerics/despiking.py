"""Our one way to find outliers in dense data, before anything is known of A.

An outlier is a run of entries in one channel that is far from what a Gaussian model expects
(``imputation.py``), *and* leaves all calm around it once it is replaced. True peaks and edges fail
the second test, because they disturb their neighbours and the other channels too.

`spikes` does it all. `odd_entries` is the part that needs no neighbours.
"""

from collections.abc import Iterator

import numpy as np

from ..model import Array, Mask
from .covariance import mahalanobis, precision_of
from .imputation import AUTOREGRESSIVE_ORDER, Gaussian
from .linear import unit_columns
from .sampling import PROBE_SAMPLES, probe
from .scales import MIN_SIGMA, levels

#: An outlier lies this many deviations off. Laplace sources keep 99% of their energy below it.
OUTLIER_SIGMAS = 6.0
#: The first guess finds outliers that last up to this many samples.
LONGEST_RUN = 10
#: The model and the outliers are estimated in turn, this often.
ROUNDS = 3
#: Long recordings are cut into parts of this many entries, each with a model of its own.
PART_ENTRIES = 1 << 20
#: A few entries are to blame for a sample if they hold this share of all that is unusual in it.
MIN_BLAMED_SHARE = 0.85
#: A whole sample is an outlier from this many times the squared distance of those around it.
MIN_LOST_RATIO = 18.0
#: Entries pass for a source if together they are this much less surprising than one by one.
MAX_SOURCE_RATIO = 0.05


def spikes(X: Array) -> Array:
    """O for centred data of shape (m, t)."""
    O = np.empty_like(X)
    for part, found in spikes_by_part(X):
        O[:, part] = found
    return O


def spikes_by_part(X: Array) -> Iterator[tuple[slice, Array]]:
    """The same, part by part, so that the memory it needs does not grow with t."""
    m, t = X.shape
    count = max(min(-(-m * t // PART_ENTRIES), t // PROBE_SAMPLES), 1)
    ends, margin = np.linspace(0, t, count + 1).astype(int), 2 * AUTOREGRESSIVE_ORDER
    for part in map(slice, ends, ends[1:]):
        padded = np.pad(X[:, part], ((0, 0), (margin, margin)), "reflect")
        yield part, _outliers(padded)[:, margin:-margin]


def _outliers(X: Array) -> Array:
    resolution = _resolution(X)
    Y, shared = _hampel(X, resolution)
    sources = _directions(Y)
    bursts = _bursts(X, Y, sources)
    suspect = (Y != X) | _lasting(X, Y, shared, sources) | bursts
    Y[:, bursts] = 0
    for turn in range(ROUNDS):
        model = Gaussian.fit(Y)
        Y = model.impute(Y, suspect)
        errors = model.errors(Y)
        if turn == 0:  # Later, an outlier that was given back would pass for a source's direction.
            sources = _directions(Y)
        suspect = _confirmed(_unlike_sources(X - Y, sources), Y, errors, model, resolution) | bursts
        if turn < ROUNDS - 1:
            suspect |= _peaks(errors)
        suspect |= 2 * suspect.sum(axis=0) > max(len(X), 4)  # Then the rest is wrong too.
        Y = np.where(suspect, Y, X)
    Y = model.impute(Y, suspect)
    # Where wrong entries were missed, the sample still stands out.
    lost = _far_from_sources(Y, Y, 1, sources)
    lost &= (np.abs(Y) > OUTLIER_SIGMAS * resolution).any(axis=0)
    return X - (model.impute(Y, suspect | lost) if lost.any() else Y)


def _directions(Y: Array) -> Gaussian:
    """Where the sources point. A robust estimate would miss the rare ones, such as blinks."""
    sample = probe(Y)
    return Gaussian(precision_of((sample - sample.mean(axis=1, keepdims=True)).T, robust=False))


# The first suspects, before there is a model.


def _resolution(X: Array) -> Array:
    """The usual step of each channel that mostly stands still, as low counts do. Else near 0."""
    steps = np.sort(np.abs(probe(np.diff(X))), axis=1)
    t, still = steps.shape[1], (steps == 0).sum(axis=1, keepdims=True)
    usual = np.take_along_axis(steps, np.minimum((still + 4 * t) // 5, t - 1), 1)
    return np.where(usual > 0, usual, 1) * np.sqrt(still / t)


def _hampel(X: Array, resolution: Array) -> tuple[Array, Array]:
    """A first guess at X − O, by Hampel's filter at two scales. It takes some true peaks too.

    Also returns, for each sample, the height of any wide peak that the other channels share there.
    """
    median = _running_median(X, 1)
    sizes = np.abs(X - median)
    Y = np.where(sizes > OUTLIER_SIGMAS * np.maximum(_spread(sizes), resolution), median, X)
    median = _running_median(Y, LONGEST_RUN // 2)
    sizes = np.abs(Y - median)
    spread = np.maximum(_spread(sizes), resolution)
    # The second highest channel, or among many one that chance coincidences do not reach.
    shared = np.sort(sizes * (sizes > 3 * spread), axis=0)[max(len(X) - 2 - len(X) // 20, 0)]
    return np.where(sizes > OUTLIER_SIGMAS * np.maximum(shared, spread), median, Y), shared


def _lasting(X: Array, Y: Array, shared: Array, sources: Gaussian) -> Mask:
    """The runs in which one channel strays from the others, as after a knock or a loose contact."""
    centre = np.median(probe(Y), axis=1, keepdims=True)
    plain = np.abs(sources.errors(X - centre))
    model = Gaussian(precision_of((probe(Y) - centre).T))
    units = np.sqrt(model.across.diagonal())[:, None]
    errors = model.errors(Y - centre) + (X - Y) * units
    limits = OUTLIER_SIGMAS * _spread(errors)
    odd = odd_entries(X - centre, model, limits)
    odd &= plain > 4  # A rare source that shows in one channel surprises only the robust model.
    runs = _runs(np.abs(errors) > limits / 2)
    inside = runs > 0
    misfit = np.sqrt((mahalanobis(model.impute(X - centre, odd), model.across) - len(X)).clip(0))
    energy, blamed, length, peaks, rest = (
        np.bincount(runs[inside], np.broadcast_to(rows, X.shape)[inside] ** 2, 1)
        for rows in (errors, odd * errors, odd, shared * units, misfit)
    )
    # True peaks can fit ill too. But they show in other channels, and leave those a misfit.
    alone = energy > OUTLIER_SIGMAS**2 / 2 * np.minimum(peaks, rest)
    found = (alone & (blamed > energy / 2) & (length > 1))[runs]
    return found | np.roll(found, 1, axis=1) | np.roll(found, -1, axis=1)


def _bursts(X: Array, Y: Array, sources: Gaussian) -> Mask:
    """The runs of samples that go wrong in most channels.

    Unlike the samples of a rare source, at least three of them each point their own way.
    """
    steps = np.abs(np.diff(X, append=X[:, -2:-1]))
    jumping = levels(steps / _spread(steps)) > OUTLIER_SIGMAS / 2
    runs = _runs((jumping & _far_from_sources(X, Y, LONGEST_RUN, sources))[None])[0]
    samples = np.flatnonzero(runs[:-1])
    here, after = (unit_columns(X[:, at] + 1e-100) for at in (samples, samples + 1))
    turning = samples[np.abs(np.einsum("ij,ij->j", here, after)) < 0.9]
    return (np.bincount(runs[turning], minlength=runs.max() + 1) >= 3)[runs]


# Judging them by the model.


def odd_entries(
    X: Array,
    model: Gaussian,
    limits: Array | float,
    known: Mask | None = None,
    share: float = 1 / 3,
) -> Mask:
    """The few entries of each sample that its other channels contradict by `limits` deviations.

    They are taken out one by one, the worst first, up to a `share` of the channels. Entries that
    are not `known` must hold their imputed values. Each sample is judged alone.
    """
    m, odd = len(X), np.zeros(X.shape, bool)
    known = ~odd if known is None else known
    samples, unknown, unusual = np.arange(X.shape[1]), ~known, mahalanobis(X, model.across) - m
    for _ in range(min(max(int(share * m), 1), 8)):
        errors = np.abs(model.errors(X))
        left = (errors > limits).any(axis=0)
        samples, unknown = samples[left], unknown[:, left]
        unknown[errors[:, left].argmax(axis=0), np.arange(len(samples))] = True
        X = model.impute(X[:, left], unknown)
        blamed = mahalanobis(X, model.across) - m < (1 - MIN_BLAMED_SHARE) * unusual[samples]
        odd[:, samples[blamed]] = unknown[:, blamed]
    return odd & known


def _peaks(errors: Array) -> Mask:
    """New suspects. An outlier disturbs all around it, so only the worst entry nearby is one."""
    sizes = np.abs(errors)
    peaks = (sizes == sizes.max(axis=0)) & (sizes > OUTLIER_SIGMAS * _spread(errors))
    channels, samples = np.nonzero(peaks)
    near = (samples[:, None] + np.arange(-2, 3)).clip(0, sizes.shape[1] - 1)
    peaks[channels, samples] = sizes[channels[:, None], near].argmax(axis=1) == 2
    return peaks


def _confirmed(O: Array, Y: Array, errors: Array, model: Gaussian, resolution: Array) -> Mask:
    """The runs of O that stand out of the `errors` that Y = X − O has left around them."""
    (m, t), kept = O.shape, O != 0
    channels, samples = np.nonzero(kept)
    if not len(samples):
        return kept
    starts = np.flatnonzero(np.diff(channels * (t + 1) + samples, prepend=-2) > 1)
    lengths, channel = np.diff(starts, append=len(samples)), channels[starts]

    # The likelihood-ratio statistic: what each run adds to the squared Mahalanobis distance.
    added = O[kept] * model.filtered(O)[kept] * model.across.diagonal()[channels]
    added *= _joint_ratio(O, model.across)[samples].clip(max=1)
    added = np.add.reduceat(added, starts)
    # The noise is the largest of the channel's usual one, its neighbours' and the other channels'.
    reach = np.arange(1, AUTOREGRESSIVE_ORDER // 2 + 1)
    first, last = samples[starts, None], samples[starts + lengths - 1, None]
    beside = errors[channel[:, None], np.hstack([first - reach, last + reach]).clip(0, t - 1)]
    others = np.sqrt(model.across.diagonal()) @ (errors * model.filtered(Y)) / max(m - 1, 1)
    noise = np.maximum(_spread(errors)[channel, 0] ** 2, np.mean(beside**2, axis=1))
    noise = np.maximum(noise, np.add.reduceat(others[samples], starts) / lengths)

    real = added > OUTLIER_SIGMAS**2 * noise * (lengths + 2) / 3
    real &= np.maximum.reduceat(np.abs(O[kept]), starts) > OUTLIER_SIGMAS * resolution[channel, 0]
    kept[channels, samples] = np.repeat(real, lengths)
    return kept


def _unlike_sources(O: Array, model: Gaussian) -> Array:
    """The entries of O, except where several make a source's peak, perhaps with outliers on it."""
    several = np.flatnonzero(np.count_nonzero(O, axis=0) > 1)
    columns = O[:, several]
    # Were many entries let off, anything would fit.
    odd = odd_entries(columns, model, OUTLIER_SIGMAS, share=1 / 8)
    odd &= ~_like_sources(columns, model.across)
    O[:, several] *= odd | ~_like_sources(model.impute(columns, odd), model.across)
    return O


def _far_from_sources(X: Array, Y: Array, stride: int, sources: Gaussian) -> Mask:
    """The samples of X that stand far out of those nearby, and point where no source of Y does."""
    centre = np.median(probe(Y), axis=1, keepdims=True)
    clean, X = (probe(Y) - centre).T, X - centre
    distances = mahalanobis(X, precision_of(clean))
    usual = np.maximum(_running_median(distances[None], stride)[0], np.quantile(distances, 0.8))
    far = distances > MIN_LOST_RATIO * usual
    far[far] = ~_like_sources(X[:, far], sources.across)
    return far


def _like_sources(columns: Array, precision: Array) -> Mask:
    """Tell which columns point where the data usually do. Outliers point anywhere."""
    # Where few directions are quiet, an outlier can miss them all. Allow that once in a thousand.
    quiet_directions = precision.trace() ** 2 / np.sum(precision**2)
    return _joint_ratio(columns, precision) < min(0.001 ** (2 / quiet_directions), MAX_SOURCE_RATIO)


def _joint_ratio(columns: Array, precision: Array) -> Array:
    """How surprising each column's entries are together, over how surprising one by one."""
    return mahalanobis(columns, precision) / (precision.diagonal() @ columns**2 + 1e-100)


def _spread(errors: Array) -> Array:
    """Each channel's usual error, read at the quantile 0.8: a median filter is often exact."""
    sizes = np.sort(np.abs(probe(errors)), axis=1)
    return np.maximum(sizes[:, [int(0.8 * sizes.shape[1])]] / 1.28, MIN_SIGMA)


def _running_median(X: Array, stride: int) -> Array:
    """The median of five samples `stride` apart, which ignores runs of twice that length."""
    padded, t = np.pad(X, ((0, 0), (2 * stride, 2 * stride)), "reflect"), X.shape[1]
    a, b, c, d, e = (padded[:, k * stride : k * stride + t] for k in range(5))
    low = np.maximum(np.minimum(a, b), np.minimum(d, e))
    high = np.minimum(np.maximum(a, b), np.maximum(d, e))
    return c.clip(np.minimum(low, high), np.maximum(low, high))


def _runs(marked: Mask) -> np.ndarray:
    """Number the runs of marked entries along each row, from 1. The others get 0."""
    starts = marked.copy()
    starts[:, 1:] &= ~marked[:, :-1]
    return starts.cumsum(dtype=np.int32).reshape(marked.shape) * marked
