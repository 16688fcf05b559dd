"""A range of a log's time, and a log at a longer step."""

from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import smm_nbdev as smm
from smm_nbdev.cli import main

U, Y = np.random.default_rng(0).normal(size=(2, 60)).round(2)
CLOCK = pd.date_range("2026-02-01 23:40", periods=60, freq="min")


def log(times, name="time"):
    return pd.DataFrame({name: times, "u": U, "y": Y})


def assert_rows(record, first=10, end=30):
    assert (record.u.tolist(), record.y.tolist()) == (U[first:end].tolist(), Y[first:end].tolist())


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (log(5 + np.arange(60) * 0.1), {"start": 6, "stop": 8}),
        (log(np.float32(np.arange(60) * 0.1)), {"start": "0.95", "stop": "3"}),
        (log(np.arange(60) + 7, "time (min)"), {"start": timedelta(minutes=10), "stop": 37}),
        (log(CLOCK), {"start": 600, "stop": np.timedelta64(30, "m")}),
        (log(CLOCK), {"start": CLOCK[10], "stop": np.datetime64("2026-02-02T00:10")}),
        (log(CLOCK), {"start": time(23, 50), "stop": "12:10 AM"}),
        (log(CLOCK.strftime("%H:%M:%S")), {"start": "23:50", "stop": "00:10"}),
        (
            log(CLOCK.strftime("%d/%m/%Y %H:%M")),
            {"start": "01/02/2026 23:50", "stop": "2/2/26 0:10"},
        ),
        (log(CLOCK.tz_localize("Asia/Tokyo")), {"start": "23:50", "stop": "2026-02-01 15:10Z"}),
        (log(CLOCK.strftime("%F %T-05:00")), {"start": datetime(2026, 2, 1, 23, 50), "stop": 1800}),
        (log(np.arange(60) + 100, "sample"), {"start": 5, "stop": 15, "dt": 0.5}),
        (log(CLOCK).drop(columns="time"), {"start": 10, "stop": 30}),
    ],
)
def test_a_range_includes_its_start_and_not_its_stop(frame, options):
    assert_rows(smm.read_record(frame, **options))


def test_one_end_may_be_open():
    assert_rows(smm.read_record(log(CLOCK), start=date(2026, 2, 2)), 20, 60)
    assert_rows(smm.read_record(log(CLOCK), start=-5, stop=600), 0, 10)
    assert_rows(smm.read_record(log(CLOCK), start="23:00", stop="01:00"), 0, 60)
    assert_rows(smm.read_record(log(CLOCK - timedelta(hours=9)), start="0:00", stop="23:59"), 0, 60)


def test_faults_outside_the_range_do_no_harm(tmp_path, capsys):
    frame = log(np.arange(60) / 2).astype({"y": object})
    frame.loc[[9, 30], "y"] = "Bad"
    frame.drop(index=[3, 4, 50]).to_csv(path := tmp_path / "log.csv", index=False)
    assert_rows(smm.read_record(path, start=5, stop=15))
    assert_rows(smm.read_record(path, start=5, stop=15, resample=0.5))
    with pytest.raises(ValueError, match="Row 30 of y holds 'Bad'"):
        smm.read_record(path, start=5, stop=16)
    fit = ["--method", "ls", "--lags", "2", "--start", "5", "--stop", "15"]
    assert main(["estimate", str(path), *fit]) == 0


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (np.arange(60) / 2, {"start": 40}, r"fewer than two rows.*from 0 to 29\.5"),
        (np.arange(60) / 2, {"start": 9, "stop": 3}, "start must come before stop"),
        (np.arange(60) / 2, {"stop": "10:30"}, "the log has no timestamps"),
        (np.arange(60) / 2, {"stop": np.nan}, "Give a number"),
        (np.arange(60) / 2, {"stop": timedelta(seconds=5)}, "unit of time is unknown"),
        (CLOCK, {"start": "soon"}, "Give a number, or a timestamp"),
        (CLOCK, {"start": "2026-02-01 23:50Z"}, "the log's times have none"),
        (CLOCK, {"stop": "2026-01-01"}, "counted from 2026-02-01T23:40"),
        (pd.date_range("2026-02-01", periods=60, freq="h"), {"start": "10:30"}, "needs a date"),
    ],
)
def test_a_range_that_cannot_be_meant(times, options, message):
    with pytest.raises(ValueError, match=message):
        smm.read_record(log(times), **options)


def test_an_input_that_was_set_before_the_start_still_holds():
    frame = log(np.arange(60.0))
    frame["u"] = frame.u.where(frame.time.isin([0, 20, 50]))
    record = smm.read_record(frame, start=10, stop=30, resample=1)
    assert record.u.tolist() == [U[0]] * 10 + [U[20]] * 10 and np.array_equal(record.y, Y[10:30])


def fast_log(hum=0.0):
    """A gain of 2, a time constant of 5 s and a dead time of 3.3 s, read at 100 Hz."""
    t, a = np.arange(30_000) / 100, np.exp(-0.01 / 5)
    u = np.r_[np.zeros(1000), np.repeat(smm.prbs(63), 473)][: len(t)]
    y = lfilter(np.r_[np.zeros(331), 2 * (1 - a)], [1, -a], u) + hum * np.sin(2 * np.pi * 10.02 * t)
    return pd.DataFrame({"time (s)": t, "u": u, "y": y + 0.1 * smm.gaussian(len(t), rng=0)})


@pytest.mark.parametrize("step", [0.5, 0.875])
def test_thinning_keeps_the_dead_time(step):
    found = smm.estimate(smm.read_record(fast_log(), resample=step))
    model = found.process_model(form="first order")
    assert model.dead_time == pytest.approx(3.3, abs=step / 10)
    assert (model.gain, *model.time_constants) == pytest.approx((2, 5), rel=0.02)


def test_thinning_does_not_alias_a_hum():
    """Every fiftieth reading would show it as a wave of 50 s, with its whole amplitude."""
    clean, humming = (smm.read_record(fast_log(hum), resample=0.5) for hum in (0, 1))
    assert np.std(humming.y - clean.y) < 0.01
    assert np.mean(np.isin(clean.u, [-1, 0, 1])) > 0.9  # exact where the input stands still


def test_thinning_is_the_mean_of_each_window_and_an_overload_stays_in_its_own():
    frame = log(np.arange(60) / 10).assign(u=np.arange(60.0))
    frame.loc[6, "y"] = 9.9e37
    record = smm.read_record(frame, resample=0.3)
    np.testing.assert_allclose(record.u, np.arange(60).reshape(20, 3).mean(axis=1))
    np.testing.assert_allclose(record.y[4:], Y[11:59].reshape(16, 3).mean(axis=1), atol=1e-12)


def test_the_summary_suggests_a_step_only_for_a_log_that_is_far_too_fast():
    def summary(step):
        return str(smm.estimate(smm.read_record(fast_log(), resample=step, stop=150)))

    assert "read it with resample=0.4" in summary(0.04) and "resample" not in summary(0.4)
