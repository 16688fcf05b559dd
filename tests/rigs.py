"""Simulated rigs with known answers, for the tests of "auto"."""

import numpy as np
from scipy.signal import lfilter

import smm_nbdev as smm
from smm_nbdev.core.errors import collecting


def lag(u, gain=2.0, tau=5.0, dead=2):
    """A sampled lag whose response begins at lag dead + 1."""
    pole = np.exp(-1 / tau)
    return lfilter(np.r_[np.zeros(dead + 1), gain * (1 - pole)], [1, -pole], u)


def pulse(n, at=0):
    return np.eye(1, n, at)[0]


def step(n, at, before=0.0, after=70.0):
    return np.where(np.arange(n) < at, before, after)


def noise(n, std, seed=100):
    return std * np.random.default_rng(seed).standard_normal(n)


def changed(x, rows, values):
    x = x.copy()
    x[rows] = values
    return x


def under_control(setpoint, disturbance, wait=0):
    """A PI controller on `lag`, stepped sample by sample. It acts `wait` samples late."""
    u, y = np.zeros((2, len(setpoint)))
    state, integral, pole = 0.0, 0.0, np.exp(-1 / 5)
    for t in range(len(u)):
        state = pole * state + 2 * (1 - pole) * (u[t - 3] if t >= 3 else 0)
        y[t] = state + disturbance[t]
        error = setpoint[t] - (y[t - wait] if t >= wait else 0)
        integral += 0.06 * error
        u[t] = 0.4 * error + integral
    return u, y


def heard(*data, **options):
    """An estimate, and the text of its warnings."""
    with collecting() as doubts:
        return smm.estimate(*data, **options), doubts


def has_gain(found, gain, within):
    """The gain is near the truth, and its standard error admits the difference and is not wild."""
    error = abs(found.gain - gain)
    return error < min(within, 4 * found.gain_std) and found.gain_std < 4 * within
