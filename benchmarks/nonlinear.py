"""The checks of linearity and time invariance, and `input_curve=True`.

Parts may be given as arguments: faults, alarms, curves, records. The last needs SMM_DATA_DIR.
The checks were developed on seeds below 1000.
"""

import os
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import label, table
from scipy.signal import lfilter

import smm_nbdev as smm
from smm_nbdev.api.estimation import known_plant
from smm_nbdev.core.errors import collecting
from smm_nbdev.studies.bank import TROUBLES, WHOLE, random_plant, troubled_case, two_lags

N, STRENGTHS, FIRST_SEED = 600, (0.1, 0.3, 1), 50_000
FAULTY_LOGS, MULTI_LEVEL_LOGS, BANK_LOGS, CURVED_LOGS = 15, 35, 15, 6  # of each kind
NAMES = "linearity", "time invariance"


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


FAULTS = {  # and the name that the checks should give each
    "saturation": "saturation",
    "deadband": "deadband",
    "square law": "input curve",
    "two slopes": "input curve",
    "clipped sensor": "clipping",
    "curved sensor": "output curve",
    "backlash": "backlash",
    "sticking valve": "stiction",
    "Coulomb friction": "friction",
    "rate limit": "rate limit",
    "gain jumps": "gain change",
    "gain drifts": "gain change",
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


def fitted(u, y, **options):
    """An estimate whose plant has not been checked yet, and the CPU time that it took."""
    with collecting(), known_plant():
        start = time.process_time()
        return smm.estimate(u, y, progress=False, **options), time.process_time() - start


class Outcome(NamedTuple):
    bias: float  # of the gain, if the true one is 2
    passed: list  # each of the two checks
    kind: str  # of the largest finding
    seconds: tuple  # for the fit, and for the checks
    messages: list


def outcome(u, y, **options):
    found, seconds = fitted(u, y, **options)
    start = time.process_time()
    linearity = found._assessment.linearity
    checks, added = linearity.checks(), time.process_time() - start
    kind = linearity.findings[0].wording.kind if linearity.findings else ""
    bias = float(np.abs(np.ravel(found.gain)[0] / 2 - 1))
    passed, messages = [x.passed for x in checks], [x.finding for x in checks]
    return Outcome(bias, passed, kind, (seconds, added), messages)


def count(flags):
    flags = list(flags)
    return f"{sum(flags)} of {len(flags)}"


def times(outcomes):
    fit, added = np.transpose([x.seconds for x in outcomes])
    return f"{1000 * np.median(added):.0f} ms, {added.sum() / fit.sum():.0%}"


def faults():
    def row(name, named):
        failed = [(x, is_right) for x, is_right in named if False in x.passed]
        return [
            name,
            count(False in x.passed for x, _ in named if x.bias > 0.1),
            count(False in x.passed for x, _ in named),
            count(is_right for _, is_right in failed),
            sum(bool(x.kind) and False not in x.passed for x, _ in named),
            times([x for x, _ in named]),
        ]

    def rows():
        everything = []
        for k, (fault, kind) in enumerate(FAULTS.items()):
            seeds = FIRST_SEED + k * FAULTY_LOGS + np.arange(FAULTY_LOGS)
            outcomes = [outcome(*faulty_log(fault, seed)) for seed in seeds.tolist()]
            everything += (named := [(x, x.kind == kind) for x in outcomes])
            yield row(fault, named)
        yield row("all", everything)

    header = ["fault", "failed, of those with a bias over 10 %", "failed, of all"]
    table([*header, "rightly named", "remarks", "added time"], rows())


def alarms():
    def row(name, multi_level, bank):
        both = multi_level + bank
        failed = (count(False in x.passed for x in own) for own in (multi_level, bank))
        remarks = sum(bool(x.kind) and False not in x.passed for x in both)
        return [name, *failed, remarks, count(None in x.passed for x in both), times(multi_level)]

    def rows():
        everything = [], []
        for k, trouble in enumerate(TROUBLES):
            first = FIRST_SEED + 1000 * (k + 1)
            own = [
                [outcome(*linear_log(trouble, first + seed, is_multi_level)) for seed in range(n)]
                for is_multi_level, n in ((True, MULTI_LEVEL_LOGS), (False, BANK_LOGS))
            ]
            everything = everything[0] + own[0], everything[1] + own[1]
            yield row(label(trouble), *own)
        yield row("all", *everything)

    header = ["linear plant", "failed: multi-level input", "failed: the bank's own logs"]
    table([*header, "remarks", "undecided", "added time"], rows())


CURVES = {
    "none": lambda u: u,
    "saturation": lambda u: np.minimum(u, 0.5),
    "deadband": lambda u: dead(u, 0.2),
    "square law": lambda u: u + 0.4 * u**2,
}


def curve_outcome(curve, seed):
    rng, h = np.random.default_rng([seed, 100]), plant(seed)[:N]
    u = levels(rng)
    log = measured(u, lfilter(h, [1.0], curve(u)), rng)
    (linear, short), (found, long) = fitted(*log), fitted(*log, input_curve=True)
    ends = np.array([u.min(), u.max()])
    error = found.gain - 2 * np.ptp(curve(ends)) / np.ptp(ends)
    new = levels(rng).clip(*ends)
    new_log = 50 + 10 * new, 100 + 10 * lfilter(h, [1.0], curve(new))
    with collecting():
        fits = [x.validate(*new_log).fit for x in (linear, found)]
    return *fits, abs(error) <= 1.96 * found.gain_std, long / short


def curves():
    def rows():
        for k, (name, curve) in enumerate(CURVES.items()):
            seeds = FIRST_SEED + 10_000 + k * CURVED_LOGS + np.arange(CURVED_LOGS)
            *fits, covered, ratio = np.transpose([curve_outcome(curve, x) for x in seeds.tolist()])
            medians = (f"{np.median(x):.1f}" for x in fits)
            yield [name, *medians, count(covered > 0), f"{np.median(ratio):.1f}×"]

    table(["curve", "fit: linear", "fit: with the curve", "gain covered", "time"], rows())


def records():
    from records import records as read

    if "SMM_DATA_DIR" not in os.environ:
        print("Skipped the measured records: set SMM_DATA_DIR to their folder.")
        return

    def row(record):
        found = outcome(record.u, record.y, setpoint=record.setpoint)
        words = {True: "passed", False: "**failed**", None: "undecided"}
        cells = [f"{words[x]}: {text}" for x, text in zip(found.passed, found.messages)]
        return [record.name, *cells]

    table(["record", *NAMES], map(row, read(Path(os.environ["SMM_DATA_DIR"]))))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (faults, alarms, curves, records)}
    for name in sys.argv[1:] or parts:
        parts[name]()
