"""Fit and coverage in the paper's case, and what coloured noise and feedback do to coverage."""

import numpy as np
from common import quiet, table, timed
from joblib import Parallel, delayed
from scipy.signal import lfilter

import smm_nbdev as smm
from smm_nbdev.errors import collecting

PLANT, RUNS = smm.paper_plant(), 400
H = PLANT.impulse_response(13)


def accuracy():
    methods = {
        "auto": "auto",
        "smm": "smm",
        "smm, told nothing": {"method": "smm", "noise_var": None},
    }
    for noise_var in (0.01, 0.1):
        known = {"noise_var": noise_var, "baseline": H, "progress": False}
        inputs = {
            "Gaussian": lambda rng: smm.gaussian(63, rng=rng),
            "PRBS": lambda rng: smm.prbs(63, rng=rng),
        }
        for name, limit in {"energy": {"power": 1}, "magnitude": {"bounds": (-1, 1)}}.items():
            designs = [smm.design_input(63, 13, rng=k, **known, **limit).u for k in range(20)]
            inputs[f"{name} design"] = lambda rng, designs=designs: designs[rng.integers(20)]
        runs = smm.monte_carlo(
            PLANT,
            inputs,
            13,
            noise_var=noise_var,
            methods=methods,
            runs=RUNS,
            n_jobs=-1,
            rng=2026,
            progress=False,
        )
        for name, rows in runs.groupby("input", sort=False):
            cells = [
                f"{r.fit.median():.1f} ({r.coverage.mean():.1%})"
                for _, r in rows.groupby("method", sort=False)
            ]
            yield [noise_var, name, *cells]


def spoiled(seed, pole, controller):
    """Coverage of h and of its sum, and whether a warning came, on 1000 samples."""
    rng, b, a = np.random.default_rng(seed), np.array([0, 0.5]), np.array([1, -0.5])
    r = rng.standard_normal(1000)
    w = lfilter([0.5 * (1 - pole**2) ** 0.5], [1, -pole], rng.standard_normal(1000))
    closed = np.r_[a, 0] + np.convolve(controller, b)
    y = lfilter(b, closed, r) + lfilter(a, closed, w)
    h, results = lfilter(b, a, np.eye(20)[0]), []
    for method in ("auto", "smm"):
        with collecting() as doubts:
            found = smm.estimate(r - lfilter(controller, [1], y), y, 20, method=method)
        total = abs((found.h - h).sum()) < 1.96 * found.cov.sum() ** 0.5
        results += [np.mean(np.abs(found.h - h) < 1.96 * found.std), total, bool(doubts)]
    return results


def robustness():
    cases = {
        "white": (0, [0, 0]),
        "coloured": (0.9, [0, 0]),
        "white, feedback one sample later": (0, [0, 0.8]),
        "coloured, feedback one sample later": (0.9, [0, 0.8]),
        "white, feedback in the same sample": (0, [0.8, 0]),
    }
    for name, case in cases.items():
        shares = np.mean(Parallel(-1)(delayed(spoiled)(k, *case) for k in range(100)), axis=0)
        yield [name, *(f"{share:.0%}" for share in shares)]


if __name__ == "__main__":
    quiet()
    table(["σ²", "input", "auto", "smm, told σ²", "smm, told nothing"], accuracy())
    table(
        ["noise", *(f"{m}: {x}" for m in ("auto", "smm") for x in ("h", "sum of h", "warned"))],
        robustness(),
    )
    inputs = [smm.gaussian(63, rng=k) for k in range(30)]
    times = [
        timed(smm.estimate, u, PLANT.respond(u, noise_var=0.01, rng=99), 13)[0] for u in inputs
    ]
    print(f"\nauto at N = 63: median {np.median(times):.2f} s, longest {max(times):.2f} s")
