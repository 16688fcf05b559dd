"""What each tuning value of the design search buys: design_tuning.py [NAME ...]"""

import sys
from unittest import mock

import numpy as np
from common import quiet, table
from joblib import Parallel, delayed

import smm_nbdev as smm
from smm_nbdev.design import reduced, tuning
from smm_nbdev.design.purpose.error import ExpectedError
from smm_nbdev.studies.bank import random_plant

PROBLEMS, PURPOSE_PROBLEMS = 40, 10  # a design for a purpose takes ten times as long
ENERGY, BOX = {"power": 1}, {"bounds": (-1, 1)}
# For each kind of problem: the range of its lengths, and the options of design_input.
KINDS = {
    "energy": ((50, 150), ENERGY),
    "energy, long": ((100, 1000), ENERGY),
    "box": ((50, 150), BOX),
    "box, long": ((150, 1000), BOX),
    "box, from a PRBS": ((75, 300), BOX | {"starts": 1}),
    "slew and output": ((50, 150), BOX | {"max_step": 1, "output_bounds": (-1.5, 1.5)}),
    "step, energy": ((50, 150), ENERGY | {"target": "step"}),
    "step, box": ((50, 150), BOX | {"target": "step"}),
    "step, long": ((300, 900), ENERGY | {"target": "step"}),
    "IPOPT": ((50, 80), BOX | {"solver": "ipopt"}),
}
# For each value: the kind of problem on which it acts, and a lower and a higher setting.
TRIALS = {
    "MEMORY": ("box", 3, 20),
    "MAX_STEPS": ("box, long", 10, 4000),
    "SPHERE_TOLERANCE": ("energy", 1e-12, 1e-4),
    "FINE_TOLERANCE": ("box, long", 1e-7, 1e-3),
    "ROUGH_TOLERANCE": ("box", 2e-5, 2e-3),
    "CERTIFIED": ("energy", 5e-6, 5e-4),
    "PENALTY": ("slew and output", 2, 32),
    "PENALTY_GROWTH": ("slew and output", 1.2, 8),
    "ROUNDS": ("slew and output", 6, 24),
    "ROUND_STEPS": ("slew and output", 40, 600),
    "OVERSHOOT": ("slew and output", 3e-5, 3e-2),
    "IPOPT_DRAWS": ("IPOPT", 1, 400),
    "ENERGY_STARTS": ("energy", 1, 8),
    "LONG_RECORD": ("energy, long", 100, 1000),
    "PEAK_CEILING": ("energy", 1.0, 1.5),
    "GENTLE_STEPS": ("energy", 10, 160),
    "BOX_STARTS": ("box", 4, 36),
    "BOX_BUDGET": ("box, long", 500, 4500),
    "SLOWDOWN": ("slew and output", 1, 12),
    "ROAM_STEPS": ("box, long", 20, 180),
    "ROAM_CEILING": ("box, long", 0.6, 1.3),
    "STICKY_RECORD": ("box, from a PRBS", 0, 300),
    "WALL_POWERS": ("step, box", (2,), (2, 6, 18)),
    "WALL_STEPS": ("step, box", 8, 75),
    "RIG_STARTS": ("step, box", 4, 36),
    "BALL_STARTS": ("step, energy", 1, 6),
    "CLOSE_BOUND_SAMPLES": ("step, long", 0, 900),
    "BOX_MIXTURE": ("step, box", 2, 12),
    "BALL_MIXTURE": ("step, energy", 1, 6),
    "MIXTURE_TOLERANCE": ("step, box", 1e-9, 1e-4),
    "MIXTURE_STEPS": ("step, box", 30, 480),
    "SPECTRUM_STEPS": ("step, long", 25, 400),
}


def solve(kind, seed, change):
    """Gap, peak and number of gradients for one random problem, with `change` to the tuning."""
    rng, (lengths, options) = np.random.default_rng(seed), KINDS[kind]
    N = int(rng.integers(*lengths))
    n, baseline = int(N / rng.uniform(4.5, 8)), random_plant(rng)
    u0 = smm.prbs(N, rng=rng) if kind == "box, from a PRBS" else None
    quiet()
    owner, name = (ExpectedError, "with_gradient") if "target" in options else (reduced, "log_cost")
    counter = mock.patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))
    with mock.patch.multiple(tuning, **change), counter as counted:
        design = smm.design_input(
            N, n, baseline=baseline, u0=u0, rng=rng, progress=False, **options
        )
    return 100 * design.gap, np.abs(design.u).max(), counted.call_count


def cell(kind, name, value):
    count = PURPOSE_PROBLEMS if "target" in KINDS[kind][1] else PROBLEMS
    jobs = (delayed(solve)(kind, seed, {name: value}) for seed in range(count))
    gap, peak, gradients = np.mean(Parallel(-1)(jobs), axis=0)
    parts = [f"{gap:.4g} %" if gap > 10 else f"{gap:.2g} %" if gap < 0.1 else f"{gap:.2f} %"]
    parts += [f"peak {peak:.2f}"] if "power" in KINDS[kind][1] else []
    parts += [f"{gradients:.0f}"] if gradients else []
    return f"{value if isinstance(value, tuple) else format(value, 'g')}: {', '.join(parts)}"


def row(name):
    kind, lower, higher = TRIALS[name]
    cells = (cell(kind, name, value) for value in (lower, getattr(tuning, name), higher))
    return [f"`{name}`", kind, *cells]


if __name__ == "__main__":
    table(["value", "problems", "lower", "as set", "higher"], map(row, sys.argv[1:] or TRIALS))
