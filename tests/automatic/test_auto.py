"""The automatic method, with no other option. benchmarks/recordings.py runs more seeds."""

from functools import partial

import numpy as np
import pytest
import xarray as xr

import rgmca_explore as rx
from benchmarks import cases
from rgmca_explore.solvers import METHODS


def separated(case, **settings):
    return rx.separate(case.X, case.n, method="auto", shape=case.shape, **settings)


def check(case, angle, r):
    result = separated(case)
    found = case.measure(result.mixing.values, result.sources.values)
    assert found.get("angle", 0) < angle and found["r"] > r
    assert "fit_warning" not in result.attrs


@pytest.mark.parametrize(
    ("make", "angle", "clean_r", "spiked_r"),
    [
        pytest.param(partial(cases.sounds, 3), 1.5, 0.99, 0.97, id="3 sounds"),
        pytest.param(partial(cases.sounds, 5), 1.5, 0.99, 0.97, id="5 sounds"),
        (cases.raman, 2.5, 0.99, 0.99),
        (cases.infrared, 8, 0.97, 0.97),
        (cases.samson, 7, 0.89, 0.89),
        pytest.param(partial(cases.eeg, 20), 90, 0.98, 0.95, id="eeg"),
    ],
)
def test_measured_recordings(shared_data, make, angle, clean_r, spiked_r):
    check(case := make(7), angle, clean_r)
    check(cases.spiked(case, 7), angle, spiked_r)


def test_a_nearly_singular_mixture_of_sounds_keeps_its_columns(shared_data):
    case = cases.sounds(3, 100)
    assert rx.metrics.angles(separated(case).mixing, case.A).max() < 1.5


def test_the_blink_in_spite_of_electrode_pops(shared_data):
    check(cases.popped(cases.eeg(20, 0), 7), 90, 0.95)


def test_the_ecg_keeps_its_beats_and_its_peaks(shared_data):
    clean = cases.ecg(0)
    result = separated(glitched := cases.spiked(clean, 7))
    assert cases.beats_found(result.sources.values) >= 20
    error = glitched.X - result.outliers.values - clean.X
    assert 10 * np.log10(np.sum(clean.X**2) / np.sum(error**2)) > 25


@pytest.mark.parametrize(
    "make",
    [
        cases.waves,
        *(partial(cases.drawn, *kind) for kind in [("laplace", 4), ("laplace", 8), ("uniform", 4)]),
        cases.rhythms,
        cases.walks,
        cases.bands,
        cases.scene,
        cases.shares,
    ],
)
def test_simulated_recordings(make):
    check(case := make(7), 5, 0.98)
    check(cases.spiked(case, 7), 5, 0.9)


@pytest.mark.parametrize(
    ("make", "words", "domain"),
    [
        (cases.simulated, "entrywise method", "samples"),
        (partial(cases.drawn, "uniform", 4), "Chose ICA", "samples"),
        (cases.rhythms, "Chose sparsity in block cosines", "dct"),
        (cases.walks, "steps between samples", "wavelet"),
        (cases.scene, "Guessed 'pure-samples'", "samples"),
    ],
)
def test_it_says_what_it_chose_and_why(make, words, domain):
    attrs = separated(make(0)).attrs
    assert words in attrs["choice"] and "because" in attrs["choice"]
    assert attrs["domain"] == domain


def test_sparse_data_get_the_entrywise_answer():
    problem = rx.simulate(seed=3)
    auto, named = (rx.separate(problem, 8, method=name) for name in ("auto", "rgmca-entrywise"))
    xr.testing.assert_allclose(auto.mixing, named.mixing)


def test_the_steps_show_it_choosing():
    states = METHODS["auto"](cases.waves(0).X, 3)
    notes = [state.note.split()[:2] for state in states if state.event == "choice"]
    assert notes[:2] == [["Trying", "ICA,"], ["Trying", "sparsity"]] and notes[2][0] == "Chose"


def test_a_transform_that_is_asked_for_is_used():
    assert separated(cases.rhythms(0), transform="wavelet").attrs["domain"] == "wavelet"


@pytest.mark.parametrize("seed", [4, 5])
def test_pure_tones_are_separated_to_the_noise(seed):
    concert = rx.simulate(family="instruments", pattern="scattered", n_samples=16_000, seed=seed)
    assert rx.score(rx.separate(concert, 3, method="auto"), concert).angle.max() < 0.1


def test_pictures_keep_their_brightness():
    problem = rx.simulate(family="photos", pattern="bursts")
    assert rx.score(rx.separate(problem, 3, method="auto"), problem).sdr.min() > 20


def test_the_choice_survives_saving(tmp_path):
    result = separated(cases.waves(0))
    rx.save(result, tmp_path / "result.nc")
    assert rx.load(tmp_path / "result.nc").attrs["choice"] == result.attrs["choice"]
