"""`design_input(check_linearity=True)`."""

import numpy as np
import pytest

import smm_nbdev as smm
from smm_nbdev.cli import main

LAG = np.r_[0, 0.2 * 0.8 ** np.arange(60)]
COMMON = {"target": "step", "baseline": LAG, "noise_var": 0.01, "starts": 1, "rng": 0}


def designed(**options):
    return smm.design_input(120, 20, **COMMON | {"check_linearity": True} | options)


@pytest.mark.parametrize("target", ["step", "impulse", "smm"])
def test_it_adds_middle_levels_and_reports_their_cost(target):
    options = {"target": target, "bounds": (20, 80), "offset": True}
    plain, design = designed(**options, check_linearity=False), designed(**options)
    assert plain.linearity_cost is None and "linearity" not in str(plain)
    assert design.linearity_cost == pytest.approx(design.cost / plain.cost - 1)
    assert 0 < design.linearity_cost < (0.4 if target == "smm" else 0.25)
    assert f"add {100 * design.linearity_cost:.0f} %" in str(design)
    assert np.histogram(design.u[3:], 6, (20, 80))[0].min() >= 2
    assert (design.u.min(), design.u.max()) == (20, 80)


def test_it_keeps_every_constraint():
    limits = {"bounds": (-1, 2), "power": 0.8, "max_step": 0.9, "output_bounds": (-0.7, 1.2)}
    design = designed(**limits, min_hold=3)
    u, y = design.u, np.convolve(design.u, LAG)[:120]
    assert u.min() >= -1 and u.max() <= 2 and np.mean(u**2) <= 0.8 and not u[:3].any()
    assert np.abs(np.diff(u)).max() <= 0.9 and y.min() >= -0.7 and y.max() <= 1.2
    assert np.diff(np.flatnonzero(np.diff(u))).min() >= 3


def test_each_input_gets_middle_levels_in_its_own_units():
    design = designed(baseline=None, bounds=[(0, 1e-3), (100, 300)], min_hold=[1, 2], offset=True)
    for u in design.u[3:].T:
        assert np.histogram(u, 6)[0].min() >= 2


def test_what_cannot_be_done_is_refused():
    with pytest.raises(smm.ExcitationError, match="too short for check_linearity=True"):
        designed(bounds=(-1, 1), min_hold=40)
    with pytest.raises(ValueError, match=r"check_linearity\. Use solver='reduced'"):
        designed(bounds=(-1, 1), target="smm", solver="ipopt")
    with pytest.raises(ValueError, match="check_linearity"):
        designed(bounds=(-1, 1), check_linearity="no")


def test_the_flag(tmp_path, capsys):
    flags = "--samples 60 --lags 10 --target step --bounds 0 1 --starts 1 --check-linearity"
    assert main(["design", str(tmp_path / "u.csv"), *flags.split()]) == 0
    assert "linearity check" in capsys.readouterr().out
