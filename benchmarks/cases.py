"""Recordings with a known answer, and how a separation of each is measured.

A case is a function of a seed. The measured ones read the folder named by RGMCA_TEST_DATA.
"""

import os
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import signal
from scipy.ndimage import gaussian_filter, median_filter
from scipy.optimize import linear_sum_assignment

import rgmca_explore as rx
from rgmca_explore.model import Array

#: The samples of the foetal beats, as FastICA finds them in the clean record.
BEATS = np.array(
    [
        [87, 202, 316, 430, 542, 656, 768, 880, 993, 1105, 1216],
        [1328, 1438, 1549, 1661, 1772, 1883, 1994, 2106, 2218, 2330, 2442],
    ]
).ravel()


class Case(NamedTuple):
    X: Array
    n: int
    A: Array | None = None
    #: The true sources, or those of them that are known.
    S: Array | None = None
    shape: tuple[int, int] | None = None
    #: The kind of outliers that such data meet.
    kind: str = "signals"
    #: What its user would know, and pass as ``assume``.
    assume: str | None = None
    #: The rows of A that are known.
    rows: np.ndarray | slice = slice(None)
    #: The samples of the foetal beats, and by how many samples a peak may miss one.
    beats: tuple[np.ndarray, int] | None = None
    #: The width of the median filter that takes the baseline off sources before they are compared.
    baseline: int = 0

    def measure(self, A: Array, S: Array) -> dict[str, float]:
        """The worst angle and the worst correlation, as far as the truth is known."""
        if self.beats is not None:
            return {"beats": beats_found(S, *self.beats)}
        found = {}
        if self.A is not None:
            cosine = _worst_match(self.A[self.rows].T, A[self.rows].T)
            found["angle"] = float(np.degrees(np.arccos(min(cosine, 1))))
        if self.S is not None:
            found["r"] = _worst_match(self._centred(self.S), self._centred(S))
        return found

    def is_wrong(self, found: dict[str, float]) -> bool:
        """A column is over 15° off, a source correlates under 0.8, or a fifth of beats is lost."""
        if self.beats is not None:
            return found["beats"] < 0.8 * len(self.beats[0])
        return found.get("angle", 0) > 15 or found.get("r", 1) < 0.8

    def _centred(self, S: Array) -> Array:
        S = S - median_filter(S, (1, self.baseline)) if self.baseline else S
        return S - S.mean(axis=1, keepdims=True)


def _worst_match(known: Array, found: Array) -> float:
    """The lowest cosine between a known row and the one that is assigned to it."""
    lengths = np.outer(np.linalg.norm(known, axis=1), np.linalg.norm(found, axis=1))
    cosines = np.abs(known @ found.T) / lengths.clip(1e-200)
    return float(cosines[linear_sum_assignment(-cosines)].min())


def beats_found(S: Array, beats: np.ndarray = BEATS, reach: int = 5) -> int:
    """How many beats lie near the equally many highest peaks of the best source and sign."""
    counts = []
    for source in [*S, *-S]:
        peaks = signal.find_peaks(source, distance=20)[0]
        highest = peaks[np.argsort(-source[peaks])[: len(beats)]]
        counts.append(int((np.abs(beats.reshape(-1, 1) - highest) <= reach).any(axis=1).sum()))
    return max(counts)


def glitches(shape: tuple[int, ...], seed: int, entries: int, columns: int, size: float) -> Array:
    """Gaussian outliers at scattered entries and in whole columns."""
    (m, t), rng, O = shape, np.random.default_rng(seed), np.zeros(shape)
    O.flat[rng.choice(m * t, entries, replace=False)] = rng.normal(0, size, entries)
    O[:, rng.choice(t, columns, replace=False)] = rng.normal(0, size, (m, columns))
    return O


def spiked(case: Case, seed: int) -> Case:
    X, rng = case.X, np.random.default_rng([seed, 1])
    if case.kind == "ecg":
        O = glitches(X.shape, seed, 100, 10, 500)
    elif case.kind == "spectra":
        O = (rng.random(X.shape) < 0.005) * rng.uniform(0.5, 2, X.shape) * X.max()
    else:
        O = (rng.random(X.shape) < 0.01) * rng.normal(0, 10 * X.std(), X.shape)
    return case._replace(X=X + O)


