"""`Estimate.checks` and `trust`, what derives from them, and the check of direction."""

import pickle
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest
from rigs import changed, heard, lag, noise, step, under_control

import smm_nbdev as smm
from smm_nbdev.analysis import checks
from smm_nbdev.analysis.direction import check_direction
from smm_nbdev.api.migration import Caveat
from smm_nbdev.cli import main
from smm_nbdev.core.checks import PASSES, Check, Checks
from smm_nbdev.data.dataset import Dataset, as_dataset
from smm_nbdev.report.summary import trust_facts

U = smm.prbs(300, hold=6, rng=0)
Y = lag(U) + noise(300, 0.05)
QUICK = {"n_lags": 40, "method": "ls"}


def failed(found):
    return [name for name, check in found.checks.items() if check.passed is False]


@pytest.mark.parametrize("options", [{}, QUICK])
def test_a_sound_log_has_every_check_and_fails_none(options):
    found, warnings = heard(U, Y, **options)
    assert list(found.checks) == list(PASSES) and not failed(found) and not warnings
    assert found.trust == "yes" and found.checks["convergence"].passed is None
    assert all(found.checks[x].passed is True for x in ("direction", "outliers", "precision"))
    assert all(
        x.message.endswith(".") and x.message in str(found.checks) for x in found.checks.values()
    )
    with pytest.raises(KeyError, match="The checks are: direction"):
        found.checks["linear"]


def test_the_manual_and_the_docstring_name_every_check(pytestconfig):
    manual = (pytestconfig.rootpath / "docs/results.md").read_text(encoding="utf-8")
    assert all(f"| {x} |" in manual and f'"{x}"' in smm.Estimate.checks.__doc__ for x in PASSES)


