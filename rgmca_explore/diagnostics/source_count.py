"""How many sources a recording holds."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.linalg import qr

from ..automatic.geometry import MAX_NEGATIVE_SHARE
from ..model import Array, Mask, labelled
from ..numerics.linear import below_zero
from ..numerics.sampling import excerpt, spread_out
from ..preparation.recording import Recording, prepare
from .spreads import Spectrum, spectra

#: The count rests on about this many samples; fewer where there are many channels.
SAMPLES = 4096
#: A gap is clear when the last source spreads this many times as far as the next direction.
CLEAR_GAP = 2.5
#: Noise directions differ by up to this factor, beyond what a finite sample explains.
NOISE_BAND = 1.3
#: A direction is not white noise if the signs of neighbouring samples agree this far.
MAX_WHITE_AGREEMENT = 0.25
#: Where no noise floor shows, the first guess is the directions that hold this share of the energy.
GUESSED_ENERGY_SHARE = 0.998

ONE_MORE = "If the sources are shares that sum to one, as abundances do, there is one more."


class Verdict(NamedTuple):
    n: int
    #: The ratio between the spreads on either side of the count; 1 if there is no gap.
    gap: float
    spectrum: Spectrum
    message: str


def suggest_sources(data: Any) -> xr.Dataset:
    """Suggest the number of sources: the directions in which the data rise above their noise.

    Outliers, missing entries and each channel's scale and offset are allowed for. Outliers that
    all share one direction cannot be told from a source, and count as one.

    Parameters
    ----------
    data : Dataset, DataArray, DataFrame or array of shape (m, t)

    Returns
    -------
    xarray.Dataset
        ``spread(direction)``, strongest first, relative to the weakest. The attribute
        ``n_sources`` is the suggestion (at least 1), and ``clear`` is 1 if a gap with only white
        noise below it supports that. Otherwise ``n_sources`` is no more than a place to start.
        ``message`` says which in words. `views.source_count` plots it.

    Examples
    --------
    >>> import rgmca_explore as rx
    >>> suggestion = rx.suggest_sources(rx.simulate(n_sources=5))
    >>> suggestion.attrs["n_sources"], suggestion.attrs["clear"]
    (5, 1)
    """
    recording = prepare(data)
    X, missing = _enough_samples(recording)
    kept = _independent_channels(X, missing)
    verdict = _verdict(X[kept], missing[kept])
    run = np.nan_to_num(recording.X[:, excerpt(recording.X.shape[1], SAMPLES)][kept])
    readers, clear = verdict.spectrum.readers, verdict.gap >= CLEAR_GAP
    # Below a gap there should be white noise. Without one, smooth signals fade into it unseen.
    if verdict.n < len(kept) and _smooth(readers[verdict.n if clear else 0] @ run):
        verdict = _without_floor(verdict)
    elif len(kept) < len(X) and (not clear or verdict.n >= len(kept) - 1):
        message = (
            f"{_sources(len(kept))} at most: the other channels are exact copies or sums of "
            f"{len(kept)}. If the data hold no noise, that is the number."
        )
        verdict = verdict._replace(n=len(kept), gap=1.0, message=message)
    elif clear and _like_shares(X[kept], recording.frame(None).zero[kept], verdict):
        verdict = verdict._replace(gap=1.0, message=f"{verdict.message} {ONE_MORE}")
    elif clear and not _stands_alone(verdict, run):
        verdict = _without_floor(verdict)
    attrs = {
        "n_sources": max(verdict.n, 1),
        "clear": int(verdict.gap >= CLEAR_GAP),
        "message": verdict.message,
    }
    counted = labelled("source_count", {}, {"direction": np.arange(len(kept)) + 1}, attrs)
    about = {"long_name": "spread without outliers, relative to the weakest direction"}
    spreads = verdict.spectrum.spreads
    return counted.assign(spread=("direction", spreads / spreads[-1], about))


def _stands_alone(verdict: Verdict, X: Array) -> bool:
    """Tell whether the gap is wider than the range above it, and has a flat floor below it.

    Peaks that shift or saturate add ever weaker directions, which may end at a gap too. The first
    direction does not count: in spectra it is their mean.
    """
    spreads, n = verdict.spectrum.spreads, verdict.n
    rest = verdict.spectrum.readers[n:] @ X
    floor = np.median(np.abs(rest - np.median(rest, axis=1, keepdims=True)), axis=1)
    return bool(
        verdict.gap > spreads[1] / spreads[n - 1] and floor[0] < 1.7 * np.median(floor) + 0.1
    )


def _like_shares(X: Array, zero: Array, verdict: Verdict) -> bool:
    """Tell whether the data are non-negative, on a level that the counted sources do not give."""
    positive = below_zero(X - zero[:, None]).mean() < MAX_NEGATIVE_SHARE
    level = verdict.spectrum.readers[verdict.n :] @ (verdict.spectrum.mean - zero)
    return bool(positive and np.mean(level**2) > CLEAR_GAP**2)


def _smooth(row: Array) -> bool:
    """Tell whether small samples of a row resemble the next ones. The rest may be outliers."""
    row = row - np.median(row)
    signs = np.sign(row) * (np.abs(row) < np.quantile(np.abs(row), 0.7))
    agreement = signs[1:] * signs[:-1]
    return bool(
        agreement.sum() > MAX_WHITE_AGREEMENT * np.count_nonzero(agreement) + 3 * len(row) ** 0.5
    )


def _without_floor(verdict: Verdict) -> Verdict:
    """What can be said if the directions after the count hold signal too."""
    message = (
        "These data cannot tell how many sources they hold: no one gap parts them from "
        "white noise. Choose from what you know of the recording, and check "
        "the result's stability."
    )
    return Verdict(min(verdict.n, _strong(verdict.spectrum)), 1.0, verdict.spectrum, message)


def _strong(spectrum: Spectrum) -> int:
    energies = spectrum.spreads**2
    return int(np.searchsorted(energies.cumsum(), GUESSED_ENERGY_SHARE * energies.sum())) + 1


def _sources(n: int) -> str:
    return f"{n} source{'s' * (n != 1)}"


def _enough_samples(recording: Recording) -> tuple[Array, Mask]:
    m, t = recording.X.shape
    chosen = spread_out(t, max(min(SAMPLES, 32 * SAMPLES // m), 8 * m))
    X = recording.X[:, chosen]
    missing = np.zeros(X.shape, bool) if recording.missing is None else recording.missing[:, chosen]
    return np.where(missing, 0, X), missing


def _independent_channels(X: Array, missing: Mask) -> np.ndarray:
    """Leave out channels that are exact copies or sums of others: they would fake a noise floor."""
    whole = X[:, ~missing.any(axis=0)]
    if whole.shape[1] < 4 * len(X):
        return np.arange(len(X))
    weights = 1 / np.maximum(np.abs(whole).max(axis=0), 1) ** 2
    centred = (whole - (whole @ weights / weights.sum())[:, None]) * np.sqrt(weights)
    triangle, order = qr(centred.T, mode="r", pivoting=True)
    sizes = np.abs(np.diag(triangle))
    return np.sort(order[: max(int((sizes > 1e-6 * sizes[0]).sum()), 1)])


def _verdict(X: Array, missing: Mask) -> Verdict:
    m, t = X.shape
    found = list(spectra(X, missing))
    # How far apart the strongest and the weakest direction of pure noise lie (Marchenko-Pastur).
    chance = (1 + np.sqrt(m / t)) / max(1 - np.sqrt(m / t), 0.05)
    gaps = [gap for spectrum in found if (gap := _gap(spectrum, chance))]
    if gaps:
        return _lowest(gaps)
    widest = max(found, key=lambda spectrum: spectrum.spreads[0] / spectrum.spreads[-1])
    spreads, certain, *_ = widest
    count = max(int((spreads > NOISE_BAND * chance * spreads[-1]).sum()), certain)
    # Measured data hold ever weaker directions that are no sources.
    if 2 * _strong(widest) < count:
        count = _strong(widest)
    if m == 1:
        return Verdict(1, 1.0, widest, "One channel shows no gap, and can give only one source.")
    if count == 0:
        message = (
            "No gap: no direction stands out, as in pure noise. There may be no sources here, "
            "or one unmixed source in each channel."
        )
    elif count >= m - 1:
        count = m
        message = (
            f"No gap: no direction is clearly mere noise, so there may be as many sources as "
            f"channels, or more. Try {m}; more channels would settle it."
        )
    else:
        message = (
            f"No clear gap: the directions fade gradually, and about {count} of {m} rise above "
            f"the weakest. Try {count} and its neighbours, and check their stability."
        )
    return Verdict(count, 1.0, widest, message)


def _lowest(gaps: list[Verdict]) -> Verdict:
    """The lowest count that a spectrum shows, since the early ones may still hold outliers."""
    best = min(gaps, key=lambda gap: (gap.n, -gap.gap))
    if (most := max(gap.n for gap in gaps)) == best.n:
        return best
    return best._replace(
        message=f"{best.message} A few samples point elsewhere: they are taken for outliers, but "
        f"if they are rare sources, there are up to {most}."
    )


def _gap(spectrum: Spectrum, chance: float) -> Verdict | None:
    """The clearest gap with a flat floor of noise below it, if there is one."""
    spreads, certain, *_ = spectrum
    ratios = spreads[:-1] / spreads[1:]
    needed = np.maximum(CLEAR_GAP, 1.5 * spreads[1:] / spreads[-1] / chance)
    if not certain:
        # The weakest sources of a square mixture could pass for a floor of one or two directions.
        needed[-2:] *= 2
        needed[-1:] *= 2
    clarity = np.where(np.arange(len(ratios)) + 1 >= certain, ratios / needed, 0)
    if clarity.max(initial=0) <= 1:
        return None
    n = int(clarity.argmax()) + 1
    message = (
        f"{_sources(n)}: direction {n} spreads {ratios[n - 1]:,.0f} times as far as the next, and "
        "the rest looks like noise."
    )
    return Verdict(n, float(ratios[n - 1]), spectrum, message)
