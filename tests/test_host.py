"""The package as a guest: nothing that the process shares is left changed, from any thread."""

import os
import subprocess
import sys
import threading
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import control
import joblib
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import smm_nbdev as smm
from smm_nbdev.api import design as front
from smm_nbdev.api import record as records
from smm_nbdev.core import runtime as progress
from smm_nbdev.core import runtime as threads
from smm_nbdev.design import ipopt

needs_ipopt = pytest.mark.skipif(not ipopt.ipopt_available(), reason="Gekko has no IPOPT here")
U = smm.prbs(120, hold=2)
Y = smm.paper_plant().respond(U, noise_var=0.01, rng=0)
LOG = pd.DataFrame({"u": U, "y": Y}, pd.date_range("2026-03-04", periods=120, freq="s"))
by_ipopt = partial(smm.design_input, 40, 6, n_past=4, power=1, solver="ipopt", rng=0)


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture
def two_blas_threads():
    def set_limit(limits):  # from a thread that then ends, and so keeps no control
        (thread := threading.Thread(target=threadpool_limits, args=(limits,))).start()
        thread.join()

    before = threadpool_info()
    set_limit(2)
    yield
    set_limit(before)


def test_other_threads_can_still_limit_blas(two_blas_threads):
    def limited():
        with threadpool_limits(1):
            return blas_threads()

    smm.estimate(U, Y, 13, method="ls")
    with ThreadPoolExecutor(1) as pool:
        assert blas_threads() == {2} and pool.submit(limited).result() == {1}


@pytest.mark.parametrize("first_to_leave", [0, 1])
def test_overlapping_calls_share_one_limit(first_to_leave, two_blas_threads):
    calls = [threads.one_thread(), threads.one_thread()]
    with ThreadPoolExecutor(1) as a, ThreadPoolExecutor(1) as b:
        for worker, call in zip((a, b), calls):
            worker.submit(call.__enter__).result()
        seen = []
        for k in first_to_leave, 1 - first_to_leave:
            (a, b)[k].submit(calls[k].__exit__, None, None, None).result()
            seen.append(blas_threads())
    assert seen == [{1}, {2}]


def test_a_limit_that_the_host_lifts_meanwhile_is_not_put_back(two_blas_threads):
    call = threads.one_thread()
    with ThreadPoolExecutor(1) as worker:
        with threadpool_limits(3):
            worker.submit(call.__enter__).result()
        worker.submit(call.__exit__, None, None, None).result()
    assert blas_threads() == {2}


def test_the_warning_filters_are_swapped_by_one_thread_at_a_time(tmp_path, monkeypatch):
    """Two overlapping catch_warnings can leave each other's filters behind, however rarely."""
    LOG.to_csv(tmp_path / "log.csv", date_format="%d/%m/%Y %H:%M:%S")
    LOG.to_excel(tmp_path / "log.xlsx")
    LOG.to_parquet(tmp_path / "log.parquet")

    def everything():
        for source in LOG, *tmp_path.glob("log.*"):
            record = smm.read_record(source)
        found = smm.estimate(LOG.u[2:], LOG.y[:-2], 30)
        found.predict(LOG.u), found.validate(record), str(found), found.frequency_response()
        smm.design_input(40, 10, target="step", baseline=found, power=1, rng=0)
        smm.monte_carlo(smm.paper_plant(), U, 13, runs=1, progress=False)
        if ipopt.ipopt_available():
            by_ipopt()

    everything()  # imports set filters of their own
    enter, unguarded = warnings.catch_warnings.__enter__, []

    def watched(self):
        if not threads.alone_in_pandas()._is_owned():
            unguarded.append(traceback.format_stack(limit=12))
        return enter(self)

    monkeypatch.setattr(warnings.catch_warnings, "__enter__", watched)
    everything()
    assert not unguarded, "".join(unguarded[0])


@needs_ipopt
def test_ipopt_from_threads_is_silent(capsys):
    stdout, filters = sys.stdout, list(warnings.filters)
    with warnings.catch_warnings(), ThreadPoolExecutor(3) as pool:
        warnings.simplefilter("error")
        designs = list(pool.map(lambda _: by_ipopt(progress=False), range(3)))
    assert sys.stdout is stdout and warnings.filters == filters and not capsys.readouterr().out
    assert all(np.array_equal(design.u, designs[0].u) and design.gap < 0.01 for design in designs)