FAULTS = {
    "outliers": ((U, changed(Y, 99, -9999)), {}, "with care"),
    "channels": ((np.c_[U, 0 * U], Y), QUICK, "with care"),
    "response": ((U, noise(300, 1)), {}, "no"),
    "offset": ((U, Y + 50), QUICK, "no"),
    "direction": ((Y, U), QUICK, "no"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_warnings_trust_and_summary_come_from_the_checks(name):
    data, options, trust = FAULTS[name]
    found, warnings = heard(*data, **options)
    check = found.checks[name]
    assert check.passed is False and check.message in warnings and found.trust == trust
    assert re.search(f"trust +{trust}: .*{re.escape(check.finding)}", str(found))
    assert dict(pickle.loads(pickle.dumps(found)).checks) == dict(found.checks)
    assert (found.checks["precision"].passed is None) == (trust == "no")


def test_a_failure_that_gave_no_warning_says_what_to_do():
    found, warnings = heard(U[:150], Y[:150], 8, method="kernel")
    assert not warnings and failed(found)[0] == "settling"
    assert re.search(r"what to do +Estimate again with a larger n_lags", str(found))


def test_a_cause_leads_its_symptoms_and_a_remark_costs_no_trust():
    vague = Check("precision", False, "It is vague. Go on.", minor=True)
    curved = Check("linearity", False, "It saturates. Back off.", minor=True)
    assert Checks([vague, curved], "").reasons() == "it saturates; it is vague"
    remark = Check("linearity", True, "It bends by 2 %. Never mind.", is_remark=True)
    assert trust_facts(Checks([remark], "")) == [
        ("trust", "yes: no check failed on this log"),
        ("linearity", "it bends by 2 %"),
    ]


def test_a_short_log_leaves_checks_undecided():
    check = smm.estimate(U[:150], Y[:150], **QUICK).checks["feedback"]
    assert check.passed is None and "too short" in check.message


def test_an_estimate_without_its_log_is_not_vouched_for():
    found = smm.Estimate(np.ones(3), np.eye(3), "ls")
    assert found.trust == "with care" and "does not hold its data" in str(found)
    assert {check.passed for check in found.checks.values()} == {None}


@pytest.mark.parametrize(
    ("name", "text", "minor"),
    [
        ("channels", "Input 'feedback' is constant, so the response to it is unknown.", True),
        ("excitation", "The input is constant, so it was assumed to have stepped from 0.", True),
        ("response", "No response of 'y' to the input can be told apart from the noise.", False),
    ],
)
def test_the_warnings_in_an_older_pickle_become_checks(name, text, minor):
    found = smm.estimate(U, Y, **QUICK)
    older = replace(found._fit.diagnostics)
    del vars(older)["checks"]
    vars(older)["warnings"] = (Caveat(text, minor),)
    saved = pickle.dumps(replace(found, _fit=found._fit._replace(diagnostics=older)), protocol=2)
    opened = pickle.loads(saved.replace(b"api.migration\nCaveat", b"core.errors\nCaveat"))
    assert failed(opened) == [name] and opened.checks[name].message == text
    assert opened.trust == ("with care" if minor else "no")


def test_a_study_does_not_wait_for_the_checks_of_the_plant(monkeypatch):
    monkeypatch.setattr(checks.Assessment, "at_once", property(lambda self: 1 / 0))
    table = smm.monte_carlo(
        smm.paper_plant(), {"PRBS": U}, 13, noise_var=0.01, methods="ls", runs=2
    )
    assert not table["failed"].any()


def test_outliers_are_numbered_as_in_the_file(tmp_path):
    rows = np.c_[np.arange(300), U, changed(Y, 99, -9999)]
    np.savetxt(path := tmp_path / "log.csv", rows, "%g", ",", header="time,u,y", comments="")
    assert "-9999" in path.read_text().splitlines()[101 - 1]
    record = smm.read_record(path)
    assert "rows 101 of 'y' (as numbered in the file)" in heard(record)[1][0]
    cut = replace(record, u=record.u[50:150], y=record.y[50:150])
    assert "rows 49 of 'y' (samples, counted from 0)" in heard(cut)[1][0]


INPUTS = {
    "step": step(300, 40),
    "square wave": np.arange(600) // 50 % 2.0,
    "PRBS": U,
    "noise": noise(300, 1, 7),
}


@pytest.mark.parametrize("name", INPUTS)
@pytest.mark.parametrize(("gain", "dead"), [(2, 0), (-1e-6, 9)])
def test_the_direction_is_found(name, gain, dead):
    u = INPUTS[name]
    y = lag(u, gain, 8, dead)
    y += noise(len(y), 0.02 * y.std())
    assert check_direction(Dataset.of(u, y, offset=True)).passed is True
    assert check_direction(Dataset.of(y, u, offset=True)).passed is False


def test_the_direction_is_found_with_gaps_and_several_channels():
    u = np.c_[U, smm.prbs(300, hold=9, rng=1)]
    y = np.c_[Y + lag(u[:, 1], 1, 9), changed(lag(u[:, 1]) + noise(300, 0.05, 1), 150, np.nan)]
    data = as_dataset([y, y[:99] + 5], [u, u[:99]], offset=True, skip_gaps=True)
    assert check_direction(data).passed is False


@pytest.mark.parametrize("wait", [0, 1, 2])
@pytest.mark.parametrize("size", [0, 0.3, 3])
def test_a_controller_is_not_taken_for_a_swap(wait, size):
    log = under_control(step(600, 200, after=size), noise(600, 0.1).cumsum(), wait)
    assert check_direction(Dataset.of(*log, offset=True)).passed is not False


def test_a_static_plant_and_a_tiny_log_are_not_taken_for_a_swap():
    for log in (U + noise(300, 0.2), 2 * U), (U, 2 * U), (Y[:4], U[:4]), (U, 0 * U):
        assert check_direction(Dataset.of(*log, offset=True)).passed is None


@pytest.mark.parametrize("header", ["", "input (V),output (V)"])
def test_the_advice_on_a_swap_works(header, tmp_path, capsys):
    np.savetxt(path := tmp_path / "log.csv", np.c_[Y, U], "%.4f", ",", header=header, comments="")
    found, (warning,) = heard(smm.read_record(path), **QUICK)
    assert "look swapped" in warning and failed(found) == ["direction"]
    options = dict(re.findall(r"(inputs|outputs)='(.*?)'", warning))
    assert np.array_equal(smm.read_record(path, **options).u, U) and "read_record" in warning

    command = ["estimate", str(path), "--lags", "40", "--method", "ls"]
    main(command)
    flags = re.search(r"passing (--inputs .*) and (--outputs .*) to this", capsys.readouterr().err)
    main([*command, *shlex.split(" ".join(flags.groups()))])
    assert re.search(r"trust +yes", capsys.readouterr().out)
