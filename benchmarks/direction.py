"""How often the check of direction says that input and output look swapped.

Each log is tried the right way round, where that is a false alarm, and swapped. The check needs
no model, so nothing is fitted. Set SMM_DATA_DIR to add the measured records.
"""

import os
from pathlib import Path

import numpy as np
from common import label, table
from records import records
from scipy.signal import lfilter

import smm_nbdev as smm
from smm_nbdev.analysis.direction import check_direction
from smm_nbdev.data.dataset import Dataset
from smm_nbdev.studies.bank import TROUBLES, random_plant, troubled_case, two_lags

RUNS = 200


def noisy(x, rng):
    """The signal with white noise of 0.3 to 30 % of its standard deviation."""
    return x + x.std() * 10 ** rng.uniform(-2.5, -0.5) * rng.standard_normal(len(x))


def any_input(rng, kind=None):
    n = int(rng.choice([200, 600, 2000]))
    t, hold = np.arange(n), int(rng.integers(2, 30))
    inputs = {
        "one step": lambda: 1.0 * (t >= rng.integers(10, n // 3)),
        "PRBS": lambda: smm.prbs(n, hold=min(hold, n // 20), rng=rng),
        "square wave": lambda: 1.0 * (t // (2 * hold) % 2),
        "random levels": lambda: rng.standard_normal(n).repeat(hold)[:n],
        "smooth noise": lambda: lfilter([1], [1, -1.6, 0.64], rng.standard_normal(n)),
        "chirp": lambda: np.sin(np.pi * t**2 / (n * hold)),
    }
    return inputs[kind or rng.choice(list(inputs))]()


def process(kind):
    def log(rng):
        u = any_input(rng, kind)
        return u, noisy(two_lags(rng).respond(u), rng)

    return log


def integrator(rng):
    u = any_input(rng)
    return u, noisy(two_lags(rng).respond(u - u.mean()).cumsum(), rng)


def noise_free(rng):
    u = any_input(rng)
    return u, rng.choice([two_lags, random_plant])(rng).respond(u)


def static(rng):
    u = any_input(rng)
    return u, noisy(2 * u, rng)


def with_noisy_input(make):
    def log(rng):
        u, y = make(rng)
        return noisy(u, rng), y

    return log


def coarse(make):
    """The output is rounded to steps of 5 to 100 % of its standard deviation."""

    def log(rng):
        u, y = make(rng)
        size = y.std() * rng.uniform(0.05, 1)
        return u, size * np.round(y / size)

    return log


def controlled(moves):
    """A PI loop, which may act a sample late, on a plant with either sign of gain."""

    def log(rng):
        n, h = 600, two_lags(rng).impulse_response(600)
        h *= rng.choice([-1, 1]) / h.sum()
        lag = np.abs(h.cumsum()).searchsorted(0.63)
        law = rng.uniform(0.3, 1) * np.sign(h.sum()) * np.array([1 + 1 / lag, -1])
        law = np.r_[np.zeros(rng.integers(2)), law]
        poles = np.convolve(h, law)
        poles[:2] += [1, -1]
        v = noisy(lfilter([0.1], [1, -0.95], rng.standard_normal(n)), rng)
        setpoint = moves * rng.uniform(0.3, 3) * rng.standard_normal(6).repeat(100)
        u = lfilter(law, poles, setpoint - v)
        return u.round(3), (lfilter(h, [1], u) + v).round(3)

    return log


def bank(trouble):
    return lambda rng: troubled_case(trouble, 0.5, int(rng.integers(10**6)))[:2]


KINDS = "one step", "PRBS", "square wave", "random levels", "smooth noise", "chirp"
LOGS = {f"two lags, {kind}": process(kind) for kind in KINDS}
LOGS |= {
    "two lags, noise on the logged input too": with_noisy_input(process(None)),
    "two lags, coarse sensor": coarse(process(None)),
    "integrator": integrator,
    "no noise": noise_free,
    "static plant": static,
    "static plant, noise on the logged input too": with_noisy_input(static),
    "PI loop, set-point steps": controlled(True),
    "PI loop, constant set-point": controlled(False),
    "PI loop, constant set-point, coarse sensor": coarse(controlled(False)),
}
LOGS |= {f"bank, {label(trouble)}": bank(trouble) for trouble in TROUBLES}


def outcomes(u, y):
    """The check's `passed` for the log as it is, and swapped."""
    return [check_direction(Dataset.of(a, b, offset=True)).passed for a, b in ((u, y), (y, u))]


def simulated_row(name):
    found = [outcomes(*LOGS[name](np.random.default_rng([seed, 4]))) for seed in range(RUNS)]
    right, swapped = zip(*found)
    counts = right.count(False), right.count(True), swapped.count(False), swapped.count(True)
    return [name, *(f"{100 * count / RUNS:.1f}" for count in counts)]


if __name__ == "__main__":
    header = ["logs", "right way: fails, %", "passes, %", "swapped: fails, %", "passes, %"]
    table(header, map(simulated_row, LOGS))
    if folder := os.environ.get("SMM_DATA_DIR"):
        words = {True: "passes", False: "fails", None: "not decided"}
        measured = (x for x in records(Path(folder)) if x.setpoint is None)
        rows = ([x.name, *map(words.get, outcomes(x.u, x.y))] for x in measured)
        table(["record", "right way", "swapped"], rows)
