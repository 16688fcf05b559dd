"""Series and DataFrames, as sources of a record and as arguments."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import smm_nbdev as smm

N = 200
CLOCK = pd.date_range("2026-03-01", periods=N, freq="10s")
HEATER, FAN = np.random.default_rng(0).normal(size=(2, N))
TEMP = 2 * np.r_[0, HEATER[:-1]] - FAN
LOG = pd.DataFrame({"heater": HEATER, "fan": FAN, "temp": TEMP}, CLOCK)
U, Y, H = LOG[["heater", "fan"]], LOG.temp, [[[0, -1]], [[2, 0]], [[0, 0]], [[0, 0]]]
fit = partial(smm.estimate, n_lags=4, method="ls", past="drop")
read = partial(smm.read_record, inputs=["heater", "fan"], outputs="temp")

INDEXES = {
    "dates": (CLOCK, 10),
    "a zone": (CLOCK.tz_localize("Europe/Zurich"), 10),
    "whole seconds": (CLOCK.as_unit("s"), 10),
    "timedeltas": (CLOCK - CLOCK[0], 10),
    "periods": (pd.period_range("2026-03-01", periods=N, freq="min"), 60),
    "floats": (pd.Index(np.arange(N) / 4), 0.25),
    "named": (pd.Index(20 * np.arange(N), name="time (ms)"), 20),
    "rows": (pd.RangeIndex(N), None),
    "some rows": (pd.RangeIndex(50, 50 + 3 * N, 3), None),
    "words": (pd.Index([f"row {k}" for k in range(N)]), None),
}


@pytest.mark.parametrize("name", INDEXES)
def test_a_time_index_gives_dt(name):
    index, dt = INDEXES[name]
    log = LOG.set_axis(index)
    for found in fit(log[["heater", "fan"]], log.temp), fit(read(log)), fit(U.to_numpy(), log.temp):
        assert found.dt == dt and np.allclose(found.h, H)


def test_a_frame_reads_like_its_file_and_is_left_alone(tmp_path):
    frame = pd.DataFrame(
        {
            "when": CLOCK.astype(str),
            "relay": pd.array(HEATER > 0, dtype="boolean"),
            "level": pd.array([None, *range(N - 1)], dtype="Int64"),
            "note": pd.Categorical(["start", *[None] * (N - 1)]),
        }
    )
    frame.to_csv(tmp_path / "log.csv", index=False)
    before = frame.copy()
    ours, files = (smm.read_record(x, skip_gaps=True) for x in (frame, tmp_path / "log.csv"))
    origin = {"_file_name": "log.csv", "_file_rows": range(2, N + 2)}  # under the header
    np.testing.assert_equal(vars(ours) | origin, vars(files))
    assert ours.dt == 10 and ours.input_names == ("relay",) and frame.equals(before)
    with pytest.raises(ValueError, match="Row 1 of level is empty"):
        smm.read_record(frame)

    record = smm.read_record(log := LOG.copy(), inputs=0, outputs=-1)
    log.iloc[:] = 0
    assert np.array_equal(record.y, TEMP)
    with pytest.raises(ValueError, match="not a ndarray"):
        smm.read_record(TEMP)


@pytest.mark.parametrize("name", ["dates", "a zone", "timedeltas", "periods", "floats"])
def test_clocks_are_matched(name):
    u, y = (x.set_axis(INDEXES[name][0]) for x in (U, Y))
    found = fit(u.iloc[5:], y.iloc[:-5], dt=None)
    assert np.allclose(found.h, H) and np.allclose(fit(u, y.iloc[20:]).h, H)
    assert found.validate(u.iloc[5:], y.iloc[:-5]).fit == pytest.approx(100)


@pytest.mark.parametrize(
    ("u", "y", "message"),
    [
        (U, Y.shift(freq="3s"), "not sampled at the same times.*resample="),
        (U, Y.iloc[::2], "not sampled at the same times"),
        (U, Y.shift(freq="1D"), "share no span"),
        (U, Y.tz_localize("UTC"), "different kinds"),
        (U, Y.iloc[::-1], "not sampled at the same times"),
        (U.iloc[::-1], Y.iloc[::-1], "runs backwards"),
        (U.drop(CLOCK[50]), Y.drop(CLOCK[50]), "gap at row 51"),
        (U.reset_index(drop=True)[5:], Y.reset_index(drop=True)[:-5], "indexes of u and y differ"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_cannot_be_matched_is_refused(u, y, message):
    for call in fit, fit(U, Y).validate:
        with pytest.raises(ValueError, match=message):
            call(u, y)


def test_lost_rows():
    for u in U, U.drop(CLOCK[50:55]):
        assert np.allclose(fit(u, Y.drop(CLOCK[50:55]), skip_gaps=True).h, H)
    numbered = LOG.reset_index(drop=True).drop(range(50, 55))
    with pytest.warns(smm.DataWarning, match="index jumps from 49 to 55"):
        fit(numbered[["heater", "fan"]], numbered.temp)
    with pytest.raises(ValueError, match="gap at row 51"):
        read(numbered)
    assert np.allclose(fit(read(numbered, skip_gaps=True), skip_gaps=True).h, H)


def test_columns_are_matched_by_name():
    found, swapped = fit([U, U[["fan", "heater"]]], [Y, Y]), read(LOG, inputs=["fan", "heater"])
    assert np.allclose(found.h, H)
    for u in U[["fan", "heater"]], LOG, swapped, U.set_axis(["a", "b"], axis=1):
        np.testing.assert_allclose(found.predict(u).ravel(), TEMP, atol=1e-12)
    assert found.validate(swapped).fit == found.validate(U[["fan", "heater"]], Y).fit
    assert found.validate(swapped).fit == pytest.approx(100)

    wrong = U.set_axis(["fan", "pump"], axis=1)
    for call in (
        partial(found.predict, wrong),
        partial(found.validate, wrong, Y),
        partial(fit, [U, wrong], [Y, Y]),
        partial(found.validate, LOG[["heater", "temp"]], LOG.fan),
    ):
        with pytest.raises(ValueError, match="in different places"):
            call()


def test_another_sample_time_is_refused():
    found, slow = fit(U, Y), LOG.iloc[::2]
    for call in (
        partial(found.predict, slow),
        partial(found.predict, read(slow)),
        partial(found.validate, read(slow)),
        partial(found.validate, slow[["heater", "fan"]], slow.temp),
        partial(fit, [U, slow[["heater", "fan"]]], [Y, slow.temp]),
    ):
        with pytest.raises(ValueError, match=r"sample time.*resample="):
            call()
    in_minutes = pickle.loads(pickle.dumps(fit(record := read(LOG), dt=1 / 6)))  # our own bytes
    assert in_minutes.validate(record).fit == pytest.approx(100)


def test_names_that_only_stand_in_are_not_matched():
    numbered = U.set_axis(["u2", "u1"], axis=1)
    assert fit(numbered.to_numpy(), TEMP).validate(numbered, Y).fit == pytest.approx(100)
    assert fit(numbered, Y).validate(numbered[["u1", "u2"]], Y).fit == pytest.approx(100)
    first, second = (
        read(pd.DataFrame(LOG[names].to_numpy(), columns=[None] * 3), inputs=at, outputs=2)
        for names, at in [(["heater", "fan", "temp"], [0, 1]), (["fan", "heater", "temp"], [1, 0])]
    )
    assert fit(first).validate(second).fit == pytest.approx(100)
    delayed = LOG.heater.shift(1, fill_value=0)  # still named heater
    assert fit(LOG.heater, delayed.rename("late")).validate(
        LOG.heater, delayed
    ).fit == pytest.approx(100)


def test_nothing_that_is_passed_is_ignored():
    with pytest.raises(ValueError, match="has its own output"):
        fit(U, Y).validate(read(LOG), Y)
    with pytest.raises(ValueError, match="differ in their number of channels"):
        fit([U[["heater"]], U], [Y, Y])


def test_indexes_that_are_even_enough():
    near = U.set_axis(np.arange(N) * 0.1 - 3), Y.set_axis(np.float32(np.linspace(-3, 16.9, N)))
    assert fit(*near).dt == pytest.approx(0.1) and np.allclose(fit(*near).h, H)
    workdays = pd.bdate_range("2026-03-02", periods=N)
    assert np.allclose(fit(U.set_axis(workdays), Y.set_axis(workdays)).h, H)
    lossy = LOG.drop(CLOCK[-2])
    with pytest.warns(smm.DataWarning, match="treated as evenly spaced, since dt is given"):
        assert fit(lossy[["heater", "fan"]], lossy.temp, dt=1).dt == 1
    with pytest.raises(ValueError, match="has a gap") as refusal:
        fit(U, Y).predict(lossy)
    assert "skip_gaps" not in str(refusal.value)
