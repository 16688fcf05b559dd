"""The checks of linearity and time invariance, and `input_curve=True`."""

import pickle
import re

import numpy as np
import pytest
from scipy.signal import dlsim, lfilter

import smm_nbdev as smm
from smm_nbdev.cli import main
from smm_nbdev.core.errors import collecting

N, TIME = 400, np.arange(400)


def lag(v, pole=0.6):
    """A gain of 2."""
    return lfilter([0, 2 * (1 - pole)], [1, -pole], v, axis=0)


def levels(seed, n=N, hold=8):
    return np.r_[0, -10, 10, np.random.default_rng(seed).uniform(-10, 10, n)].repeat(hold)[:n]


def noise(seed, n=N):
    return 0.2 * np.random.default_rng([seed, 1]).standard_normal(n)


def follow(u, move):
    positions = [0.0]
    for wish in u:
        positions.append(positions[-1] + move(wish - positions[-1]))
    return np.array(positions[1:])


def fit(u, y, **options):
    if options.setdefault("method", "ls") != "auto":
        options |= {"n_lags": options.get("n_lags", 20), "offset": True}
    with collecting():
        return smm.estimate(u, y, progress=False, **options)


def numbers(text):
    return [float(x) for x in re.findall(r"(?<![\w.])-?\d+\.?\d*", text)]


U, SATURATED = levels(0), np.minimum(levels(0), 5)
FAULTS = {  # a phrase of the finding, the output, and the first numbers that it should quote
    "saturate": (lag(SATURATED), [2, 5, 0]),
    "deadband": (lag(U - U.clip(-2, 2)), [4, 0, 2]),
    "input u seems to pass through a curve": (lag(U + 0.03 * U**2), [0.8, -10, 3.2, 10]),
    "clipped": (np.minimum(lag(U), 8), [2, 8, 0]),
    "output y seems to pass through a curve": (lag(U) + 0.015 * lag(U) ** 2, []),
    "backlash": (lag(follow(U, lambda gap: gap - np.clip(gap, -1.5, 1.5))), [3, 2]),
    "stiction": (lag(follow(U, lambda gap: gap * (abs(gap) > 5))), [5]),
    "rate limit": (lag(follow(U, lambda gap: np.clip(gap, -2, 2))), [2]),
}


@pytest.mark.parametrize("phrase", FAULTS)
def test_a_fault_is_named_and_measured(phrase):
    y, planted = FAULTS[phrase]
    checks = fit(U, y + noise(0)).checks
    assert checks["linearity"].passed is False and phrase in checks["linearity"].finding
    assert numbers(checks["linearity"].finding)[: len(planted)] == pytest.approx(planted, abs=0.6)
    assert checks["time invariance"].passed is not False


@pytest.mark.parametrize("method", ["auto", "smm", "n4sid"])
def test_every_method_warns_and_offers_the_remedy(method):
    u = levels(0, hold=1)  # rich enough for every method
    with collecting() as said:
        found = smm.estimate(u, lag(np.minimum(u, 5)) + noise(0), 20, method=method, offset=True)
    assert any("saturate" in x and "input_curve=True" in x for x in said) and found.trust != "yes"


DISTURBANCES = {
    "none": 0 * TIME,
    "drift": 0.05 * TIME,
    "random walk": noise(1).cumsum(),
    "load step": 5.0 * (TIME > 170),
    "hum": np.sin(0.9 * TIME),
    "outliers": 60.0 * np.isin(TIME, [30, 31, 250]),
}


@pytest.mark.parametrize("name", DISTURBANCES)
def test_a_disturbed_linear_plant_is_not_accused(name):
    for seed in range(3):
        found = fit(levels(seed), lag(levels(seed)) + noise(seed) + DISTURBANCES[name])
        assert False not in [check.passed for check in found._assessment.linearity.checks()]


def test_a_few_per_cent_is_a_remark():
    found = fit(U, lag(U + 0.005 * U**2) + noise(0) / 4, method="auto")
    assert found.checks["linearity"].passed and found.trust == "yes"
    assert "slightly nonlinear" in str(found)


def test_two_levels_leave_linearity_untested():
    u = smm.prbs(N, bounds=(40, 60), hold=5)
    found = fit(u, lag(np.minimum(u - 50, 5)) + noise(0))
    assert found.checks["linearity"].passed is None and found.checks["time invariance"].passed
    assert re.search(r"not tested.*two levels.*40\.0 and 60\.0", str(found))


def test_a_change_within_a_log_and_between_logs():
    found = fit(U, lag(U * np.where(TIME < 200, 1, 1.5)) + noise(0))
    assert numbers(found.checks["time invariance"].finding) == pytest.approx([2, 200, 3], abs=0.15)
    found = fit(U, np.where(TIME < 200, lag(U), lag(U, 0.8)) + noise(0), n_lags=30)
    assert "speed" in found.checks["time invariance"].finding
    inputs = [levels(k) for k in range(3)]
    found = fit(
        inputs, [g * lag(u) + noise(k) for k, (g, u) in enumerate(zip([1, 1.4, 1], inputs))]
    )
    assert re.search("contradict.*experiment 1", found.checks["time invariance"].finding)


def test_small_tests_at_two_operating_points():
    swings = [levels(0) / 5, levels(1) / 5]
    inputs = [20 + swings[0], 80 + swings[1]]
    checks = fit(inputs, [lag(x) + noise(k) / 4 for k, x in enumerate(swings)]).checks
    assert checks["time invariance"].passed and "two levels" not in checks["linearity"].message
    checks = fit(inputs, [(1 + k / 2) * lag(x) + noise(k) / 4 for k, x in enumerate(swings)]).checks
    assert numbers(checks["time invariance"].finding) == pytest.approx([2, 0, 3, 1], abs=0.1)


