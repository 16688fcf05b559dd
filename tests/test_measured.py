"""Other people's measurements, read from the folder SMM_DATA_DIR."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit

import smm_nbdev as smm
from smm_nbdev.cli import main
from smm_nbdev.core.errors import collecting

pytestmark = pytest.mark.skipif("SMM_DATA_DIR" not in os.environ, reason="SMM_DATA_DIR is not set")


def read(name, **columns):
    return smm.read_record(Path(os.environ["SMM_DATA_DIR"], name), **columns)


@pytest.mark.parametrize(
    ("name", "columns", "shape", "dt"),
    [
        ("DCmotor_prbs_open_exp.csv", {}, (4093,), 0.02),
        ("buck_id.csv", {}, (1001,), 1e-5),
        ("tclab_data_step_test.xlsx", {}, (571,), 1),
        (
            "tclab_mimo_data.txt",
            {"inputs": ["heater 1", "heater 2"], "outputs": [3, 4]},
            (201, 2),
            3,
        ),
        ("tclab_sine_test_5min_period.csv", {"inputs": "Q1", "outputs": "T1"}, (901,), 1),
        (
            "long_single_header_multi_ch.lvm",
            {"inputs": "F", "outputs": ["m_1", "m_2"]},
            (16384, 2),
            0.000977,
        ),
    ],
)
def test_records_load(name, columns, shape, dt):
    record = read(name, **columns)
    assert record.y.shape == shape and record.dt == pytest.approx(dt, rel=0.01)


@pytest.mark.parametrize("name", ["DCmotor_prbs_open_exp.csv", "buck_id.csv"])
def test_auto_predicts_as_well_as_its_rivals(name):
    record, scores = read(name), {}
    u, y, k = record.u, record.y, int(0.7 * len(record.u))
    for method in ("auto", "ls", "kernel", "smm"):
        with collecting():
            offset = None if method == "auto" else True
            predicted = smm.estimate(u[:k], y[:k], 100, method=method, offset=offset).predict(u)
        scores[method] = 100 * (1 - (y - predicted)[k:].std() / y[k:].std())
    assert scores["auto"] > max(scores.values()) - 1


@pytest.mark.parametrize(
    ("name", "columns", "method"),
    [
        ("tclab_sine_test_5min_period.csv", {"inputs": "Q1", "outputs": "T1"}, "auto"),
        ("tclab_sine_test_5min_period.csv", {"inputs": "Q1", "outputs": "T1"}, "smm"),
        ("buck_id.csv", {}, "smm"),
    ],
)
@pytest.mark.parametrize("n_lags", [20, 100])
def test_poor_inputs_are_called_out(name, columns, method, n_lags):
    with collecting() as doubts:
        smm.estimate(read(name, **columns), n_lags=n_lags, method=method, offset=True)
    assert any("too poor" in doubt for doubt in doubts)


@pytest.mark.parametrize(
    ("name", "inputs", "outputs", "sippy"),
    [
        ("robot_arm.dat", [0], [1], 95.0),
        ("glassfurnace.dat", [1, 2, 3], range(4, 10), 47.9),
        ("CD_player_arm.dat", [0, 1], [2, 3], 78.4),
    ],
)
def test_auto_is_near_sippys_best_or_ahead_and_does_not_warn(name, inputs, outputs, sippy):
    record = read(name, inputs=inputs, outputs=outputs, time=False)
    u, y, k = record.u, record.y, int(0.7 * len(record.u))
    error = y - smm.estimate(u[:k], y[:k], progress=False).predict(u)
    assert np.mean(100 * (1 - error[k:].std(axis=0) / y[k:].std(axis=0))) > sippy - 2


def test_a_real_hammer_loses_no_sample():
    record = read("long_single_header_multi_ch.lvm", inputs="F", outputs="m_1")
    assert not smm.estimate(record, progress=False).suspect.any()


def test_the_command_agrees_with_a_curve_fit_on_the_heater(capsys):
    record = read(name := "tclab_data_step_test.xlsx")
    t, moves = record.dt * np.arange(len(record.u)), np.diff(record.u, prepend=record.u[0])

    def curve(t, gain, dead_time, time_constant, level):
        rise = 1 - np.exp(-np.maximum(t - dead_time, 0) / time_constant)
        return level + gain * np.convolve(moves, rise)[: len(t)]

    expected = curve_fit(curve, t, record.y, [0.5, 10, 100, 300])[0]
    assert main(["estimate", str(Path(os.environ["SMM_DATA_DIR"], name))]) == 0
    printed = capsys.readouterr().out
    estimate = smm.estimate(record)
    process = estimate.process_model()
    assert abs(process.gain - expected[0]) < process.std.gain < 0.25 * process.gain
    assert len(re.findall(r"gain +\S+ ±", printed)) == 1
    assert estimate.gain == pytest.approx(expected[0], rel=0.15)  # the heater is not quite linear
    assert len(estimate.h) < 1.5 * len(record.u) and "resonance" not in printed
    for label, theirs in zip(["dead time", "time constant"], expected[1:]):
        pairs = np.array(re.findall(rf"{label} +(\S+) ± (\S+)", printed), float)
        assert len(pairs) == 1
        assert all(abs(value - theirs) < error < 0.25 * value for value, error in pairs)


def test_the_tanks_are_found_to_be_nonlinear():
    file = Path(os.environ["SMM_DATA_DIR"], "cascaded_tanks.csv")
    u, y = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(0, 2), unpack=True)
    with collecting():
        assert smm.estimate(u, y).checks["linearity"].passed is False
