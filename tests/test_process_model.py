"""Process models against planted continuous plants, which SciPy simulates."""

import dataclasses
import re
from datetime import timedelta

import control
import numpy as np
import pytest
from rigs import changed, heard, lag, noise, step, under_control
from scipy import signal

import smm_nbdev as smm
from smm_nbdev.cli import main
from smm_nbdev.core.errors import ExcitationError, collecting
from smm_nbdev.data.dataset import Dataset, Experiment, standardise
from smm_nbdev.data.miso import MisoData
from smm_nbdev.estimators.form_search import fit_forms
from smm_nbdev.estimators.process import ProcessData, standard_errors
from smm_nbdev.models.forms import FORMS

STEP, PRBS = step(240, 20, 30, 50), smm.prbs(900, hold=7)
PLANTS = {  # form, denominator, time constants, damping
    "lag": ("first order", [60, 1], [60], None),
    "two lags": ("second order", [1200, 80, 1], [60, 20], 80 / 2 / 1200**0.5),
    "ringing": ("second order", [400, 12, 1], [20, 20], 0.3),
    "tank": ("integrating", [1, 0], [], None),
    "servo": ("integrating with a lag", [60, 1, 0], [60], None),
}


def sampled(u, below, gain=-1.5, dead_time=12.6, above=(1,)):
    """The plant's output every 2 s, from a simulation on a grid of 0.2 s."""
    fine = np.r_[np.zeros(round(dead_time / 0.2)), np.repeat(u, 10)][: 10 * len(u)]
    plant = gain * np.array(above), below
    return signal.lsim(plant, fine, 0.2 * np.arange(len(fine)), interp=False)[1][::10]


def numbers(x):
    return np.array([x.gain, *x.time_constants, x.dead_time, *([x.damping] if x.damping else [])])


def agrees(model, truth, within=0.05):
    """The errors admit the truth, and the first two are no wider than `within` of it."""
    errors = numbers(model.std)
    is_near = np.all(np.abs(numbers(model) - truth) < 3.5 * errors)
    return is_near and np.all(errors[:2] < within * np.abs(truth[:2]))


@pytest.mark.parametrize("test", ["step", "mid-run"])
@pytest.mark.parametrize("name", PLANTS)
def test_each_form_is_found_with_its_numbers_and_exported(name, test):
    form, below, lags, damping = PLANTS[name]
    u, first = (STEP - 30, 0) if test == "step" else (PRBS, 400)
    clean = sampled(u, below)
    y = 80 + clean + noise(len(u), 0.01 * np.ptp(clean[first:]))
    model = smm.estimate(u[first:] + 30, y[first:], dt=2.0).process_model()
    assert model.form == form and not model.problem and model.fit > 90
    assert agrees(model, [-1.5, *lags, 12.6, *([damping] if damping else [])], within=0.15)

    planted = {"gain": -1.5, "time_constants": tuple(lags), "damping": damping, "dead_time": 12.6}
    exact = dataclasses.replace(model, **planted)
    system, smooth = exact.to_control(), exact.to_control(pade=6)
    assert system.dt == 2 and "exact" in system.name and "Pade" in smooth.name
    np.testing.assert_allclose(control.forced_response(system, U=u).outputs, clean, atol=1e-6)
    assert smooth(0.05j) == pytest.approx(-1.5 * np.exp(-0.63j) / np.polyval(below, 0.05j))
    assert exact.to_control(pade=0)(0.05j) == pytest.approx(-1.5 / np.polyval(below, 0.05j))


def test_one_step_gives_the_documented_accuracy_and_coverage():
    rng, errors, covered = np.random.default_rng(0), [], []
    for seed in range(20):
        truth = np.array([-1.5, rng.uniform(20, 100), 0.2 * rng.integers(150)])
        y = sampled(STEP - 30, [truth[1], 1], dead_time=truth[2]) + noise(240, 0.3, seed)
        model = smm.estimate(STEP, y, dt=2.0).process_model()
        errors.append(np.abs(numbers(model) - truth) / [1.5, truth[1], 2])
        covered.append(np.abs(numbers(model) - truth) < 1.96 * numbers(model.std))
    assert np.all(np.median(errors, axis=0) < [0.01, 0.03, 0.5]) and np.mean(covered) >= 0.9


