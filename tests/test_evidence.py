"""In "auto" an assumption is a candidate, and the data decide. Any warning fails a test."""

import pickle

import numpy as np
import pytest
from rigs import has_gain, lag, noise, pulse, step
from scipy.signal import lfilter

import smm_nbdev as smm
from smm_nbdev.core.errors import collecting

U = smm.prbs(500, hold=5, rng=3)


def test_a_simple_plant_gets_one_gain_in_its_own_units():
    found = smm.estimate(40 + 8 * U, 300 + lag(8 * U, -0.7, 14, 3) + noise(500, 0.1), dt=0.5)
    for estimate in found, pickle.loads(pickle.dumps(found)):
        process = estimate.process_model()
        assert process.gain == pytest.approx(estimate.gain, rel=1e-9) and not process.problem
    assert has_gain(found, -0.7, 0.01) and process.time_constants == pytest.approx((7,), rel=0.03)
    rise = 1 - np.exp(-(0.5 * np.arange(len(found.h)) - process.dead_time).clip(0) / 7)
    assert np.abs(found.h.cumsum() + 0.7 * rise).max() < 0.01
    assert found.process_model(form="second order").form == "second order"


def test_the_error_bars_of_a_simple_plant_match_its_errors():
    h, scores = lag(pulse(60), 2, 12, 2), []
    for seed in range(12):
        found = smm.estimate(U, lag(U, 2, 12, 2) + noise(500, 0.05, seed), 60)
        scores.append((found.h - h)[4:] / found.std[4:])
    assert 0.5 < np.sqrt(np.mean(np.square(scores))) < 1.4


def test_a_second_mode_that_the_log_shows_is_not_simplified_away():
    echo = lag(U, 2, 12, 2) + lag(U, 0.2, 3, 40)
    found = smm.estimate(U, echo + noise(500, 0.03))
    assert found.details.startswith("a model average") and has_gain(found, 2.2, 0.05)


@pytest.mark.parametrize("n_inputs", [1, 2])
def test_a_plant_that_is_still_moving_when_it_is_stepped(n_inputs):
    u = np.c_[step(500, 12, after=1), step(500, 300, after=1)][:, :n_inputs]
    y = lag(u @ [1, 0.5][:n_inputs], 3, 60, 4) + 2 * np.exp(-np.arange(500) / 60)
    found = smm.estimate(u, y + noise(500, 0.01))
    assert np.ravel(found.gain) == pytest.approx([3, 1.5][:n_inputs], rel=0.03)


@pytest.mark.parametrize(("n_samples", "n_inputs"), [(400, 1), (5000, 1), (1500, 2)])
def test_an_integrator_behind_a_lag(n_samples, n_inputs):
    u = np.random.default_rng(4).choice([-1.0, 1], (n_samples // 5, n_inputs)).repeat(5, axis=0)
    y = np.cumsum(lag(u @ [1, -0.6][:n_inputs], 0.04, 8, 3)) + noise(n_samples, 0.05)
    assert np.ravel(smm.estimate(u, y).gain).tolist() == [np.inf, -np.inf][:n_inputs]


def test_an_input_that_shares_a_cause_with_the_disturbance_keeps_its_feedthrough():
    cause = noise(1500, 1, 1)
    u = lfilter([1], [1, -0.98], noise(1500, 1, 2) + np.r_[0, cause[:-1]])
    b, a = [1, -0.9], [1, -0.8]  # h[0] is large, and the other coefficients are negative
    found = smm.estimate(u, lfilter(b, a, u) + 1.5 * cause, 20)
    assert "feedback" in dict(found.remarks)
    assert found.h[0] == pytest.approx(1, abs=0.15)


def test_a_controller_whose_law_cannot_be_seen_lends_the_plant_no_feedthrough():
    plant, law = ([0, 0, 0.2], [1, -0.9]), ([1.05, -1], [1, -1])
    poles = np.convolve(law[0], plant[0]) + np.r_[np.convolve(law[1], plant[1]), 0]
    v = lfilter([1], [1, -0.9], noise(3000, 0.3, 1))
    u = lfilter(np.convolve(law[0], plant[1]), poles, noise(3000, 0.7, 2) - v)
    found = smm.estimate(u, lfilter(*plant, u) + v, 20)
    assert found.h[0] == 0 and abs(found.gain - 2) < 3 * found.gain_std


@pytest.mark.parametrize("seed", range(3))
def test_a_mild_nonlinearity_makes_no_resonance(seed):
    u = np.repeat([0, 1, 0.2, 0.8], [20, 180, 150, 150])
    linear = lag(lag(u, 1, 70, 0), 1, 9, 2)
    found = smm.estimate(u, linear - 0.15 * linear**2 + noise(500, 0.002, seed))
    response = np.abs(found.frequency_response(np.linspace(0.002, 1, 3000)).value)
    assert np.all(response < 1.1 * np.minimum.accumulate(response) + 0.02 * found.gain)


def test_the_order_of_the_inputs_does_not_matter():
    u = np.random.default_rng(8).choice([-1.0, 1], (80, 3)).repeat(3, axis=0)
    y = lag(u[:, 0], 1, 6, 3) + lag(u[:, 1], -2, 2, 0) + lag(u[:, 2], 0.4, 6, 1) + noise(240, 0.1)
    straight, turned = smm.estimate(u, y, 25), smm.estimate(u[:, [2, 0, 1]], y, 25)
    assert np.abs(turned.h - straight.h[:, :, [2, 0, 1]]).max() < 0.01 * straight.std.max()


def test_a_long_dead_time_in_a_log_that_starts_in_mid_run():
    u = np.random.default_rng(2).choice([-1.0, 1], 90).repeat(100)
    found = smm.estimate(u[3000:], lag(u, 2, 40, 1500)[3000:] + noise(6000, 0.05))
    assert has_gain(found, 2, 0.02)
    assert found.process_model().dead_time == pytest.approx(1500, abs=1)


def test_a_nonlinear_tank_gets_no_endless_swing():
    """A slow oscillation with a free start can fit the nonlinearity, and reverse the gain."""
    rng = np.random.default_rng([0, 5])
    hold = rng.integers(8, 30)
    u = rng.uniform(0, 100, 250 // hold + 1).repeat(hold)[:175]
    leak = lfilter([0.0004], [1, -0.995], rng.standard_normal(250))
    y, upper, lower = np.zeros(len(u)), 0.0, 0.0
    for t, inflow in enumerate(0.002 * (u + 30) + leak[:175]):
        y[t], upper = lower, upper + inflow - 0.08 * upper**0.5
        lower += 0.08 * upper**0.5 - 0.1 * lower**0.5
    with collecting():
        found = smm.estimate(u, y + 0.004 * np.ptp(y) * rng.standard_normal(len(u)))
    assert 0.024 < found.gain < 0.104  # the true gain is 0.0008·(u + 30)
