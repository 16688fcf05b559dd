"""What a release promised still holds. The files in released/ were written by that release."""

import importlib
import inspect
import json
import pickle
import subprocess
import sys
import typing
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import smm_nbdev as smm
from smm_nbdev.cli import main

V1 = Path(__file__).parent / "released/v1"
INTERFACE = json.loads((V1 / "interface.json").read_text(encoding="utf-8"))
NAME_A_LAZY_LIBRARY = {"monte_carlo", "Estimate.to_control"}  # in the type that they return

# Private parts of an earlier "auto", which were never in smm_nbdev.__all__ or the docs.
GONE_MODULES = {"smm_nbdev.estimators.long_response"}
GONE_NAMES = {"Candidate", "criterion", "fit_rational"}


@pytest.fixture(scope="module")
def results():
    return pickle.loads((V1 / "results.pickle").read_bytes())  # our own file


@pytest.mark.parametrize("path", sorted({*INTERFACE["modules"]} - GONE_MODULES))
def test_names_import_from_where_they_were(path):
    exec(f"from {path} import *", starred := {})
    for name in {*INTERFACE["modules"][path].split()} - GONE_NAMES:
        found = getattr(importlib.import_module(path), name)
        assert starred[name] is found
        assert name not in INTERFACE["names"].split() or found is getattr(smm, name)


def test_every_form_of_import_works_in_a_new_process():
    lines = [
        "import smm_nbdev.practice.records as records; records.Record",
        "from smm_nbdev.practice import scene; scene.recipe",
        "from smm_nbdev.practice.tables import *; read_table",
        "from smm_nbdev.checks import *; DataWarning, as_count",
        "from smm_nbdev.hankel import *; hankel_matrix",
        "import smm_nbdev; smm_nbdev.estimators.rational.Realisation",
    ]
    subprocess.run([sys.executable, "-c", "\n".join(lines)], check=True)


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_released_calls_still_bind(name):
    """Arguments keep their place and name, and their default if they had one. New ones have one."""
    definition = f"def released{INTERFACE['signatures'][name]}: pass"
    exec(definition, scope := {})
    then = inspect.signature(scope["released"]).parameters
    now = inspect.signature(reduce(getattr, name.split("."), smm)).parameters
    for place, old in enumerate(then.values()):
        new = now[old.name]
        assert old.kind is not old.POSITIONAL_OR_KEYWORD or list(now).index(old.name) == place
        assert old.default is old.empty or new.default == old.default
        assert new.kind in (old.kind, old.POSITIONAL_OR_KEYWORD)
    assert all(new.default is not new.empty for new in now.values() if new.name not in then)


@pytest.mark.parametrize("name", sorted({*INTERFACE["signatures"]} - NAME_A_LAZY_LIBRARY))
def test_annotations_resolve(name):
    assert typing.get_type_hints(reduce(getattr, name.split("."), smm))


def test_names_and_properties_remain():
    assert set(INTERFACE["names"].split()) <= set(smm.__all__)
    for owner, names in INTERFACE["properties"].items():
        assert all(hasattr(getattr(smm, owner), name) for name in names.split())


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_flags_remain(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    words = {word.strip("[],") for word in capsys.readouterr().out.split()}
    assert set(INTERFACE["flags"][command].split()) <= words


def test_pickled_results_load_and_work(results):
    record, estimate = results["record"], results["estimate"]
    assert isinstance(record, smm.Record) and "valve -> flow" in repr(estimate)
    np.testing.assert_allclose(smm.estimate(record, n_lags=4, method="ls").h, estimate.h)
    assert estimate.gain == pytest.approx(estimate.h.sum()) and record.setpoint is None
    assert estimate.validate(record).fit == pytest.approx(results["validation"].fit)
    assert "24 samples" in repr(results["design"]) and len(results["design"].plot()) == 2
    for plant in results["plants"]:
        np.testing.assert_allclose(plant.impulse_response(4), [0, 1, 0.5, 0.25])
    kinds = [smm.ExcitationError, smm.SolverError, smm.DataWarning]
    assert [type(error) for error in results["errors"]] == kinds


@pytest.mark.parametrize(
    ("name", "options"),
    [("estimate", {}), ("two_inputs", {}), ("design", {"dt": 0.5, "name": "valve"})],
)
def test_tables_are_written_as_released(name, options, results, tmp_path):
    results[name].to_csv(tmp_path / "now.csv", **options)
    now, then = (path.read_text("utf-8") for path in (tmp_path / "now.csv", V1 / f"{name}.csv"))
    assert now == then


def test_released_tables_open_whole(results, tmp_path):
    plan = smm.read_record(V1 / "design.csv", inputs="valve", outputs="time", time=False)
    np.testing.assert_array_equal(plan.u, results["design"].u)
    table = smm.read_record(V1 / "two_inputs.csv", inputs=[1, 3], outputs=[2, 4])
    np.testing.assert_array_equal(table.u, results["two_inputs"].h[:, 0])
    np.testing.assert_array_equal(table.y, results["two_inputs"].std[:, 0])

    options = ["--samples", "40", "--lags", "4", "--power", "1", "--baseline"]
    assert main(["design", str(tmp_path / "u.csv"), *options, str(V1 / "estimate.csv")]) == 0
    expected = smm.design_input(40, 4, power=1, baseline=results["estimate"].h, rng=0).u
    written = np.loadtxt(tmp_path / "u.csv", delimiter=",", skiprows=1)[:, 1]
    np.testing.assert_array_equal(written, expected)


def test_a_pickled_whole_response_without_its_log_still_works():
    then = pickle.loads((V1.parent / "whole_response.pickle").read_bytes())  # our own file
    estimate, u, y = then["estimate"], then["u"], then["y"]
    np.testing.assert_allclose(estimate.predict(u), then["predicted"])
    assert estimate.validate(u, y).fit == pytest.approx(then["validation"].fit)
    assert "free-run" in repr(then["validation"]) and "does not hold its data" in repr(estimate)
    assert estimate.to_control(order=4).dcgain() == pytest.approx(estimate.gain)
    with pytest.warns(smm.DataWarning, match="earlier release"):
        assert estimate.frequency_response(0).value == estimate.gain
