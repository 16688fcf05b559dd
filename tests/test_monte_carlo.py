"""One seed gives one table, however the work is shared out."""

from types import SimpleNamespace

import joblib
import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client

import smm_nbdev as smm


def study(**options):
    inputs = {"Gaussian": lambda rng: smm.gaussian(63, rng=rng), "short": smm.prbs(30)}
    options = {
        "noise_var": [0.01, 0.1],
        "methods": ["smm", "kernel"],
        "runs": 6,
        "rng": 7,
    } | options
    with pytest.warns(smm.DataWarning, match="12 of 48 runs failed"):
        return smm.monte_carlo(smm.paper_plant(), inputs, 13, n_past=8, **options)


def test_workers_and_dask_give_identical_rows(capsys):
    serial = study(n_jobs=1)
    assert "0/6" in capsys.readouterr().err  # the progress bar
    assert serial.error[serial.failed].str.contains("at least 41 samples").all()
    pd.testing.assert_frame_equal(study(n_jobs=2), serial, check_exact=True)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "threads_per_worker": 2,
    }
    with Client(**local), joblib.parallel_config(backend="dask"):
        pd.testing.assert_frame_equal(study(), serial, check_exact=True)


def test_rivals_see_the_same_noise():
    noises, plant = [], smm.paper_plant()

    def spy(u, y, n_lags):
        noises.append(y - plant.respond(u))
        return np.zeros(n_lags)

    smm.monte_carlo(
        plant, {"a": smm.prbs(63), "b": smm.chirp(63)}, 13, methods={1: spy, 2: spy}, runs=2
    )
    np.testing.assert_allclose(noises[:4], [noises[0]] * 4, atol=1e-12)
    assert not np.allclose(noises[0], noises[4])


def test_a_result_of_the_users_own_type_is_scored_in_full():
    def mine(u, y, n_lags):
        h = smm.paper_plant().impulse_response(n_lags)
        return SimpleNamespace(h=h, cost=0.5, interval=lambda level: (h - 1, h + 1))

    table = smm.monte_carlo(smm.paper_plant(), smm.prbs(63), 13, methods={"mine": mine}, runs=1)
    assert table[["fit", "cost", "coverage"]].values.tolist() == [[100, 0.5, 1]]


def test_an_estimate_stands_for_a_plant_with_its_whole_response():
    u, seen = smm.prbs(300, hold=5), []
    first = smm.estimate(u, np.convolve(u, 0.9 ** np.arange(300))[:300], 5)

    def watching(u, y, n_lags):
        seen.append(y)
        return np.zeros(n_lags)

    step = np.ones(100)
    smm.monte_carlo(first, step, 5, noise_var=0, methods={"a": watching}, runs=1, progress=False)
    np.testing.assert_allclose(seen[0], np.cumsum(0.9 ** np.arange(100)), rtol=1e-3)
