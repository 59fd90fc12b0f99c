"""What the user declares, and what is guessed for non-negative data without it."""

import numpy as np
import pytest

import rgmca_explore as rx
from benchmarks import cases


def run(case, method="auto", **options):
    result = rx.separate(case.X, case.n, method=method, shape=case.shape, **options)
    return result, case.measure(result.mixing.values, result.sources.values)


@pytest.mark.parametrize(
    ("name", "angle"),
    [
        ("Jasper Ridge", 12),
        ("Tissues", 8),
        ("Amino acids", 3),
        ("Raman sugars", 1),
        ("Infrared", 6),
    ],
)
def test_measured_recordings_with_spikes(shared_data, name, angle):
    case = cases.spiked(cases.MEASURED[name](7), 7)
    result, found = run(case, assume=case.assume)
    assert found["angle"] < angle and "fit_warning" not in result.attrs


@pytest.mark.parametrize("method", ["auto", "nonnegative"])
def test_shares_sum_to_one_and_a_dark_material_is_a_corner(method):
    case = cases.shares(0)
    A = case.A * [1, 1, 1, 0.02]
    X = A @ case.S + np.random.default_rng(0).normal(0, 0.003, case.X.shape)
    result, found = run(case._replace(X=X, A=A), method, assume="sum-to-one")
    assert found["r"] > 0.99 and result.attrs["assume"] == "sum-to-one"
    np.testing.assert_allclose(result.sources.sum("source"), 1)
    assert result.sources.min() >= 0 and result.residual.std() < 0.005


def test_pure_channels_need_no_pure_sample():
    case = cases.designed(0)
    assert run(case, assume="pure-channels")[1]["angle"] < 1
    assert run(case, assume="pure-samples")[1]["angle"] > 15


def test_a_guess_that_matters_is_named_and_warns():
    with pytest.warns(rx.FitWarning, match="assume='pure-samples'.*assume='pure-channels'"):
        result, _ = run(cases.designed(0))
    assert "Guessed 'pure-samples'" in result.attrs["choice"] and "assume" not in result.attrs


def test_independence_can_be_declared_whatever_the_sign():
    assert "ICA" in run(cases.bands(0), assume="independent")[0].attrs["choice"]


def test_a_declaration_that_cannot_hold_warns():
    with pytest.warns(rx.FitWarning, match="often negative"):
        run(cases.waves(0), assume="pure-samples")


@pytest.mark.parametrize("assume", [None, "pure-samples", "sum-to-one", "pure-channels"])
def test_a_channels_units_change_nothing(assume):
    X, gains = cases.designed(1).X, np.geomspace(1e-6, 1e6, 20)[:, None]
    plain, scaled = (rx.Auto(data, 3, assume=assume).silence().run() for data in (X, X * gains))
    assert rx.metrics.angles(scaled.mixing.values / gains, plain.mixing).max() < 0.01


def test_an_unknown_assumption_lists_the_known_ones():
    with pytest.raises(ValueError, match="Did you mean 'sum-to-one'"):
        run(cases.shares(0), assume="sum to one")


def test_one_channel_on_a_level_does_not_make_signals_non_negative():
    case = cases.rhythms(0)
    X = np.vstack([case.X, 36 + case.X[0] / 100 + np.random.default_rng(0).normal(0, 1e-4, 6000)])
    assert "Guessed" not in rx.separate(X, 4, method="auto").attrs["choice"]


@pytest.mark.parametrize("own_noise", [0.01, 0.1])
def test_slow_waves_on_a_level_are_signed_even_with_no_spare_channel(own_noise):
    case = cases.waves(1, own=own_noise)
    assert run(case._replace(X=case.X + 10))[1]["r"] > 0.98


def test_a_scene_needs_neither_its_shape_nor_spare_channels(shared_data):
    assert run(cases.samson(0)._replace(shape=None))[1]["angle"] < 7
    case = cases.scene(0)
    assert run(case._replace(X=case.X[5::10], A=case.A[5::10]))[1]["angle"] < 7


def test_a_signed_source_under_positive_ones(shared_data):
    result = rx.Auto((case := cases.MEASURED["Microwave sky"](0)).X, 3, shape=case.shape)
    result = result.silence().run()
    assert not case.is_wrong(case.measure(result.mixing.values, result.sources.values))
