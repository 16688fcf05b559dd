"""Held-out scores on the measured records in the folder SMM_DATA_DIR."""

import os
import sys
import warnings
from pathlib import Path

import control
import numpy as np
from common import table, timed

import smm_nbdev as smm

METHODS = ["auto", "kernel", "ls", "smm"]


def held_out_score(h, u, y):
    """100·(1 − std(error)/std(y)) on the last 30 %, averaged over the outputs."""
    u, y = u.reshape(len(u), -1), y.reshape(len(y), -1)
    h, first = h.reshape(len(h), y.shape[1], u.shape[1]), int(0.7 * len(u))
    error = y.copy()
    for j, i in np.ndindex(h.shape[1:]):
        error[:, j] -= np.convolve(u[:, i], h[:, j, i])[: len(u)]
    return np.mean(100 * (1 - error[first:].std(axis=0) / y[first:].std(axis=0)))


def row(name, inputs, outputs, n):
    """Train on the first 70 % of each experiment. The rivals are told that there are offsets."""
    u, y = ([x[: int(0.7 * len(x))] for x in signals] for signals in (inputs, outputs))
    found, notes = [], []
    for method in METHODS:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            offset = None if method == "auto" else True
            try:
                seconds, estimate = timed(smm.estimate, u, y, n, method=method, offset=offset)
            except smm.ExcitationError:
                found.append(np.nan * found[0])
                continue
        found.append(estimate.h)
        if method == "auto":
            said = " ".join(str(warning.message) for warning in caught)
            kinds = [
                kind for kind in ("too poor", "not white", "feedback", "constant") if kind in said
            ]
            notes = [f"{seconds:.1f} s", ", ".join(kinds) or "none"]
    centred = (np.concatenate([x - x.mean(axis=0) for x in signals]).T for signals in (y, u))
    found.append(np.moveaxis(control.markov(*centred, n), -1, 0))
    scores = [np.mean([held_out_score(h, a, b) for a, b in zip(inputs, outputs)]) for h in found]
    return [f"{name}, {n}", *(f"{score:.1f}".replace("nan", "refused") for score in scores), *notes]


def rows(folder):
    def logged(file, **columns):
        record = smm.read_record(folder / file, **columns)
        return [record.u], [record.y]

    for n in (50, 100, 200):
        yield row("motor", *logged("DCmotor_prbs_open_exp.csv"), n)
    for n in (30, 60, 100, 150, 200):
        yield row("converter", *logged("buck_id.csv"), n)
    mirror = [np.load(folder / f"fsm_{signal}_100mV_test.npy").astype(float) for signal in "uy"]
    for n in (100, 300):
        yield row("mirror", *([x[:, :, k, 0] for k in range(x.shape[2])] for x in mirror), n)
    yield row("heater steps", *logged("tclab_data_step_test.xlsx"), 150)
    yield row("two heaters", *logged("tclab_mimo_data.txt", inputs=[1, 2], outputs=[3, 4]), 40)
    yield row(
        "heater sine", *logged("tclab_sine_test_5min_period.csv", inputs="Q1", outputs="T1"), 100
    )
    yield row(
        "hammer",
        *logged("long_single_header_multi_ch.lvm", inputs="F", outputs=["m_1", "m_2"]),
        500,
    )


if __name__ == "__main__":
    if "SMM_DATA_DIR" not in os.environ:
        print("Skipped: set SMM_DATA_DIR to the folder of measured records.")
        sys.exit()
    table(
        ["record, lags", *METHODS, "markov", "auto's time", "auto's warnings"],
        rows(Path(os.environ["SMM_DATA_DIR"])),
    )
