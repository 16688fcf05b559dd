"""The checks of linearity and time invariance: python benchmarks/nonlinear.py [logs] [first seed]"""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from smm_nbdev.studies.bank import WHOLE, random_plant, troubled_case, two_lags

N, STRENGTHS = 600, (0.1, 0.3, 1)


def plant(seed):
    """The response of a plant with a gain of 2: two lags, or for odd seeds one of order 2 to 30."""
    rng = np.random.default_rng([seed, 2])
    while True:
        h = (random_plant if seed % 2 else two_lags)(rng).impulse_response(WHOLE)
        if abs(h.sum()) > 0.5 * np.abs(h.cumsum()).max():  # or a relative bias would mean little
            return 2 * h / h.sum()


def levels(rng):
    """Random levels between −1 and 1, each held for 10 to 34 samples."""
    u = np.repeat(rng.uniform(-1, 1, N), rng.integers(10, 35, N))[:N]
    return np.r_[np.zeros(10), u[10:]]


def following(u, move):
    """The position of an actuator that makes the move `move(u − position)` in each sample."""
    position, positions = 0.0, []
    for wish in u:
        position += move(wish - position)
        positions.append(position)
    return np.array(positions)


def dead(x, width):
    return x - np.clip(x, -width, width)


def with_friction(u, force, rng):
    """A mass on a spring with a gain of 2, viscous damping and Coulomb friction."""
    omega, damping, steps = rng.uniform(0.2, 0.5), rng.uniform(0.1, 0.4), 20
    x, v, positions = 0.0, 0.0, []
    for push in u:
        positions.append(2 * x)
        for _ in range(steps):
            v += (omega**2 * (push - x) - 2 * damping * omega * v) / steps
            v = np.sign(v) * max(abs(v) - omega**2 * force / steps, 0)
            x += v / steps
    return np.array(positions)


def faulty(fault, u, h, s, rng):
    """The output under a fault whose strength s runs from 0 (slight) to 1 (severe)."""

    def linear(v):
        return lfilter(h[:N], [1.0], v)

    y, t, sign = linear(u), np.linspace(0, 1, N), rng.choice([-1, 1])
    match fault:
        case "saturation":
            top = 0.85 - 0.6 * s
            return linear(u.clip(-top if sign > 0 else -1, top))
        case "deadband":
            return linear(dead(u, 0.02 + 0.3 * s))
        case "square law":
            return linear(u + sign * (0.02 + 0.45 * s) * u**2)
        case "two slopes":
            return linear(np.where(sign * u > 0, u, (0.95 - 0.6 * s) * u))
        case "clipped sensor":
            return np.minimum(y, (0.85 - 0.65 * s) * y.max())
        case "curved sensor":
            scale = np.abs(y).max() / (0.3 + 1.2 * s)
            return scale * (np.tanh(y / scale) if sign > 0 else np.expm1(y / scale / 1.5) * 1.5)
        case "backlash":
            return linear(following(u, lambda gap: dead(gap, 0.02 + 0.25 * s)))
        case "sticking valve":
            return linear(following(u, lambda gap: gap * (abs(gap) > 0.15 + 0.6 * s)))
        case "Coulomb friction":
            return with_friction(u, 0.02 + 0.2 * s, rng)
        case "rate limit":
            return linear(following(u, lambda gap: np.clip(gap, *np.array([-1, 1]) * 0.4 * 0.1**s)))
        case "gain jumps":
            return linear(u * np.where(t > rng.uniform(0.2, 0.8), (1.05 + 0.6 * s) ** sign, 1))
        case "gain drifts":
            return linear(u * (1.05 + 0.8 * s) ** (sign * t))


FAULTS = {  # and the kinds that count as naming each
    "saturation": {"saturation"},
    "deadband": {"deadband"},
    "square law": {"input curve"},
    "two slopes": {"input curve"},
    "clipped sensor": {"clipping"},
    "curved sensor": {"output curve"},
    "backlash": {"backlash"},
    "sticking valve": {"stiction"},
    "Coulomb friction": {"friction"},
    "rate limit": {"rate limit"},
    "gain jumps": {"gain change"},
    "gain drifts": {"gain change"},
}


class Log(NamedTuple):
    u: np.ndarray
    y: np.ndarray


def measured(u, y, rng):
    """The log about an operating point, with white noise of 2 % to 10 % of the output."""
    noise = y.std() * 0.02 * 5 ** rng.random() * rng.standard_normal(N)
    return Log(50 + 10 * u, 100 + 10 * (y + noise))


def faulty_log(fault, seed):
    rng = np.random.default_rng([seed, list(FAULTS).index(fault)])
    u = levels(rng)
    return measured(u, faulty(fault, u, plant(seed), rng.random(), rng), rng)


def linear_log(trouble, seed, is_multi_level):
    """A linear plant under one of the bank's troubles, on multi-level input or the bank's own."""
    rng, h = np.random.default_rng([seed, 99]), plant(seed)
    u = levels(rng)
    clean = (*measured(u, lfilter(h[:N], [1.0], u), rng), h) if is_multi_level else None
    return Log(*troubled_case(trouble, STRENGTHS[seed % 3], seed, clean)[:2])
