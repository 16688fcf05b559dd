"""An ablation study of "auto": remove one part, or change one tuning value, and measure again."""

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
from smm_nbdev.estimators.auto.averaging import (
    ARX,
    BOX_JENKINS,
    FIR,
    OUTPUT_ERROR,
    average,
    shares,
    weigh,
)
from smm_nbdev.estimators.auto.search import search as order_search
from smm_nbdev.studies.bank import TroubledCase, troubled_case

CASES = 30


def without(structure):
    """Leave one model structure out of the average. The search keeps its starting points."""

    def others(candidates):
        return [x for x in candidates if x.structure != structure]

    def search(*arguments, white=False):
        is_wanted = structure != (OUTPUT_ERROR if white else BOX_JENKINS)
        return order_search(*arguments, white=white) if is_wanted else []

    return {
        "estimators.auto.algorithm.search": search,
        "estimators.auto.algorithm.weigh": lambda data, every, *rest: weigh(
            data, others(every), *rest
        ),
        "estimators.auto.algorithm.average": lambda data, every, *rest: average(
            data, others(every) or every, *rest
        ),
    }


def temperature(value):
    """A default argument keeps the value that it had at import, so it is changed as well."""
    module = "estimators.auto.averaging"
    return {
        f"{module}.TEMPERATURE": value,
        f"{module}.shares": lambda scores, temperature=value: shares(scores, temperature),
    }


CHANGES = {
    "nothing": {},
    **{
        f"no {structure}": without(structure) for structure in (FIR, ARX, BOX_JENKINS, OUTPUT_ERROR)
    },
    "no process model": {"estimators.auto.algorithm.simple_answer": lambda *_: None},
    "no cross-validation": {"estimators.auto.algorithm.FOLD_ROWS": np.inf},
    "no noise model in Box–Jenkins": {"estimators.auto.search.NOISE_ORDERS": (0,)},
    "no inflation of the error bars": {"estimators.auto.averaging.INFLATION": 0},
    "no test for outliers": {"stats.outliers.OUTLYING": 1e9},
    "no search for a controller": {"stats.diagnostics.TIGHT": 0},
    "`TEMPERATURE` 2": temperature(2),
    "`TEMPERATURE` 32": temperature(32),
    "`PENALTY` 1": {"estimators.auto.averaging.PENALTY": 1},
    "`PENALTY` 4": {"estimators.auto.averaging.PENALTY": 4},
    "`DECISIVE` 5": {"estimators.auto.averaging.DECISIVE": 5},
    "`DECISIVE` 80": {"estimators.auto.averaging.DECISIVE": 80},
}


def paper_log(seed):
    plant, rng = smm.paper_plant(), np.random.default_rng(seed)
    u, whole = smm.gaussian(63, rng=rng), plant.impulse_response(500)
    return TroubledCase(u, plant.respond(u, noise_var=0.01, rng=rng), whole[:13], whole.sum())


SETS = {
    "paper's case": paper_log,
    "bank": lambda seed: troubled_case("clean", 0, seed),
    "bank, random walk": lambda seed: troubled_case("random walk", 1, seed),
    "bank, outliers": lambda seed: troubled_case("outliers", 1, seed),
    "first order, closed loop": lambda seed: lag_log("loop", seed),
}


def changed(change, function, *arguments):
    with ExitStack() as stack:
        for name, value in change.items():
            stack.enter_context(patch(f"smm_nbdev.{name}", value))
        return function(*arguments)


def rows(measured):
    logs = [make(FIRST_SEED + k) for make in SETS.values() for k in range(CASES)]
    for name, change in CHANGES.items():
        runs = np.array(Parallel(-1)(delayed(changed)(change, outcome, log) for log in logs))
        W = np.median(runs[:, 0].reshape(len(SETS), CASES), axis=1)
        scores = Parallel(-1)(delayed(changed)(change, ours, record) for record in measured)
        yield [
            name,
            *(f"{x:.1f}" for x in W),
            f"{runs[:, 1].mean():.1%}",
            *(f"{x[0].mean():.1f}" for x in scores),
        ]


if __name__ == "__main__":
    folder = os.environ.get("SMM_DATA_DIR")
    measured = list(records(Path(folder)))[:3] if folder else []
    table(["change", *SETS, "coverage of h", *(name for name, *_ in measured)], rows(measured))
