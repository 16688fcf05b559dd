"""The command line gives the library's numbers, and loses no file."""

import errno
import os
import sys

import numpy as np
import pytest

import smm_nbdev as smm
from smm_nbdev.cli import main

DESIGN = "design u.csv --samples 63 --lags 13"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    u = smm.prbs(150)
    y = smm.paper_plant().respond(u, noise_var=0.01, rng=0)
    np.savetxt(
        "log.csv",
        np.c_[0.1 * np.arange(150), y, u, u**2],
        delimiter=",",
        header="t,T1,Q1,Q2",
        comments="",
    )

    def run(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def test_estimate_then_design(run, tmp_path):
    code, out, _ = run(
        "estimate log.csv --lags 13 --inputs q1 --outputs 1 --csv h.csv --plot h.png"
    )
    expected = smm.estimate(smm.read_record("log.csv", inputs="Q1", outputs="T1"), n_lags=13)
    assert code == 0 and "Q1 -> T1" in out and (tmp_path / "h.png").read_bytes()[1:4] == b"PNG"
    np.testing.assert_array_equal(np.loadtxt("h.csv", delimiter=",", skiprows=1)[:, 2], expected.h)

    assert run(f"{DESIGN} --bounds -1e-3 2e-3 --baseline h.csv --seed 4")[0] == 0
    design = smm.design_input(63, 13, bounds=(-1e-3, 2e-3), baseline=expected.h, rng=4)
    np.testing.assert_array_equal(np.loadtxt("u.csv", delimiter=",", skiprows=1)[:, 1], design.u)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("estimate log.csv --inputs 2 --outputs 1 --method ls", "--method ls needs --lags"),
        ("design u.csv --samples 63", "--lags"),
        ("estimate log.csv --lags 13", "3: 'Q2'. Choose them with --inputs and --outputs"),
        ("estimate none.csv --lags 13", "no file"),
        ("estimate log.csv --lags 13 --csv log.csv --force", "already in use"),
        ("estimate log.csv --lags 500 --inputs 2 --outputs 1 --csv h.csv", "Too few samples"),
        ("estimate log.csv --report log.csv --force", "already in use"),
        ("estimate log.csv --kind bode", "Add --plot"),
        (DESIGN, "Give --power (the mean square of u), --bounds (its range)"),
        (f"{DESIGN} --power 4 --bounds 2 3", "meet --power 4.0 and --bounds 2.0 3.0 together"),
        (f"{DESIGN} --power 1 --noise-var -1", "--noise-var cannot be negative"),
        ("design u.csv --samples 9 --lags 13 --power 1", "lower --lags or --n-past."),
        ("estimate log.csv --lags 13 --inputs power=n_lags", "no column 'power=n_lags'."),
        (f"{DESIGN} --power 1 --plot u.nonsense", "not supported"),
        (f"{DESIGN} --power 1 --plot no/u.png", "does not exist"),
        (f"{DESIGN} --power 1 --target stp", "--target is one of smm, impulse, step, frequency"),
        (f"{DESIGN} --power 1 --band 0 0.1", "--band goes with --target frequency"),
        (f"{DESIGN} --power 1 --target step --pooled", "--pooled needs to know the first test"),
        (f"{DESIGN} --power 1 --power 2 --n-inputs 3", "--power has 2 entries"),
        (f"{DESIGN} --power 1 --baseline log.csv", "no column 'h'"),
    ],
)
def test_errors_are_one_line_and_write_nothing(line, message, run, tmp_path):
    code, out, err = run(line)
    assert code and not out and message in err and err.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


def test_nothing_is_overwritten_unless_asked(run, tmp_path):
    (path := tmp_path / "u.csv").write_text("precious")
    assert "--force" in run(f"{DESIGN} --power 1")[2] and path.read_text() == "precious"
    assert run(f"{DESIGN} --power 1 --force")[0] == 0 and path.read_text().startswith("time,u")


def test_help_and_version(run):
    assert run("--version")[1] == f"smm {smm.__version__}\n"
    assert all("examples:" in run(f"{command} --help")[1] for command in ("", "design", "estimate"))


def test_a_report_a_bode_plot_and_a_named_form(run, tmp_path):
    line = "estimate log.csv --inputs Q1 --outputs T1 --report r.html"
    code, out, err = run(f"{line} --plot bode.svg --kind bode --form integrating")
    assert code == 0 and "Wrote r.html" in out and "(IPDT)" in out
    assert "'integrating' does not describe Q1 -> T1" in err and "leave out --form" in err
    assert "Response of T1 to Q1" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "phase, 95 % band" in (tmp_path / "bode.svg").read_text(encoding="utf-8")
    assert "--force" in run(line)[2]


def test_a_repeated_limit_of_a_single_channel_is_overridden(tmp_path, capsys):
    flags = ["--samples", "40", "--lags", "4", "--n-inputs", "1", "--power", "9", "--power", "4"]
    assert main(["design", str(tmp_path / "u.csv"), *flags]) == 0
    assert "the last --power holds" in capsys.readouterr().err
    u = np.loadtxt(tmp_path / "u.csv", delimiter=",", skiprows=1)[:, 1]
    assert np.mean(u**2) == pytest.approx(4)


@pytest.mark.parametrize("spelling", ["~/log.csv", "link.csv", "twin.csv", "sub/../log.csv"])
def test_a_log_is_safe_under_any_of_its_names(spelling, run, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    os.symlink("log.csv", "link.csv"), os.link("log.csv", "twin.csv"), os.mkdir("sub")
    for line in f"{spelling} --csv log.csv", f"log.csv --json {spelling}":
        assert "already in use" in run(f"estimate {line} --force")[2]
    assert "--force" in run(f"{DESIGN} --power 1".replace("u.csv", spelling))[2]


def test_a_design_keeps_the_names_and_units_of_its_baseline(run, tmp_path):
    u = smm.prbs(63)
    log = smm.Record(u, 2 * u, 0.5, ["valve"], ["flow"], input_units="%", time_unit="min")
    smm.estimate(log, 3, method="ls").to_json("first.json")
    assert run(f"{DESIGN} --power 1 --baseline first.json")[0] == 0
    assert (tmp_path / "u.csv").read_text().startswith("time (min),valve (%)\n0.0,")


def test_a_full_disk_and_control_characters(run, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    log, line = (
        tmp_path / "log.csv",
        "estimate log.csv --lags 13 --method ls --outputs 1 --inputs 2",
    )
    log.write_text(log.read_text().replace("T1", "T\x1b]0;x\x07").replace("Q1", "\x9bQ"))
    for code, out, err in run(line), run(line + " 3 --start 5"), run("estimate log.csv"):
        assert (out + err).replace("\n", "").isprintable() and (out or code)
    monkeypatch.setattr(type(log), "replace", full)
    assert "h.csv was not written: No space left" in run(line + " --csv h.csv")[2]
    assert os.listdir() == ["log.csv"]
    monkeypatch.setattr(sys.stdout, "write", full)
    monkeypatch.setattr(sys.stdout, "close", full)
    assert main(line.split()) == 1
    monkeypatch.undo()