def bumped(case: Case, seed: int) -> Case:
    """Hann windows 3 to 9 samples wide and as high as spikes, over 0.5% of the entries."""
    X, rng = case.X.copy(), np.random.default_rng([seed, 4])
    spectra, peak, spread = case.kind == "spectra", X.max(), X.std()
    for width in rng.integers(3, 10, round(0.005 * X.size / 6)):
        channel, start = rng.integers(len(X)), rng.integers(X.shape[1] - width)
        height = rng.uniform(0.5, 2) * peak if spectra else rng.normal(0, 10) * spread
        X[channel, start : start + width] += height * np.hanning(width + 2)[1:-1]
    return case._replace(X=X)


def popped(case: Case, seed: int) -> Case:
    """An electrode's pops: 120 jumps of 200 to 800 µV, which fade over 12 samples."""
    rng, jumps = np.random.default_rng([seed, 2]), np.zeros(case.X.shape)
    sizes = rng.uniform(200, 800, 120) * rng.choice([-1, 1], 120)
    jumps.flat[rng.choice(jumps.size, 120, replace=False)] = sizes
    return case._replace(X=case.X + signal.lfilter([1], [1, -np.exp(-1 / 12)], jumps))


def mixed(S: Array, m: int, seed: int, noise: float = 0.01) -> Case:
    rng = np.random.default_rng([seed, 3])
    A = rng.standard_normal((m, len(S)))
    A /= np.linalg.norm(A, axis=0)
    S = S / S.std(axis=1, keepdims=True)
    return Case(A @ S + noise * rng.standard_normal((m, S.shape[1])), len(S), A, S)


def _file(name: str) -> Path:
    return Path(os.environ["RGMCA_TEST_DATA"], name)


def sounds(m: int, seed: int, noise: float = 0.01) -> Case:
    return mixed(np.load(_file("sounds.npz"))["S"].astype(float), m, seed, noise)


def raman(seed: int) -> Case:
    X = np.loadtxt(_file("carbs_mixtures.csv"), delimiter=",", skiprows=1)[:, 1:].T
    table = _file("carbs_concentrations.csv")
    A = np.loadtxt(table, delimiter=",", skiprows=1, usecols=(1, 2, 3))
    return Case(X, 3, A, np.linalg.pinv(A) @ X, kind="spectra", assume="pure-channels")


def infrared(seed: int) -> Case:
    data = np.load(_file("infrared.npz"))
    X, A = data["X"].astype(float), data["A"]
    return Case(X, 2, A, np.linalg.pinv(A) @ X, kind="spectra", assume="pure-channels")


def stored(name: str, seed: int, assume: str | None = None, kind: str = "spectra") -> Case:
    """A recording whose file holds what is known of it."""
    data = dict(np.load(_file(f"{name}.npz")))
    A, S = (data[key].astype(float) if key in data else None for key in "AS")
    n = int(data["n"]) if "n" in data else len(data["S"])
    shape = tuple(data["shape"].tolist()) if "shape" in data else None
    beats = (data["beats"], round(0.05 * data["fs"])) if "beats" in data else None
    rows, baseline = data.get("rows", slice(None)), int(data.get("detrend", 0))
    return Case(data["X"].astype(float), n, A, S, shape, kind, assume, rows, beats, baseline)


samson = partial(stored, "samson", assume="pure-samples")


def ecg(seed: int) -> Case:
    return Case(np.loadtxt(_file("foetal_ecg.dat"))[:, 1:].T, 6, kind="ecg", beats=(BEATS, 5))


@cache
def _eeg() -> tuple[Array, Array]:
    """The EEG above 1 Hz, and its blink as Picard finds it among 20 components."""
    from picard import picard

    data = np.load(_file("eeg.npz"))
    high_pass = signal.butter(4, 1, "highpass", fs=float(data["rate"]), output="sos")
    X = signal.sosfiltfilt(high_pass, data["X"] * data["microvolts"])
    with warnings.catch_warnings(action="ignore"):
        S = picard(X, n_components=20, ortho=False, tol=1e-4, random_state=0)[2]
    return X, S[[np.abs(np.corrcoef(X[0] - X[1], S)[0, 1:]).argmax()]]


