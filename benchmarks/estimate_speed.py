"""Time and memory on a million samples, against python-control's markov."""

import tracemalloc
from functools import partial

import control
import numpy as np
from common import table, timed

import smm_nbdev as smm

if __name__ == "__main__":
    plant, u = smm.paper_plant(), smm.gaussian(1_000_000, rng=0)
    y, rows = plant.respond(u, noise_var=0.01, rng=1), []
    calls = {"markov": partial(control.markov, y, u, 100)}
    calls |= {
        m: partial(smm.estimate, u, y, 100, method=m) for m in ("smm", "auto", "ls", "kernel")
    }
    times = {name: np.median([timed(call)[0] for _ in range(3)]) for name, call in calls.items()}
    for name, call in calls.items():
        seconds, peer = times[name], times["markov"]
        tracemalloc.start()
        found = call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        fit = smm.fit_percent(plant.impulse_response(100), getattr(found, "h", found))
        rows.append(
            [
                name,
                f"{seconds:.2f} s",
                f"{peer / seconds:.0f}×",
                f"{peak / 1e6:.0f} MB",
                f"{fit:.2f}",
            ]
        )
    table(["method", "time", "speed-up", "peak memory", "W"], rows)
