"""What each part of "auto" buys: take it away, or move its value, and score again."""

import os
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np
from common import table
from joblib import Parallel, delayed
from records import ours, records
from troubles import FIRST_SEED, lag_log, outcome

import smm_nbdev as smm
from smm_nbdev.estimators.auto import tuning
from smm_nbdev.studies.bank import TroubledCase, troubled_case

CASES = 30


def without(family):
    return {"auto.tuning.FAMILIES": tuple(set(tuning.FAMILIES) - {family})}


CHANGES = {
    "nothing": {},
    **{f"no {family} family": without(family) for family in tuning.FAMILIES},
    "no long horizon": {"auto.tuning.FOLD_ROWS": np.inf},
    "no colour in rational models": {"auto.tuning.NOISE_ORDERS": (0,)},
    "no doubt in the error bars": {"auto.tuning.DOUBT": 0},
    "no test for spikes": {"auto.screening.SPIKE": 1e9},
    "no search for a controller": {"feedback.TIGHT": 0},
    "`TEMPERATURE` 2": {"auto.tuning.TEMPERATURE": 2},
    "`TEMPERATURE` 32": {"auto.tuning.TEMPERATURE": 32},
    "`PENALTY` 1": {"auto.tuning.PENALTY": 1},
    "`PENALTY` 4": {"auto.tuning.PENALTY": 4},
    "`TRUST` 0": {"auto.tuning.TRUST": 0},
    "`TRUST` unlimited": {"auto.tuning.TRUST": 1e9},
}


def paper_log(seed):
    plant, rng = smm.paper_plant(), np.random.default_rng(seed)
    u, whole = smm.gaussian(63, rng=rng), plant.impulse_response(500)
    return TroubledCase(u, plant.respond(u, noise_var=0.01, rng=rng), whole[:13], whole.sum())


SETS = {
    "paper's case": paper_log,
    "bank": lambda seed: troubled_case("clean", 0, seed),
    "bank, wander": lambda seed: troubled_case("wander", 1, seed),
    "bank, spikes": lambda seed: troubled_case("spikes", 1, seed),
    "lag, loop": lambda seed: lag_log("loop", seed),
}


def changed(change, function, *arguments):
    with ExitStack() as stack:
        for name, value in change.items():
            stack.enter_context(patch(f"smm_nbdev.estimators.{name}", value))
        return function(*arguments)


def rows(measured):
    logs = [make(FIRST_SEED + k) for make in SETS.values() for k in range(CASES)]
    for name, change in CHANGES.items():
        runs = np.array(Parallel(-1)(delayed(changed)(change, outcome, log) for log in logs))
        W = np.median(runs[:, 0].reshape(len(SETS), CASES), axis=1)
        scores = Parallel(-1)(delayed(changed)(change, ours, u, y) for _, u, y, _ in measured)
        yield [
            name,
            *(f"{x:.1f}" for x in W),
            f"{runs[:, 1].mean():.1%}",
            *(f"{x[0]:.1f}" for x in scores),
        ]


if __name__ == "__main__":
    folder = os.environ.get("SMM_DATA_DIR")
    measured = list(records(Path(folder)))[:3] if folder else []
    table(["change", *SETS, "h covered", *(name for name, *_ in measured)], rows(measured))