def eeg(n: int, seed: int) -> Case:
    X, blink = _eeg()
    return Case(X, n, S=blink)


def waves(seed: int, own: float = 0.2, m: int = 3, noise: float = 0.0) -> Case:
    """The sine, square and sawtooth of ICA tutorials, each with noise of its `own`."""
    time = np.linspace(0, 8, 2000)
    S = np.array([np.sin(2 * time), np.sign(np.sin(3 * time)), signal.sawtooth(2 * np.pi * time)])
    return mixed(S + own * np.random.default_rng(seed).standard_normal(S.shape), m, seed, noise)


def drawn(law: str, m: int, seed: int) -> Case:
    """Four sources of 5,000 independent samples."""
    S = getattr(np.random.default_rng(seed), law)(size=(4, 5000))
    return mixed(S - S.mean(axis=1, keepdims=True), m, seed)


def rhythms(seed: int) -> Case:
    """Gaussian sources that differ only in their spectra."""
    rng = np.random.default_rng(seed)
    poles = 0.95 * np.exp(1j * (np.array([0.2, 0.7, 1.3, 2.0]) + 0.2 * rng.random(4)))
    filters = [np.poly([pole, pole.conjugate()]) for pole in poles]
    return mixed(
        np.array([signal.lfilter([1], f, rng.normal(size=6000)) for f in filters]), 6, seed
    )


def walks(seed: int) -> Case:
    """Smooth sources that look Gaussian, though Laplace steps drive them."""
    steps = np.random.default_rng(seed).laplace(size=(4, 6000))
    return mixed(signal.lfilter([1], [1, -0.95], steps), 6, seed)


def bands(seed: int, m: int = 12) -> Case:
    """Spectra of overlapping bands, in random concentrations."""
    rng = np.random.default_rng(seed)
    centres, widths = rng.uniform(0, 900, (3, 9, 1)), rng.uniform(3, 20, (3, 9, 1))
    peaks = rng.uniform(0.2, 1, (3, 9, 1)) / (1 + ((np.arange(900) - centres) / widths) ** 2)
    A, S = rng.dirichlet(np.ones(3), m), peaks.sum(axis=1)
    return Case(A @ S + 0.003 * rng.standard_normal((m, 900)), 3, A, S, kind="spectra")


def designed(seed: int) -> Case:
    """Spectra that overlap everywhere, measured pure and in 17 mixtures."""
    rng = np.random.default_rng(seed)
    centres, widths = rng.random((3, 5, 1)), rng.uniform(0.15, 0.3, (3, 5, 1))
    S = np.exp(-(((np.linspace(0, 1, 400) - centres) / widths) ** 2)).sum(axis=1)
    A = np.vstack([np.eye(3), rng.dirichlet(np.ones(3), 17)])
    X = A @ S + 0.003 * rng.standard_normal((20, 400))
    return Case(X, 3, A, S, kind="spectra", assume="pure-channels")


def drifting(seed: int) -> Case:
    """Spectra of narrow lines, each of which lies a little elsewhere in each measurement."""
    rng = np.random.default_rng(seed)
    centres, heights = rng.uniform(0, 4000, (3, 12, 1)), rng.uniform(0.2, 1, (3, 12, 1))

    def spectra(drift: float) -> Array:
        places = centres + drift * rng.standard_normal(centres.shape)
        return (heights / (1 + ((np.arange(4000) - places) / 3) ** 2)).sum(axis=1)

    A = rng.dirichlet(np.ones(3), 10)
    X = np.array([shares @ spectra(1) for shares in A]) + 0.001 * rng.standard_normal((10, 4000))
    return Case(X, 3, A, spectra(0), kind="spectra")


def exposures(seed: int) -> Case:
    """Photographs laid over each other, with positive weights."""
    case, rng = simulated(seed, family="photos"), np.random.default_rng(seed)
    assert case.S is not None
    A, S = rng.uniform(0.1, 1, (4, 3)), case.S - case.S.min(axis=1, keepdims=True)
    return case._replace(X=A @ S + rng.normal(0, 0.3, (4, S.shape[1])), A=A, S=S)