U, CLEAN = PRBS[:600], lag(PRBS[:600], tau=10, dead=3)
Y, TRUTH = CLEAN + noise(600, 0.05), [2, 10, 3]
OTHER = smm.prbs(600, hold=4, rng=5)
SLOW = signal.lfilter([0.05], [1, -0.9], noise(600, 1, 7))
LOGS = {
    "drift": (U, Y + np.arange(600) / 200),
    "random walk": (U, Y + noise(600, 0.03, 1).cumsum()),
    "sentinels": (U, changed(Y, [50, 300], -9999)),
    "two experiments": ([U[:250], U[300:] + 5], [Y[:250], Y[300:] - 40]),
    "a second input": (np.c_[U, OTHER], Y + smm.paper_plant().respond(OTHER)),
    "tiny units": (1e-9 * U, 1e-9 * Y),
}


@pytest.mark.parametrize("name", LOGS)
def test_troubles_do_not_move_the_numbers(name):
    assert agrees(heard(*LOGS[name])[0].process_model(), TRUTH)


def test_under_feedback_it_is_the_plant():
    u, y = under_control(smm.prbs(600, hold=30), 2 * SLOW)
    assert agrees(smm.estimate(u, y).process_model(), [2, 5, 2], within=0.1)


def test_slow_residuals_widen_the_errors():
    quiet, slow = (
        smm.estimate(STEP, lag(STEP - 30, 1, 20) + x / x.std() / 5).process_model()
        for x in (noise(240, 1), SLOW[:240])
    )
    assert slow.std.gain > 2.5 * quiet.std.gain


@pytest.mark.parametrize("method", ["smm", "ls", "kernel"])
def test_a_truncated_estimate_still_gives_the_whole_gain(method):
    u = smm.prbs(600)
    found = heard(u, lag(u, tau=10, dead=3) + noise(600, 0.02), 15, method=method)[0]
    assert found.gain < 1.6 and agrees(found.process_model(), TRUTH)


def test_a_truncated_estimate_does_not_excuse_a_wrong_form():
    u = smm.prbs(600)
    found = heard(u, lag(u, 2, 10, 0) + lag(u, 2, 10, 30) + noise(600, 0.02), 15, method="ls")[0]
    with pytest.warns(smm.DataWarning, match="misses"):
        found.process_model()


def test_a_long_log_with_a_late_step():
    u = step(60_000, 52_000)
    found = smm.estimate(u, lag(u, 1, 800, 100) + noise(len(u), 0.7), progress=False)
    assert found.gain == pytest.approx(1, abs=0.01) and agrees(found.process_model(), [1, 800, 100])


@pytest.mark.parametrize("method", ["auto", "ls"])
def test_a_long_quiet_experiment_does_not_crowd_out_the_test(method):
    u, y = [np.zeros(20_000), smm.prbs(600)], [noise(20_000, 0.05, 1), noise(600, 0.05)]
    y[1] += lag(u[1], tau=10, dead=3)
    found = smm.estimate(u, y, 80, method=method, offset=True, progress=False)
    assert agrees(found.process_model(), TRUTH)


def test_an_output_that_moves_in_the_same_row():
    model = smm.estimate(U, lag(U, tau=10, dead=-1) + noise(600, 0.05)).process_model()
    assert agrees(model, [2, 10, -1]) and "same row" in repr(model)
    assert "left out" in model.to_control(pade=2).name


@pytest.mark.parametrize("quantum", [1.5, 4, 4.5])
def test_a_coarse_sensor_is_in_the_errors(quantum):
    y = quantum * np.round(lag(STEP - 30, 1, 15, 4) / quantum)
    with collecting():
        model = smm.estimate(STEP, y).process_model()
    assert model.form == "first order" and agrees(model, [1, 15, 4], within=0.25)


def test_a_second_lag_that_is_not_there_has_modest_errors():
    y = lag(STEP - 30, 1, 30, 8) + noise(240, 0.2)
    model = smm.estimate(STEP, y).process_model(form="second order")
    values, errors = numbers(model)[:4], numbers(model.std)[:4]
    assert np.all(np.abs(values - [1, 30, 0, 8]) < 3 * errors) and np.all(errors < [0.01, 1, 3, 3])


def test_a_lag_within_one_sample_leaves_the_dead_time_open():
    model = smm.estimate(U, sampled(U, [0.05, 1], 1, 13) + noise(600, 0.01), dt=2).process_model()
    assert abs(model.dead_time - 13) <= 1.96 * model.std.dead_time < 4
    jump = smm.estimate(STEP, np.r_[STEP[:7], STEP[:-7]] + noise(240, 0.3)).process_model()
    assert jump.form == "first order" and 6 <= jump.dead_time < 7


def test_a_noise_free_delay_is_of_first_order():
    model = smm.estimate(U, np.r_[0, 0, U[:-2]]).process_model()
    assert model.form == "first order" and 1 <= model.dead_time < 2 and model.std.dead_time < 1


