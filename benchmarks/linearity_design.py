"""What `check_linearity=True` costs, and which nonlinear plants it reveals.

Pass "cost" or "detection" to measure only that.
"""

import sys

import numpy as np
from common import quiet, table

import smm_nbdev as smm
from smm_nbdev.studies.bank import random_plant, two_lags

PLANTS = 6  # for each objective and set of constraints: half of two lags, half from the bank
LATER = smm.prbs(200, hold=10, rng=1)
TARGETS = {
    "step": {"target": "step"},
    "impulse": {"target": "impulse"},
    "band": {"target": "frequency", "band": (0.01, 0.1)},
    "prediction": {"target": LATER},
    "smm": {"target": "smm"},
}


def constraints(h):
    reach = 0.5 * np.abs(h).sum()  # half of what the output could reach
    return {
        "`bounds`": {"bounds": (-1, 1)},
        "`power`": {"power": 1},
        "`bounds`, `min_hold=5`": {"bounds": (-1, 1), "min_hold": 5},
        "`bounds`, `max_step`": {"bounds": (-1, 1), "max_step": 0.4},
        "`bounds`, `output_bounds`": {"bounds": (-1, 1), "output_bounds": (-reach, reach)},
    }


def extra_cost(target, kind, seed):
    h = (random_plant if seed % 2 else two_lags)(seed).impulse_response(600)
    options = TARGETS[target] | constraints(h)[kind]
    options |= {"baseline": h, "noise_var": 0.01, "offset": True, "starts": 1, "rng": seed}
    length = (150, 300, 450)[seed % 3]
    design = smm.design_input(length, 40, check_linearity=True, progress=False, **options)
    return 100 * design.linearity_cost


def cost_rows():
    every = []
    for kind in constraints(np.ones(1)):
        costs = [[extra_cost(target, kind, seed) for seed in range(PLANTS)] for target in TARGETS]
        every.append(costs)
        yield [kind, *(f"{np.median(x):.0f} ({max(x):.0f})" for x in costs)]
    print(f"\nMedian {np.median(every):.0f} %; under 25 % in {np.mean(np.less(every, 25)):.0%}.")


def backlash(u, half=0.2):
    place, moved = 0.0, []
    for wish in u:
        place = min(max(place, wish - half), wish + half)
        moved.append(place)
    return np.array(moved)


ACTUATORS = {
    "linear": lambda u: u,
    "saturation at ±0.7": lambda u: u.clip(-0.7, 0.7),
    "saturation above 0.6": lambda u: u.clip(max=0.6),
    "deadband of ±0.2": lambda u: u - u.clip(-0.2, 0.2),
    "backlash of ±0.2": backlash,
}
RUNS = 10


def detection_rows():
    """The check's results on plain designs and on those with the option, at 3 % noise."""
    tests = {False: [], True: []}
    for seed in range(RUNS):
        plant = two_lags(seed)
        options = {"target": ("step", "impulse")[seed % 2], "bounds": (-1, 1), "offset": True}
        options |= {"baseline": plant, "starts": 1, "rng": seed, "progress": False}
        for wanted, own in tests.items():
            own.append((plant, smm.design_input(300, 40, check_linearity=wanted, **options).u))

    def cell(actuator, own):
        results = []
        for seed, (plant, u) in enumerate(own):
            y = plant.respond(actuator(u))
            y += 0.03 * y.std() * smm.gaussian(len(y), rng=seed)
            results.append(smm.estimate(u, y, progress=False).checks["linearity"].passed)
        return ", ".join(str(results.count(x)) for x in (False, None, True))

    for name, actuator in ACTUATORS.items():
        yield [name, *(cell(actuator, own) for own in tests.values())]


if __name__ == "__main__":
    quiet()
    wanted = sys.argv[1:] or ["cost", "detection"]
    if "cost" in wanted:
        table(["constraints", *TARGETS], cost_rows())
    if "detection" in wanted:
        header = ["actuator", "plain: fails, not decided, passes", "with `check_linearity=True`"]
        table(header, detection_rows())
