"""Held-out scores on the measured records in the folder SMM_DATA_DIR, beside ARX and SIPPY.

Names of records, or parts of them, may be given as arguments. SIPPY's columns need SIPPY.
"""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import arx
import numpy as np
from common import table, timed
from scipy.io import loadmat

import smm_nbdev as smm
from smm_nbdev.core.errors import collecting

WARNINGS = {
    "left out": "outliers",
    "too poor": "poor excitation",
    "unstable": "unstable",
    "not linear": "nonlinear",
}
SIPPY = ["subspace", "ARX", "ARMAX", "output error"] if find_spec("sippy_unipi") else []


class Measured(NamedTuple):
    """A log to fit, and one to simulate. Signals have a column for each channel."""

    name: str
    u: np.ndarray
    y: np.ndarray
    u_test: np.ndarray
    y_test: np.ndarray
    first: int  # the first row of the test log that is scored
    n_lags: int  # for the methods that need it
    setpoint: np.ndarray | None = None


def split(name, u, y, n_lags):
    """Fit the first 70 % of a log, simulate all of it, and score the rest."""
    k = int(0.7 * len(u))
    return Measured(name, u[:k], y[:k], u, y, k, n_lags)


def records(folder):
    """Every record, as a `Measured`."""

    def logged(name, file, n_lags, **columns):
        record = smm.read_record(folder / file, **columns)
        return split(name, *(x.reshape(len(x), -1) for x in (record.u, record.y)), n_lags)

    def plain(name, file, n_lags, inputs, outputs):
        return logged(name, file, n_lags, inputs=inputs, outputs=outputs, time=False)

    yield plain("robot arm", "robot_arm.dat", 100, 0, 1)
    yield plain("glass furnace", "glassfurnace.dat", 40, [1, 2, 3], range(4, 10))
    yield plain("CD arm", "CD_player_arm.dat", 50, [0, 1], [2, 3])
    yield logged("motor", "DCmotor_prbs_open_exp.csv", 100)
    yield logged("converter", "buck_id.csv", 100)
    mirror = [np.load(folder / f"fsm_{signal}_100mV_test.npy").astype(float) for signal in "uy"]
    yield split("mirror", *(x[:, :, 0, 0] / x[:, :, 0, 0].std() for x in mirror), 300)
    yield logged("heater steps", "tclab_data_step_test.xlsx", 150)
    yield logged("two heaters", "tclab_mimo_data.txt", 40, inputs=[1, 2], outputs=[3, 4])
    yield logged("heater sine", "tclab_sine_test_5min_period.csv", 100, inputs="Q1", outputs="T1")
    yield plain("wall", "thermic_res_wall.dat", 100, [0, 1], 2)

    tanks = np.loadtxt(folder / "cascaded_tanks.csv", delimiter=",", skiprows=1, usecols=range(4))
    u, u_test, y, y_test = np.hsplit(tanks, 4)
    yield Measured("tanks", u, y, u_test, y_test, 0, 150)
    fitted, test = (loadmat(folder / f"{file}.mat") for file in ("DATA_EMPS", "DATA_EMPS_PULSES"))
    stage = Measured("stage", fitted["vir"], fitted["qm"], test["vir"], test["qm"], 0, 300)
    yield stage
    yield stage._replace(name="stage with set-point", setpoint=fitted["qg"])


def scores(y, predicted, first):
    """100·(1 − std(error)/std(y)) from row `first` on, for each output."""
    with np.errstate(all="ignore"):
        each = 100 * (1 - (y - predicted)[first:].std(axis=0) / y[first:].std(axis=0))
    return np.where(np.isnan(each), -np.inf, each)


def score(y, predicted, first):
    """The mean of `scores` over the outputs."""
    return float(np.mean(scores(y, predicted, first)))


def ours(record, **options):
    """Each output's held-out score, the seconds that the estimate took, and its warnings."""
    if "method" not in options:
        options["setpoint"] = record.setpoint
    with collecting() as warned:
        seconds, found = timed(smm.estimate, record.u, record.y, progress=False, **options)
        return scores(record.y_test, found.predict(record.u_test), record.first), seconds, warned


def arx_scores(record):
    """For each output, the held-out score of the ARX model, and its orders."""
    for y, y_test in zip(record.y.T, record.y_test.T):
        predicted, orders = arx.search(record.u, y, record.u_test, y_test[0], score)
        yield score(y_test, predicted, record.first), orders


def shown(value):
    return f"{value:.1f}" if value > -1000 else "fails"


def output_rows(measured, results):
    """A row for each output of each record, and one for their mean."""
    pairs = []
    for record, (autos, _, _) in zip(measured, results):
        for j, (auto, (theirs, orders)) in enumerate(zip(autos, arx_scores(record)), 1):
            pairs.append((auto, theirs))
            name = f"{record.name}, output {j}" if len(autos) > 1 else record.name
            cells = shown(auto), shown(theirs), f"{auto - theirs:+.1f}"
            yield [name, *cells, ", ".join(map(str, orders))]
    auto, theirs = np.mean(pairs, axis=0)
    yield ["mean", shown(auto), shown(theirs), f"{auto - theirs:+.1f}", ""]


def sippy_runs(record):
    """For each of SIPPY's models, the seconds that its search took, and its score."""
    import sippy_models

    for kind in SIPPY:
        seconds, y = timed(sippy_models.search, kind, record.u, record.y, record.u_test, score)
        yield seconds, score(record.y_test, y, record.first)


def record_row(record, result):
    autos, seconds, warned = result
    runs = list(sippy_runs(record)) if SIPPY else []
    cells = [shown(autos.mean()), *(shown(value) for _, value in runs)]
    for method in "kernel", "smm":
        try:
            each = ours(record, n_lags=record.n_lags, method=method, offset=True)[0]
            cells.append(shown(each.mean()))
        except smm.ExcitationError:
            cells.append("refused")
    times = f"{seconds:.1f} s"
    if runs:  # against all of SIPPY's searches but the slow one for output error
        times += f", {seconds / sum(theirs for theirs, _ in runs[:-1]):.2g}×"
    kinds = [next((v for key, v in WARNINGS.items() if key in x), x[:30]) for x in warned]
    name = f"{record.name}, {record.u.shape[1]} × {record.y.shape[1]}"
    return [name, *cells, record.n_lags, times, ", ".join(kinds) or "none"]


if __name__ == "__main__":
    if "SMM_DATA_DIR" not in os.environ:
        print("Skipped: set SMM_DATA_DIR to the folder of measured records.")
        sys.exit()
    wanted, every = sys.argv[1:] or [""], records(Path(os.environ["SMM_DATA_DIR"]))
    measured = [record for record in every if any(part in record.name for part in wanted)]
    results = [ours(record) for record in measured]
    header = ["record", "auto", "ARX", "difference", "ARX's past outputs, inputs and delay"]
    table(header, output_rows(measured, results))
    header = ["record, inputs × outputs", "auto", *(f"SIPPY {kind}" for kind in SIPPY)]
    header += ["kernel", "smm", "`n_lags` of kernel and smm", "auto's time", "auto's warnings"]
    table(header, map(record_row, measured, results))
