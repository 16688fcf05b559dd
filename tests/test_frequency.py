"""Frequency responses against python-control, SciPy and planted plants."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from rigs import heard, lag, noise, pulse
from scipy import signal

import smm_nbdev as smm
from smm_nbdev.core.errors import collecting
from smm_nbdev.studies.bank import random_case, random_plant

U = np.c_[smm.gaussian(300, rng=0), smm.gaussian(300, rng=1)]
Y = np.c_[lag(U[:, 0], 2, 3) + lag(U[:, 1], -1, 2, 0), 1e3 * lag(U[:, 1], 1, 2, 4)]
Y += noise((300, 2), 0.05) * [1, 1e3]


@pytest.mark.parametrize("method", ["auto", "smm", "mle", "ls", "kernel", "n4sid"])
def test_every_method_agrees_with_python_control_and_the_truth(method):
    found = heard(U, Y, 24, method=method, dt=0.25)[0]
    response = found.frequency_response()
    assert response.value.shape == response.std.shape == (len(response.omega), 2, 2)
    assert response.omega[-1] == pytest.approx(np.pi / 0.25)
    theirs = found.to_control()(np.exp(0.25j * response.omega[::20])).transpose(2, 0, 1)
    np.testing.assert_allclose(response.value[::20], theirs, rtol=1e-7, atol=1e-7)

    truth = signal.freqz(1e3 * lag(pulse(99), 1, 2, 4), 1, 0.25 * response.omega)[1]
    value, std = response.value[:, 1, 1], response.std[:, 1, 1]
    assert np.mean(np.abs(value - truth) < 1.96 * std) > 0.85 and np.median(std) < 50

    axes = found.plot(kind="bode")
    assert axes.shape == (2, 2) and all(len(ax.collections) == 2 for ax in axes.flat)
    np.testing.assert_allclose(axes[1, 0].lines[1].get_ydata(), np.abs(value))
    np.testing.assert_allclose(
        np.exp(1j * np.radians(axes[1, 1].lines[1].get_ydata())), value / np.abs(value)
    )


def test_the_error_of_least_squares_is_the_literal_formula():
    found = smm.estimate(U[:, 0], lag(U[:, 0], 2, 3) + noise(300, 0.05), 30, method="ls")
    response = found.frequency_response()
    F = np.exp(-1j * np.outer(response.omega, np.arange(30)))
    literal = np.sqrt((F @ found.cov @ F.conj().T).diagonal().real)
    assert np.all(response.std > 0.999 * literal) and np.isclose(response.std, literal).mean() > 0.8


@pytest.mark.parametrize("method", ["auto", "ls", "kernel"])
def test_bands_cover_the_whole_response_on_the_bank(method):
    covered = []
    for seed in range(12):
        u, y, h, _, _, offset = random_case(seed)
        with collecting():
            response = smm.estimate(u, y, len(h), method=method, offset=offset).frequency_response()
        truth = signal.freqz(random_plant(seed).impulse_response(2600), 1, response.omega)[1]
        covered.append(np.mean(np.abs(response.value - truth) < 1.96 * response.std))
    assert np.mean(covered) > 0.9


@pytest.mark.parametrize("method", ["auto", "ls", "kernel"])
def test_bands_widen_where_the_input_had_no_power(method):
    u = signal.lfilter(*signal.butter(4, [0.3, 0.6], "bandstop"), smm.gaussian(1000, rng=0))
    found = heard(u, lag(u, 2, 2) + noise(1000, 0.05), 30, method=method)[0]
    below, within, above = found.frequency_response(np.pi * np.array([0.1, 0.45, 0.9])).std
    assert within > 2.5 * max(below, above)


def test_zero_frequency_is_the_gain_also_for_an_integrator():
    u = smm.prbs(400, hold=5)
    found = smm.estimate(u, lag(u, tau=30) + noise(400, 0.02), 5)
    steady = found.frequency_response(0)
    assert steady.value == found.gain and 0.5 < steady.std / found.gain_std < 2
    tank = smm.estimate(u, 0.1 * u.cumsum() + noise(400, 0.02)).frequency_response([0, 0.01])
    assert np.isinf([tank.value[0], tank.std[0]]).all() and abs(abs(tank.value[1]) - 10) < 0.1


def test_a_sharp_resonance_is_on_the_default_grid():
    b, a, u = [0, 0.1], [1, -2 * 0.999 * np.cos(0.5), 0.999**2], smm.gaussian(1500, rng=0)
    response = smm.estimate(u, signal.lfilter(b, a, u) + noise(1500, 0.05)).frequency_response()
    assert np.abs(response.value).max() > 0.97 * abs(signal.freqz(b, a, [0.5])[1])


def test_the_phase_of_a_long_dead_time_does_not_wrap():
    _, axes = plt.subplots(2)
    smm.Estimate(pulse(400, 300), np.zeros((400, 400)), "ls").plot(axes, kind="bode")
    omega, degrees = axes[1].lines[0].get_data()
    np.testing.assert_allclose(degrees, -300 * np.degrees(omega))


def test_an_input_that_never_moved_has_no_band():
    found = heard(np.c_[U[:, 0], 0 * U[:, 0] + 1], lag(U[:, 0]) + noise(300, 0.05))[0]
    std = found.frequency_response().std[:, 0]
    assert np.isfinite(std[:, 0]).all() and np.isinf(std[:, 1]).all()


@pytest.mark.parametrize(
    ("omega", "message"),
    [
        ([7], "Nyquist.*6.28"),
        ([np.nan], "finite"),
        ([], "shape"),
        ([[1]], "shape"),
        (1j, "complex"),
    ],
)
def test_bad_frequencies_are_refused(omega, message):
    with pytest.raises(ValueError, match=message):
        smm.Estimate(pulse(3), np.eye(3), "ls", dt=0.5).frequency_response(omega)