def scene(seed: int) -> Case:
    """A cube of four materials, whose abundances sum to one."""
    rng = np.random.default_rng(seed)
    fields = gaussian_filter(rng.standard_normal((4, 64, 64)), (0, 4, 4)).reshape(4, -1)
    S = np.exp(3 * fields / fields.std())
    S /= S.sum(axis=0)
    A = gaussian_filter(rng.random((40, 4)) ** 3, (2, 0))
    return Case(A @ S + 0.003 * rng.standard_normal((40, 4096)), 4, A, S, (64, 64), "spectra")


def shares(seed: int) -> Case:
    """Samples in no order, each a blend of four ingredients whose shares sum to one."""
    rng = np.random.default_rng(seed)
    A, S = rng.random((20, 4)), rng.dirichlet(np.full(4, 0.3), 3000).T
    return Case(A @ S + 0.005 * rng.standard_normal((20, 3000)), 4, A, S, kind="spectra")


def simulated(seed: int, **settings: object) -> Case:
    problem = rx.simulate(seed=seed, **settings)
    X, A, S = (problem[name].values for name in ("observations", "mixing", "sources"))
    shape = problem.attrs.get("image_shape")
    return Case(X, len(S), A, S, None if shape is None else tuple(shape))


def counts(seed: int) -> Case:
    """Signed mixtures as a converter gives them: whole numbers above zero."""
    case = waves(seed) if seed % 2 else drawn("laplace", 6, seed)
    return case._replace(X=np.rint(200 * (case.X - case.X.min())))


MEASURED: dict[str, Callable[[int], Case]] = {
    "Sounds, m = 3": partial(sounds, 3),
    "Sounds, m = 5": partial(sounds, 5),
    "Sounds, m = 5, noise 0.2": partial(sounds, 5, noise=0.2),
    "Raman sugars": raman,
    "Infrared": infrared,
    "Samson": samson,
    "EEG, n = 20": partial(eeg, 20),
    "EEG, n = 32": partial(eeg, 32),
    "Foetal ECG": ecg,
    "Jasper Ridge": partial(stored, "jasper", assume="sum-to-one"),
    "Tissues": partial(stored, "tissue", assume="pure-samples"),
    "Amino acids": partial(stored, "amino", assume="pure-samples"),
    "Saturated fluorescence": partial(stored, "dorrit", assume="pure-samples"),
    "X-ray diffraction": partial(stored, "xrd", assume="pure-samples"),
    "Electron energy loss": partial(stored, "eels", assume="pure-samples"),
    "Raman map": partial(stored, "raman", assume="pure-channels"),
    "Microwave sky": partial(stored, "wmap_plane", kind="signals"),
    "Foetal ECG, four leads": partial(stored, "fecg_a04", kind="signals"),
}
SIMULATED: dict[str, Callable[[int], Case]] = {
    "Sine, square, sawtooth": waves,
    "The same, noisy sensors": partial(waves, own=0, m=5, noise=0.05),
    "Laplace, m = n": partial(drawn, "laplace", 4),
    "Laplace, m = 2n": partial(drawn, "laplace", 8),
    "Uniform": partial(drawn, "uniform", 4),
    "Gaussian rhythms": rhythms,
    "Smooth walks": walks,
    "Converter counts": counts,
    "Overlapping bands": bands,
    "Designed mixtures": designed,
    "Drifting lines": drifting,
    "Simulated scene": scene,
    "Shares in no order": shares,
    "Multiple exposures": exposures,
    "Photographs": partial(simulated, family="photos", outlier_share=0),
    "Instruments": partial(simulated, family="instruments", outlier_share=0),
}


OUTLIERS: dict[str, Callable[[Case, int], Case]] = {
    "none": lambda case, seed: case,
    "spikes": spiked,
    "bumps": bumped,
    "pops": popped,
}


def recordings() -> dict[tuple[str, str], Callable[[int], Case]]:
    """All cases that can run here, by their names and their kind of outliers."""
    clean = (MEASURED if os.environ.get("RGMCA_TEST_DATA") else {}) | SIMULATED
    return {
        (name, kind): lambda seed, make=make, add=add: add(make(seed), seed)
        for name, make in clean.items()
        for kind, add in OUTLIERS.items()
        if kind != "pops" or name.startswith("EEG")
    }