@needs_ipopt
def test_wsl_runs_the_linux_solver(monkeypatch):
    real = os.uname()
    wsl = os.uname_result((*real[:2], "6.6.87.2-microsoft-standard-WSL2", *real[3:]))
    monkeypatch.setattr(os, "uname", lambda: wsl)
    assert by_ipopt().gap < 0.01


@pytest.mark.parametrize("job", [pytest.param("designing", marks=needs_ipopt), "reading"])
def test_the_bar_shows_during_one_long_step(job, monkeypatch, capsys):
    from gekko import GEKKO

    owner, name = (GEKKO, "solve") if job == "designing" else (records, "open_table")
    step, seen = getattr(owner, name), []

    def slow(*arguments, **options):
        while job not in "".join(seen) and len(seen) < 1000:
            threading.Event().wait(0.02)
            seen.append(capsys.readouterr().err)
        return step(*arguments, **options)

    monkeypatch.setattr(owner, name, slow)
    for module in front, records:
        monkeypatch.setattr(module, "showing", partial(progress.showing, after=0.1))
    before = threading.active_count()
    by_ipopt() if job == "designing" else smm.read_record(LOG)
    assert job in "".join(seen) and threading.active_count() == before


def test_a_bar_leaves_the_choice_of_start_method_to_the_program():
    program = (
        "import multiprocessing; from smm_nbdev.core.runtime import showing, tick\n"
        "with showing('work', True, after=0): tick()\n"
        "multiprocessing.set_start_method('spawn')"
    )
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)


@pytest.mark.parametrize("backend", ["multiprocessing", "threading"])
def test_every_joblib_backend_gives_the_same_table(backend):
    inputs = {"PRBS": lambda rng: smm.prbs(63, rng=rng)}
    study = partial(smm.monte_carlo, smm.paper_plant(), inputs, 13, runs=19, rng=0, progress=False)
    with joblib.parallel_config(backend=backend):
        found = study(n_jobs=2)
    pd.testing.assert_frame_equal(found, study())


LAG = control.tf(1, [1, -0.5], 0.1)


@pytest.mark.parametrize(
    "thing",
    [
        control.frd(LAG, [1, 2, 3]),
        control.frd(np.ones((2, 2, 3)), [1, 2, 3], dt=0.1),
        control.step_response(LAG),
        control.nlsys(lambda t, x, u, p: u, None, inputs=1, outputs=1, states=1, dt=0.1),
    ],
    ids=lambda thing: type(thing).__name__,
)
def test_a_python_control_object_that_is_no_model(thing):
    for call in (
        partial(smm.design_input, 63, 13, power=1, baseline=thing),
        partial(smm.design_input, 63, 13, power=1, baseline=thing, target="step"),
        partial(smm.monte_carlo, thing, U, 13),
    ):
        with pytest.raises(ValueError, match=f"is a {type(thing).__name__}.*TransferFunction"):
            call()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_bar_is_drawn_on_a_terminal_and_not_in_a_file_or_pipe(tmp_path):
    program = (
        "import sys; from smm_nbdev.core.runtime import showing, tick\n"
        "with showing('working', True, after=0): tick()\n"
        "print('done', file=sys.stderr)"
    )
    run = partial(subprocess.run, [sys.executable, "-c", program], check=True)
    assert run(capture_output=True).stderr == b"done\n"
    with (tmp_path / "log").open("w") as file:
        run(stderr=file)
    assert (tmp_path / "log").read_text() == "done\n"

    screen, terminal = os.openpty()
    fcntl, termios = map(pytest.importorskip, ["fcntl", "termios"])
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, np.array([24, 80, 0, 0], np.uint16).tobytes())
    run(stderr=terminal)
    shown = b""
    while b"done" not in shown:
        shown += os.read(screen, 1000)
    os.close(screen), os.close(terminal)
    assert b"working" in shown
