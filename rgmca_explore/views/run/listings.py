"""Each method's steps as a short listing, true to the options and the domain that it runs with."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ...solvers import METHODS, Solver
from ...solvers.registry import on_coefficients
from .. import style

Options = Mapping[str, Any]

DOMAINS = {"wavelet": "wavelet", "dct": "DCT"}
#: Begins the words beside a line that the method's authors do not have.
OURS = "<b>ours</b>"
_FITS = ("fit", "repair")


class Line(NamedTuple):
    """A line of a listing. It is marked after the events that it names."""

    depth: int
    formula: str
    words: str = ""
    events: tuple[str, ...] = ()


_RANDOM = Line(0, "A at random", "start", ("start",))
_SETTLE = Line(0, "<b>until</b> A settles")
_DESPIKE = Line(0, "O ← entries unlike their neighbours", "", ("outliers",))
_DENSE = Line(0, "S is dense: lower λ to the noise", OURS, ("dense",))


def listing(about: Mapping[str, Any]) -> tuple[str, list[Line]]:
    """The title and the lines for a state with these attributes."""
    name, transform = str(about.get("method", "")), about.get("transform")
    method = METHODS.get(name)
    title = f"The steps of {style.short(method.label if method else name, 30)}"
    if method and transform and not method.framed:
        return title, _in_domain(method, DOMAINS.get(transform, ""))
    if method and method.origin != "user":
        options = method.Options().to_dict() | json.loads(about.get("options", "{}"))
        lines = _scaling(options) + _LISTINGS[name](options)
        title = _TITLES.get(name, title)
    else:
        lines = _unknown()
    dense = [_DENSE] if about.get("event") == "dense" else []
    parts = "A, S, O" if not method or (method.robust and name != "beta-ica") else "A, S"
    return title, [*lines, *dense, Line(0, f"<b>return</b> {parts}", "", ("done",))]


def _scaling(options: Options) -> list[Line]:
    line = Line(0, "centre and scale each channel", OURS, ("start",))
    return [line] if options.get("standardise") else []


def _inner(options: Options, data: str, W: str = "", *weighing: Line) -> list[Line]:
    repair = Line(2, "repair lost columns", OURS, ("repair",))
    return [
        Line(1, "<b>for</b> j = 1 … J, lowering λ", "inner loop"),
        Line(2, f"S ← soft(pinv(A) {data}, λ)", "keep peaks", _FITS),
        *weighing,
        Line(2, f"A ← {data}{W} pinv(S{W})", "refit", _FITS),
        *([repair] if options.get("repair") else []),
    ]


def _rgmca(options: Options) -> list[Line]:
    power = options.get("weight_power", 0)
    W = {0: "", 2: "W"}.get(power, f"W<sup>{power / 2:g}</sup>")
    outliers = Line(1, "O ← soft(X − AS, α)", "keep misfits", ("outliers",))
    if options.get("give_back"):
        outliers = Line(1, "O ← soft(X − AS′, α)", f"{OURS}: S′ has λ back", ("outliers",))
    weights = Line(1, "W ← 1 / (ε + ‖O‖<sub>1</sub>)", "distrust them", ("outliers",))
    return [
        Line(0, "A at random, O ← peaks of X", "start", ("start",)),
        Line(0, "<b>for</b> k = 1 … K, lowering α", "outer loop"),
        *_inner(options, "(X − O)", W),
        outliers,
        *([weights] if power else []),
    ]


_AMCA_WEIGHTS = Line(2, "W ← 1 / √(ε + ‖S‖<sub>q</sub>)", "favour lone peaks", _FITS)


def _gmca(options: Options) -> list[Line]:
    return [_RANDOM, _SETTLE, *_inner(options, "X")]


def _amca(options: Options) -> list[Line]:
    return [_RANDOM, _SETTLE, *_inner(options, "X", "W", _AMCA_WEIGHTS)]


def _ramca(options: Options) -> list[Line]:
    return [
        Line(0, "A at random, O ← 0", "start", ("start",)),
        Line(0, "<b>until</b> O and A settle"),
        Line(1, "A at random again", f"{OURS}: kept if no worse"),
        *_inner(options, "(X − O)", "W", _AMCA_WEIGHTS),
        Line(1, "suspect samples that fire many sources", "", ("outliers",)),
        Line(1, "and those outside the span of A", OURS, ("outliers",)),
        Line(1, "add those that fit worst to O; release the cleared", "", ("outliers",)),
    ]


def _pcp_gmca(options: Options) -> list[Line]:
    pursuit = Line(0, "X ≈ low rank + sparse O", "PCP", ("outliers",))
    return [_RANDOM, pursuit, _SETTLE, *_inner(options, "(X − O)")]


def _beta_ica(options: Options) -> list[Line]:
    search = Line(1, "raise β while that helps", OURS)
    return [
        _RANDOM,
        Line(0, "reduce X to n directions"),
        _SETTLE,
        Line(1, "W ← likelihood<sup>β</sup>", "doubt the unlikely", ("fit",)),
        Line(1, "lower the β-divergence", "refit A", ("fit",)),
        *([search] if options["beta"] is None else []),
    ]


def _entrywise(options: Options) -> list[Line]:
    again = Line(0, "in doubt, refine rGMCA's A too", "keep the best", ("restart",))
    return [
        _RANDOM,
        Line(0, "A ← directions that samples share", "", ("consensus",)),
        _SETTLE._replace(words="refine"),
        Line(1, "weigh each entry by its misfit", "", ("fit",)),
        Line(1, "S ← weighted fit, sample by sample", "", ("fit",)),
        Line(1, "A ← weighted fit, row by row", "", ("fit",)),
        *([again] if options["second_start"] else []),
        Line(0, "O ← misfits; flag lost samples", "", ("outliers",)),
    ]


def _ica(options: Options) -> list[Line]:
    return [
        Line(0, "reduce X to n directions", "", ("start",)),
        Line(0, "A at random, within them", "start", ("start",)),
        Line(0, "<b>until</b> S is most independent"),
        Line(1, "S ← X, unmixed", "no threshold", ("fit",)),
        Line(1, "is each source peaked or flat?", "", ("fit",)),
        Line(1, "turn A to make S likelier", "Picard", ("fit",)),
    ]


def _nonnegative(options: Options) -> list[Line]:
    return [
        Line(0, "O ← outliers", "as auto does", ("start", "consensus", "restart", "outliers")),
        Line(0, "take the geometry that is assumed, or guess one", "", ("choice",)),
        Line(0, "<b>for</b> each column of A, in turns"),
        Line(1, "find what the others explain least", "", ("fit",)),
        Line(1, "column ← mean of those points", "purest", ("fit",)),
        Line(0, "move A to where S is sparsest", "if still ≥ 0", ("sharpening",)),
        Line(0, "A ← max(A, 0); fit S ≥ 0", "", ("clipping",)),
    ]


def _auto(options: Options) -> list[Line]:
    return [
        _RANDOM,
        Line(0, "<b>if</b> the background is white noise"),
        Line(1, "run rGMCA entrywise", "", ("entrywise",)),
        Line(1, "<b>if</b> S is sparse, go to return", "", ("kept",)),
        _DESPIKE,
        Line(0, "on X − O, try ICA and sparsity, or the geometries if X ≥ 0", "", ("fit",)),
        Line(0, "keep the S that is shortest to describe, or ≥ 0", "", ("choice",)),
    ]


def _unknown() -> list[Line]:
    return [
        Line(0, "start", "", ("start",)),
        Line(0, "update A", "", _FITS),
        Line(0, "update O", "", ("outliers",)),
    ]


def _in_domain(method: type[Solver], domain: str) -> list[Line]:
    """Under a transform O is found first, so a simpler method may run on the coefficients."""
    inside, data = on_coefficients(method), "X − O" if method.robust else "X"
    label = style.short(inside.label, 30)
    working = (*_FITS, "outliers", "consensus", "restart")
    return [
        _RANDOM,
        *([_DESPIKE._replace(words=OURS, events=("cleaning",))] if method.robust else []),
        Line(0, f"C ← {domain} details of {data}", OURS, ("cleaning",)),
        _SETTLE,
        Line(1, f"a step of {label} on C", "refit A" if inside is method else OURS, working),
        Line(0, f"S from {data}, with λ at the noise", "as samples", ("finishing",)),
        Line(0, f"<b>return</b> A, S{', O' * method.robust}", "", ("done",)),
    ]


_LISTINGS: dict[str, Callable[[Options], list[Line]]] = {
    "rgmca": _rgmca,
    "rgmca-published": _rgmca,
    "nrgmca": _rgmca,
    "gmca": _gmca,
    "amca": _amca,
    "ramca": _ramca,
    "pcp-gmca": _pcp_gmca,
    "beta-ica": _beta_ica,
    "rgmca-entrywise": _entrywise,
    "ica": _ica,
    "nonnegative": _nonnegative,
    "auto": _auto,
}
_TITLES = {
    "rgmca": "Algorithm 1, with our changes",
    "rgmca-published": "Algorithm 1, as printed",
    "nonnegative": "The non-negative method",
    "auto": "The automatic method",
}