@pytest.mark.parametrize(
    ("y", "form", "reason"),
    [
        (sampled(U, [100, 4, 1]), "first order", "misses"),
        (CLEAN, "integrating", "misses"),
        (lag(U, 1, 2) - lag(U, 1, 20), "second order", "misses"),
        (lag(U, 1, 2) - lag(U, 1, 20), None, "within three standard errors of zero"),
        (lag(U, 1, 2) + lag(U, 1, 2, 25), None, "misses"),
        (np.roll(lag(U, 2, 40, 0), -3), None, "moves before the input"),
        (0 * U, None, "no clear response"),
    ],
)
def test_a_form_that_does_not_fit_warns(y, form, reason):
    found = heard(U, y + noise(600, 0.02))[0]
    with pytest.warns(smm.DataWarning, match=reason):
        model = found.process_model(form=form)
    assert reason in repr(model) and model.form == (form or model.form)
    assert form or "time constant" not in repr(found)


def test_channels_by_name_or_position_and_clear_refusals():
    y = np.c_[lag(OTHER, 1, 3) + noise(600, 0.02, 3), Y]
    record = smm.Record(np.c_[OTHER, U, 0 * U], y, None, ("a", "b", "c"), ("x", "y"))
    found = heard(record)[0]
    model = found.process_model("y", input=1, form="first order")
    assert model.channels == "b -> y" and agrees(model, TRUTH)
    alone = heard(U, Y)[0].process_model(form="first order")
    assert numbers(model.std) == pytest.approx(numbers(alone.std), rel=0.3)
    for arguments, message in [
        ({"output": 2}, "no output 2.*0: 'x', 1: 'y'"),
        ({"input": "z"}, "no input 'z'"),
        ({"input": True}, "no input True"),
        ({"input": "c"}, "shows nothing of c -> x"),
        ({"form": "fourth order"}, "first order"),
    ]:
        with pytest.raises(ValueError, match=message):
            found.process_model(**arguments)
    with pytest.raises(ValueError, match="does not hold them"):
        smm.Estimate(np.ones(3), np.eye(3), "ls").process_model()


def test_the_estimate_keeps_its_own_copy_of_the_log():
    u, y = U.copy(), Y.copy()
    found = smm.estimate(u, y)
    u[:], y[:] = 0, 0
    assert agrees(found.process_model(), TRUTH)


def test_the_summary_has_the_units_of_the_log():
    units = {"input_units": "kg/h", "output_units": "mm", "time_unit": "min"}
    heater, tank = (
        repr(smm.estimate(smm.Record(U, y, 0.05, **units)).process_model())
        for y in (Y, 0.1 * lag(U, 1, 0.01).cumsum() + noise(600, 0.05))
    )
    assert re.search(r"gain +[12][.\d]* ± \S+ mm per kg/h\n", heater)
    assert re.search(r"time constant +0.[45]\d* ± \S+ min\n", heater)
    assert re.search(r"gain +[12][.\d]* ± \S+ mm per kg/h per min\n", tank)


def test_long_times_read_as_hours_and_stay_in_seconds():
    model = smm.estimate(U, Y, dt=timedelta(hours=2)).process_model()
    assert agrees(model, [2, 72_000, 21_600])
    formula = re.search(r"exp\(-(\S+) s\) / \((\S+) s \+ 1\), with time in h", repr(model))
    assert [float(x) for x in formula.groups()] == pytest.approx([6, 20], rel=0.05)
    assert re.search(r"time constant +(19|20)[.\d]* ± \S+ h\n", repr(model))


def test_an_inverse_response_is_found_with_its_zero_and_exported(tmp_path, capsys):
    u, above, below = STEP - 30, [-30, 1], [1200, 80, 1]
    clean = sampled(u, below, above=above)
    found = smm.estimate(u, clean + noise(240, 0.05), dt=2.0)
    model = found.process_model()
    form, name = "second order with a zero", "lead time"
    assert model.form == form and not model.problem
    assert agrees(model, [-1.5, 60, 20, 12.6, 80 / 2 / 1200**0.5])
    assert abs(model.lead_time + 30) < 3.5 * model.std.lead_time < 5 and name in repr(found)

    planted = {"gain": -1.5, "time_constants": (60, 20), "damping": 40 / 1200**0.5}
    exact = dataclasses.replace(model, **planted, dead_time=12.6, lead_time=-30)
    exact = dataclasses.replace(exact, std=model.std._replace(lead_time=1))
    assert "-1.5 (-30 s + 1) exp(-12.6 s) / ((60 s + 1) (20 s + 1))" in repr(exact)
    assert re.search(r"lead time +-30.0 ± 1.0 \(an inverse response\)\n", repr(exact))
    assert np.allclose(control.forced_response(exact.to_control(), U=u).outputs, clean, atol=1e-6)
    at_a_frequency = -1.5 * np.polyval(above, 0.05j) * np.exp(-0.63j) / np.polyval(below, 0.05j)
    assert exact.to_control(pade=6)(0.05j) == pytest.approx(at_a_frequency)

    log, report = tmp_path / "log.csv", tmp_path / "report.html"
    np.savetxt(log, np.c_[u, clean + noise(240, 0.05)], delimiter=",", header="u,y", comments="")
    assert main(["estimate", str(log), "--form", form, "--report", str(report)]) == 0
    assert name in capsys.readouterr().out and name in report.read_text(encoding="utf-8")


