import numpy as np
import pytest

import rgmca_explore as rx
from benchmarks import cases
from rgmca_explore.numerics import despiking
from rgmca_explore.numerics.despiking import spikes
from rgmca_explore.numerics.imputation import Gaussian


def share_left(clean, O):
    X = clean - clean.mean(axis=1, keepdims=True) + O
    return np.sum((spikes(X) - O) ** 2) / np.sum(O**2)


@pytest.mark.parametrize("make", [cases.waves, cases.rhythms, cases.bands])
def test_spikes_go_and_clean_data_stay(make):
    case = make(0)
    X = case.X - case.X.mean(axis=1, keepdims=True)
    assert np.sum(spikes(X) ** 2) < 1e-3 * np.sum(X**2)
    assert share_left(X, cases.spiked(case, 0).X - case.X) < 0.01


def test_bursts_in_every_channel():
    problem = rx.simulate(family="photos", pattern="bursts")
    O = problem.outliers.values
    assert share_left(problem.observations.values - O, O) < 0.02


def test_whole_samples_among_single_entries():
    problems = [rx.simulate(family="instruments", pattern="mixed", seed=s) for s in range(5)]
    left = [share_left((p.observations - p.outliers).values, p.outliers.values) for p in problems]
    assert np.median(left) < 1e-3


def test_a_rare_source_is_no_burst():
    case, rng = cases.rhythms(0), np.random.default_rng(0)
    rare = np.zeros(case.X.shape[1])
    rare[3000:3200] = 10 * np.hanning(200) * np.sin(np.arange(200) / 3)
    event = np.outer(rng.standard_normal(6), rare)
    assert np.sum(spikes(case.X + event) ** 2) < 0.01 * np.sum(event**2)


def test_a_long_recording_is_cut_into_parts(monkeypatch):
    monkeypatch.setattr(despiking, "PART_ENTRIES", 10_000)
    monkeypatch.setattr(despiking, "PROBE_SAMPLES", 2000)
    case = cases.rhythms(0)
    assert len(list(despiking.spikes_by_part(case.X))) == 3
    assert share_left(case.X, cases.spiked(case, 0).X - case.X) < 0.01


@pytest.mark.parametrize("make", [cases.waves, cases.walks, cases.bands, cases.scene])
def test_outliers_that_last_a_few_samples(make):
    case = make(0)
    spread = case.X.std(axis=1, keepdims=True)
    assert share_left(case.X / spread, (cases.bumped(case, 0).X - case.X) / spread) < 0.1


def test_sharp_peaks_stay():
    X = rx.simulate(family="nmr", outlier_share=0).observations.values
    assert not spikes(X).any()


def test_heartbeats_stay(shared_data):
    assert not rx.separate(cases.ecg(0).X, 6, method="auto").outliers.any()


def test_bright_samples_in_no_order_stay_even_under_a_spike():
    rng = np.random.default_rng(0)
    clean = rng.dirichlet(np.ones(3), 16) @ rng.lognormal(0, 1.5, (3, 4000))
    clean *= rng.normal(1, 0.03, clean.shape)
    X = cases.spiked(cases.Case(clean, 3, kind="spectra"), 0).X
    error = X - spikes(X - np.median(X, axis=1, keepdims=True)) - clean
    assert np.sum(error**2) < 0.01 * np.sum(clean**2)


@pytest.mark.parametrize("rate", [0.02, 0.3])
def test_low_counts_and_nearly_silent_channels_stay(rate):
    rng, light = np.random.default_rng(0), cases.scene(0).X.clip(0)
    counts = rng.poisson(rate * light / light.mean())
    counts[:2] = 0
    counts[0, [5, 900]], counts[1, 77] = (9, 2), 1
    assert np.abs(rx.Auto(counts, 4).silence().run().outliers).sum() < 0.01 * counts.sum()


def test_imputed_entries_are_the_conditional_means():
    rng = np.random.default_rng(0)
    Y = cases.walks(0).X[:, :200]
    model, unknown = Gaussian.fit(Y), rng.random(Y.shape) < 0.2
    unknown[:, 100:110] = True
    filled = model.impute(Y * ~unknown, unknown)
    np.testing.assert_array_equal(filled[~unknown], Y[~unknown])
    np.testing.assert_allclose(model.errors(filled)[unknown], 0, atol=1e-6)
