"""Validation from a moving start, and some steps ahead."""

import numpy as np
import pytest
from rigs import changed, lag, noise, pulse, step
from scipy.signal import lfilter

import smm_nbdev as smm

TRAINING, FRESH = smm.prbs(1500, hold=20), smm.prbs(1300, hold=40, rng=1) + 0.5
PLANTS = {
    "slow": lambda u: lag(u, 2, 150, 12),
    "bell": lambda u: lfilter([0, 0.002], [1, -2 * 0.998 * np.cos(0.05), 0.998**2], u),
    "tank": lambda u: lag(u, 0.01, 8, 4).cumsum(),
}


@pytest.mark.parametrize("name", PLANTS)
def test_a_slow_plant_is_scored_from_its_first_sample(name):
    plant = PLANTS[name]
    found = smm.estimate(TRAINING, 20 + plant(TRAINING) + noise(1500, 0.01))
    u, clean = FRESH[1000:], 20 + plant(FRESH)[1000:]
    y = clean + noise(300, 0.01, 1)
    report = found.validate(u, y, skip=0)
    assert len(report.measured) == 300 and report.moving_start and "mid-run" in repr(report)
    assert report.fit > smm.fit_percent(y, clean) - 2
    naive = found.validate(u, y, skip=0, at_rest=True)
    np.testing.assert_array_equal(naive.predicted, found.predict(u))
    assert naive.fit < report.fit - 20


def exact(gain=2.0):
    return smm.Estimate(lag(pulse(500), gain, 60), np.zeros((500, 500)), "ls")


def test_a_record_from_rest_is_scored_as_released():
    u = FRESH[:300]
    y = lag(u, 2, 60) + noise(300, 0.02)
    for skip, first in (None, 150), (0, 0), (7, 7):
        report = exact().validate(u, y, skip=skip)
        np.testing.assert_array_equal(report.predicted, exact().predict(u)[first:])
        np.testing.assert_array_equal(report.measured, y[first:])


def test_a_step_that_the_default_would_skip_draws_a_warning():
    u = step(200, 10)
    y = lag(u, 2, 60) + noise(200, 1)
    with pytest.warns(smm.DataWarning, match="moves only in the first 100 samples.*skip=0"):
        exact().validate(u, y)
    assert exact().validate(u, y, skip=0).fit > 95


def test_the_start_does_not_excuse_a_wrong_model():
    y = (lag(FRESH, 2, 60) + noise(1300, 0.02))[1000:]
    right, wrong = (exact(gain).validate(FRESH[1000:], y, skip=0) for gain in (2, 1.2))
    assert right.fit > 90 and wrong.fit < 75 and wrong.white_p < 1e-6


def disturbed(n, seed):
    u = smm.prbs(n, hold=3, rng=seed)
    return u, lag(u) + lfilter([1], [1, -0.9], noise(n, 0.1, seed + 50))


def test_the_error_k_steps_ahead_is_that_of_theory():
    found, (u, y) = smm.estimate(*disturbed(3000, 0)), disturbed(4000, 1)
    for ahead in 1, 3, 10, 10_000:
        report = found.validate(u, y, ahead=ahead)
        theory = 0.1 * np.sqrt((1 - 0.81**ahead) / 0.19)
        assert report.residuals.std() == pytest.approx(theory, rel=0.08)
        assert f"{ahead}-step fit" in repr(report) and (report.white_p > 0.001) == (ahead == 1)

    before, after = (found.validate(u, x, skip=0, ahead=5) for x in (y, changed(y, 3000, 9)))
    assert np.flatnonzero(np.abs(after.predicted - before.predicted) > 1e-9)[0] == 3005


@pytest.mark.parametrize("options", [{"ahead": 0}, {"ahead": 1.5}, {"at_rest": "yes"}])
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        exact().validate(FRESH, FRESH, **options)