def test_a_third_pole_is_found():
    below = np.convolve([1200, 80, 1], [6, 1])
    y = sampled(PRBS, below) + noise(900, 1e-4)
    model = smm.estimate(PRBS, y, dt=2.0).process_model()
    assert model.form == "third order" and agrees(model, [-1.5, 60, 20, 6, 12.6, 40 / 1200**0.5])
    assert model.to_control(pade=0).den[0][0] == pytest.approx(below, rel=0.02)


def searched(u, y, bad_rows=()):
    """The fit that `fit_forms` finds with no estimate to help, and its gain in the log's units."""
    log = Experiment.of(1.0 * u[:, None], y[:, None])
    log.bad_rows[list(bad_rows)] = True
    data, u_scale, y_scale = standardise(Dataset.from_experiments([log], offset=True))
    fit = fit_forms(ProcessData(MisoData.of(data)), list(FORMS))
    return fit, fit.gain * y_scale[0] / u_scale[0]


T = np.arange(900)
PWM = 1.0 * (T % 12 < np.repeat([0, 3, 9, 5, 2, 7], 150))
HARD_STARTS = {  # input, disturbance, dead time, first row that is logged
    "PWM": (PWM, 0, 29, 0),
    "hum": (T >= 60, 0.1 * np.sin(0.9 * T), 17, 0),
    "a periodic input": (np.tile(PRBS[:70], 13)[:900], 0, 23, 150),
    "a late response": (T >= 30, 0, 700, 0),
    "a late response in mid-run": (PRBS, 0, 250, 100),
    "still cooling": (T >= 8, np.exp(-T / 40), 6, 0),
}


@pytest.mark.parametrize("name", HARD_STARTS)
def test_the_search_needs_no_start(name):
    u, disturbance, dead, first = HARD_STARTS[name]
    y = lag(1.0 * u, 2, 40, dead) + disturbance + noise(900, 0.005)
    fit, gain = searched(u[first:], y[first:])
    assert fit.plant.name == "first order" and gain == pytest.approx(2, rel=0.03)
    assert fit.plant.dead_time == pytest.approx(dead, abs=1)


@pytest.mark.parametrize(
    ("form", "lead", "below"),
    [
        ("second order with a zero", 150, [1200, 80, 1]),
        ("third order with a zero", -40, [8000, 1200, 60, 1]),
        ("integrating with a lag and a zero", -25, [20, 1, 0]),
    ],
)
def test_a_zero_is_found_in_mid_run(form, lead, below):
    clean = sampled(PRBS, below, above=[lead, 1])[200:]
    fit, _ = searched(PRBS[200:], clean + noise(700, 0.01 * signal.detrend(clean).std()))
    assert fit.plant.name == form and fit.plant.leads() == pytest.approx([lead / 2], rel=0.1)


@pytest.mark.parametrize(("hold", "tau"), [(1, 2), (900, 700)])
def test_a_long_log_is_searched_in_short_copies_and_fitted_whole(hold, tau):
    u = smm.prbs(9000, hold=hold)
    fit, gain = searched(u, lag(u, 2, tau, 40) + noise(9000, 0.02))
    assert fit.plant.name == "first order" and len(fit.residuals) > 8900
    assert [gain, *fit.plant.numbers()] == pytest.approx([2, 40, tau], rel=0.02)


def test_the_search_copes_with_little_data():
    for u, y, bad_rows in [(U[:12], Y[:12], ()), (U, 0 * U, ()), (U, Y, range(0, 600, 15))]:
        fit, _ = searched(u, y, bad_rows)
        assert np.isfinite(np.hstack(standard_errors(fit))).all()
    with pytest.raises(ExcitationError, match="Too few"):
        searched(U[5:10], Y[5:10])
