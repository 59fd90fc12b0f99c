"""Recordings with a known answer, each beside its field's tool: python -m benchmarks.recordings

It writes one row for each run, and counts the runs of `auto` that are wrong in silence. The
measured recordings run when RGMCA_TEST_DATA names their folder.
"""

import argparse
import contextlib
import io
import logging
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from picard import picard
from pymcr.mcr import McrAR
from scipy.linalg import qr
from scipy.ndimage import median_filter
from sklearn.decomposition import NMF
from spectral.algorithms import smacc
from threadpoolctl import threadpool_limits

import rgmca_explore as rx
from benchmarks.cases import MEASURED, Case, recordings
from rgmca_explore.model import Array
from rgmca_explore.numerics.weighted import solve_nonnegative

TABLE = Path(__file__).parents[1] / "docs" / "scores" / "recordings.csv"
#: Their samples have no order, so a median filter is no use.
UNORDERED = ("Tissues", "Shares in no order", "Laplace", "Uniform")
SCENES = ("Samson", "Jasper Ridge", "Simulated scene")
#: The median filter is as narrow as the outliers allow.
FILTER_WIDTHS = {"spikes": 5, "bumps": 19, "pops": 19}


def picard_ica(X: Array, n: int, seed: int) -> tuple[Array, Array]:
    whitening, unmixing, S = picard(X, n_components=n, random_state=seed)
    return np.linalg.pinv(unmixing @ whitening), S


def nmf(X: Array, n: int, seed: int) -> tuple[Array, Array]:
    model = NMF(n, init="nndsvda", max_iter=1000, random_state=seed)
    return model.fit_transform(X.clip(0)), model.components_


def endmembers(X: Array, n: int, seed: int) -> tuple[Array, Array]:
    with contextlib.redirect_stdout(io.StringIO()):
        A = smacc(X.T, n)[0].T
    return A, solve_nonnegative(A, X)


def curve_resolution(X: Array, n: int, seed: int) -> tuple[Array, Array]:
    """Non-negative alternating least squares, from the most unlike channels."""
    model = McrAR(tol_increase=1.0)
    model.fit(X, ST=X[qr(X.T, mode="r", pivoting=True)[1][:n]])
    return model.C_opt_, model.ST_opt_


RIVALS = {"Picard": picard_ica, "NMF": nmf, "SMACC": endmembers, "MCR-ALS": curve_resolution}


def rival_of(name: str, case: Case) -> str:
    """The tool that the recording's field would pick."""
    if case.kind != "spectra":
        return "Picard"
    return "SMACC" if name in SCENES else "NMF" if name.startswith(UNORDERED) else "MCR-ALS"


def runs(name: str, outliers: str, case: Case, seed: int) -> Iterator[dict[str, object]]:
    def row(tool: str, A: Array, S: Array, warned: bool | None = None) -> dict[str, object]:
        found = case.measure(A, S)
        wrong = case.is_wrong(found)
        if case.beats is not None:
            found["beats"] /= len(case.beats[0])
        return {
            "tool": tool,
            "rival": label,
            "seed": seed,
            **found,
            "wrong": wrong,
            "warned": warned,
        }

    label, X = (rival := rival_of(name, case)), case.X
    if outliers != "none" and not name.startswith(UNORDERED):
        label = f"median filter, {rival}"
        X = np.array([median_filter(channel, FILTER_WIDTHS[outliers]) for channel in X])
    yield row("rival", *RIVALS[rival](X, case.n, seed))

    settings = {"shape": case.shape, "seed": seed}
    solvers = {"auto": rx.Auto(case.X, case.n, **settings)}
    if case.assume:
        solvers["auto, declared"] = rx.Auto(case.X, case.n, assume=case.assume, **settings)
    solvers["rgmca"] = rx.RGMCA(case.X, case.n, **settings).skip_fit_check()
    for tool, solver in solvers.items():
        result = solver.forget_history().run()
        warned = None if tool == "rgmca" else "fit_warning" in result.attrs
        yield row(tool, result["mixing"].values, result["sources"].values, warned)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--cases", default="", help="a pattern that their names must match")
    parser.add_argument("--out", type=Path, default=TABLE)
    arguments = parser.parse_args()
    rows = []
    for (name, outliers), make in recordings().items():
        if re.search(arguments.cases, name):
            for seed in range(arguments.first_seed, arguments.first_seed + arguments.trials):
                case = make(seed)
                about = {"recording": name, "measured": name in MEASURED}
                about["nonnegative"] = case.kind == "spectra"
                rows += [
                    about | {"outliers": outliers} | r for r in runs(name, outliers, case, seed)
                ]
    table = pd.DataFrame(rows).round(3)
    table.to_csv(arguments.out, index=False)
    ours = table[table["tool"] == "auto"]
    print(pd.crosstab(ours["measured"], [ours["wrong"], ours["warned"]]))


if __name__ == "__main__":
    logging.disable(logging.INFO)
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        main()