def test_the_faulty_channel_is_named_through_gaps():
    u = np.column_stack([levels(1)[::-1], U])
    y = np.column_stack([lag(u[:, 0]), lag(u[:, 0], 0.3) + lag(SATURATED)]) + noise(0)[:, None]
    u[[100, 260], 0] = y[[50, 51, 300], 1] = np.nan
    message = fit(u, y, skip_gaps=True).checks["linearity"].message
    assert "input u2 seems to saturate" in message and "moves y2" in message


def test_an_integrator_in_closed_loop():
    u, y, setpoint, position = np.zeros(N), noise(0) / 4, levels(0, hold=20), 0.0
    for t in range(N):
        y[t] += position
        u[t] = setpoint[t] - y[t]
        position += 0.2 * (u[t] - np.clip(u[t], -2, 2))
    finding = fit(u, y, method="auto", setpoint=setpoint).checks["linearity"].finding
    assert "deadband" in finding and numbers(finding)[0] == pytest.approx(4, abs=0.6)


def test_a_change_late_in_a_long_log():
    u = levels(0, 100_000)
    y = lag(u * np.where(np.arange(len(u)) < 75_000, 1, 1.3)) + noise(0, len(u))
    before, moment, after = numbers(fit(u, y).checks["time invariance"].finding)
    assert (before, after) == pytest.approx((2, 2.6), abs=0.05) and abs(moment - 75_000) < 10_000


@pytest.fixture(scope="module")
def curved():
    return fit(U + 50, 100 + lag(SATURATED) + noise(0), method="auto", input_curve=True)


def test_the_curve_is_normalised_and_applied(curved):
    assert curved.trust == "yes" and abs(curved.gain - 1.5) < 3 * curved.gain_std < 0.05
    assert np.ptp(curved.input_curve(np.linspace(40, 60, 641))) == pytest.approx(20)
    assert curved.input_curve(curved.u_offset) == pytest.approx(curved.u_offset)
    assert curved.process_model().std.gain == pytest.approx(curved.gain_std, rel=0.2)
    u = levels(5)
    y, copy = 100 + lag(np.minimum(u, 5)), pickle.loads(pickle.dumps(curved))
    assert np.abs(copy.predict(u + 50) - y)[20:].max() < 0.3 and copy.validate(u + 50, y).fit > 98
    with pytest.warns(smm.DataWarning, match="leaves the range from 40 to 60"):
        curved.predict([50, 70.0])


def test_exports_and_designs_say_that_they_use_the_linear_part(curved, tmp_path):
    with collecting() as said:
        system = curved.to_scipy()
        curved.to_control(), curved.to_json(tmp_path / "a.json"), curved.to_csv(tmp_path / "a.csv")
        smm.design_input(40, 10, baseline=curved, bounds=(40, 60), starts=1, progress=False)
    assert sum("only the linear part" in x for x in said) == 5
    y = curved.y_offset + dlsim(system, curved.input_curve(U + 50) - curved.u_offset)[1][:, 0]
    assert y == pytest.approx(curved.predict(U + 50))


def test_the_error_bar_allows_for_the_curve():
    scores = []
    for seed in range(5):
        u = levels(seed)
        found = fit(u, lag(u - u.clip(-2, 2)) + noise(seed), input_curve=True)
        scores.append((found.gain - 1.6) / found.gain_std)
    assert 0.3 < np.sqrt(np.mean(np.square(scores))) < 1.6


def test_each_input_gets_its_own_curve_and_a_square_is_found():
    u = np.column_stack([U, levels(1)[::-1]])
    found = fit(u, lag(SATURATED) + lag(u[:, 1], 0.3) + noise(0), input_curve=True)
    slopes = found.gain * np.diff(found.input_curve([[6, 6], [9, 9], [9, 9]]), axis=0)[0] / 3
    assert slopes[0] == pytest.approx([0, 2], abs=0.1)
    found = fit(U, lag(U**2 / 10) + noise(0), input_curve=True)
    assert found.validate(levels(2), lag(levels(2) ** 2 / 10)).fit > 97


def test_a_curve_that_cannot_be_fitted_is_explained():
    u = smm.prbs(N, hold=5)
    found = fit(u, lag(u) + noise(0), input_curve=True)
    assert "only two levels" in found.checks["excitation"].message
    assert found.input_curve(0.3) == 0.3
    with pytest.raises(ValueError, match="Leave out offset"):
        smm.estimate(U, lag(U), input_curve=True, offset=False)
    with pytest.raises(smm.ExcitationError, match="fitting a curve needs"):
        fit(U[::8][:30], noise(0, 30) + U[::8][:30], n_lags=2, input_curve=True)


def test_the_command_and_its_report(tmp_path, capsys):
    table = np.column_stack([U, lag(SATURATED) + noise(0)])
    np.savetxt(log := tmp_path / "log.csv", table, delimiter=",", header="u,y", comments="")
    command = ["estimate", str(log), "--method", "ls", "--lags", "20"]
    main([*command, "--offset", "--report", str(report := tmp_path / "report.html")])
    assert "--input-curve" in capsys.readouterr().err
    assert '<img alt="The input u seems to saturate' in report.read_text(encoding="utf-8")
    main([*command, "--input-curve"])
    assert re.search(r"input curve +fitted from -10 to 10", capsys.readouterr().out)
