"""Time axes as instruments write them: rounded, declared, counted or uneven."""

import datetime

import numpy as np
import pandas as pd
import pytest

import smm_nbdev as smm
from smm_nbdev.cli import main

U, Y = np.random.default_rng(0).normal(size=(2, 3000)).round(2)


@pytest.fixture
def read(tmp_path):
    def read(times, header="time,u,y", rows=None, **options):
        cells = zip(times, U, Y) if rows is None else zip(times, U[rows], Y[rows])
        lines = [header] * bool(header) + [",".join(map(str, row)) for row in cells]
        (tmp_path / "log.csv").write_text("\n".join(lines))
        return smm.read_record(tmp_path / "log.csv", **options)

    return read


@pytest.mark.parametrize("skip_gaps", [False, True])
@pytest.mark.parametrize(
    ("rate", "form", "start"),
    [
        *[(rate, ".3f", 0) for rate in (300, 512, 800, 950, 976.5625, 1024, 2500, 44_100)],
        (800, ".3f", 1.7e9),
        (60, ".2f", 12.3456),
        (51_200, ".5f", 0),
        (1e6, ".2e", 0),
        (2.5e8, ".2e", -6e-6),
        (3e5, ".3g", 0),
    ],
)
def test_an_even_axis_with_few_digits(rate, form, start, skip_gaps, read):
    record = read([f"{start + k / rate:{form}}" for k in range(3000)], skip_gaps=skip_gaps)
    assert np.array_equal(record.y, Y) and record.dt == pytest.approx(1 / rate, rel=3e-4)


def test_coarse_timestamps_and_single_precision(read, tmp_path):
    assert read(pd.date_range("2026-03-01", periods=600, freq="100ms").floor("s")).dt == 0.1
    minutes = pd.date_range("2026-03-01 23:30", periods=600, freq="5s")
    assert read(minutes.strftime("%d/%m/%Y %H:%M")).dt == 5
    np.savez(tmp_path / "log.npz", time=np.float32(5000 + np.arange(3000) / 1000), u=U, y=Y)
    assert smm.read_record(tmp_path / "log.npz").dt == 0.001


@pytest.mark.parametrize("lost", [[1000], range(1000, 1050), [400, 401, 2200]])
def test_rows_lost_from_a_rounded_axis(lost, read):
    kept = np.delete(np.arange(3000), lost)
    times = [f"{k / 800:.3f}" for k in kept]
    with pytest.raises(ValueError, match=f"gap at row {lost[0] + 2}"):
        read(times, rows=kept)
    record = read(times, rows=kept, skip_gaps=True)
    assert record.dt == 0.00125 and np.flatnonzero(np.isnan(record.y)).tolist() == [*lost]


@pytest.mark.parametrize("share", [0.001, 0.01, 0.1, 0.3])
def test_rows_lost_at_random_are_never_rounding(share, read):
    for seed in range(8):
        kept = np.flatnonzero(np.random.default_rng(seed).random(1001) > share)
        record = read([f"{k / 1000:.3f}" for k in kept], rows=kept, skip_gaps=True)
        assert record.dt == 0.001 and len(record.y) == np.ptp(kept) + 1


def test_a_short_rounded_log_with_lost_rows_and_the_clock_of_windows(read):
    kept = np.delete(np.arange(160), [17, 50, 51, 90])
    record = read([f"{k / 800:.3f}" for k in kept], rows=kept, skip_gaps=True)
    assert len(record.y) == 160 and record.dt == 0.00125
    record = read([f"{k * 64 // 50 / 64:.3f}" for k in range(3000)], skip_gaps=True)
    assert len(record.y) == 3000 and record.dt == 0.02


def test_a_counter_places_the_rows_that_a_coarse_clock_lost(read):
    kept = np.delete(np.arange(120), [50])
    times = [f"{k + 1},2026-03-01 10:20:{k // 5:02}" for k in kept]
    record = read(times, "Number,Date&Time,u,y", rows=kept, skip_gaps=True)
    assert np.flatnonzero(np.isnan(record.y)).tolist() == [50]
    assert record.dt == pytest.approx(0.2, rel=0.01)


def test_each_channel_on_its_own_clock(tmp_path):
    rows = [f"{2 * k},{k // 10},{2 * k + 10},{y}" for k, y in enumerate(Y[:100])]
    (path := tmp_path / "log.csv").write_text("\n".join(["X(CH1),CH1,X(CH2),CH2", *rows]))
    with pytest.raises(ValueError, match="different time columns"):
        smm.read_record(path)
    record = smm.read_record(path, resample=2)
    assert np.array_equal(record.u, np.arange(5, 100) // 10) and np.allclose(record.y, Y[:95])


def test_printed_zeros_show_that_regular_losses_are_losses(read):
    kept = np.flatnonzero(np.arange(3000) % 20 != 19)
    with pytest.raises(ValueError, match="gap at row 21"):
        read([f"{k / 100:.4f}" for k in kept], rows=kept)


@pytest.mark.parametrize(
    ("header", "dt"),
    [
        ("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.0e-06,2.000000e-09", 2e-9),
        ("Model,DPO\nSample Interval,4e-07\nRecord Length,3000\n\nindex,CH1,CH2", 4e-7),
        ("#Sample rate: 8 kHz\n#Samples: 3000\nSample,CH1,CH2", 1.25e-4),
        ("Time interval:,20.0us\n,CH1,CH2", 2e-5),
        ("Sampling period (ms),5\nNo.,a,b", 0.005),
        ("t0 =-6e-04, tInc = 2e-06\nindex,CH1V,CH2V", 2e-6),
        ("Sample interval: 1 min 30 s\nindex,u,y", None),
        ("Sample interval,100,milliseconds\nindex,u,y", 0.1),
        ("Sample interval,2,h\nindex,u,y", 7200),
        ("Sample rate,6,samples/min\nindex,u,y", None),
        ("sample,u,y", None),
        (",u,y", None),
        ("Calibration interval,12\nindex,u,y", None),
        ("time,u,y", 1),
        ("Sample rate,1000\ntime (ms),u,y", 1),
    ],
)
def test_a_counter_takes_the_declared_step_or_none(header, dt, read):
    record = read(range(3000), header)
    assert record.dt == dt and np.array_equal(record.u, U)


@pytest.mark.parametrize("header", ["", "X,u,y"])
def test_a_column_that_may_be_a_counter_is_not_silently_time(header, read):
    with pytest.warns(smm.DataWarning, match=r"may only number the rows.*dt="):
        assert read(range(50), header).dt == 1
    assert read(range(50), header, time=0).dt == 1 and read(range(50), header, dt=0.1).dt == 0.1


def test_the_newest_row_first_is_not_read_backwards(read):
    for header in "time,u,y", "":
        with pytest.raises(ValueError, match="runs backwards"):
            read(np.arange(50, 0, -1) / 2, header)


def test_a_counter_shows_gaps_and_a_clash_is_reported(read):
    assert read(range(1, 50), "").dt is None
    with pytest.raises(ValueError, match="gap at row 5"):
        read([0, 1, 2, *range(4, 50)], "sample,u,y")
    with pytest.warns(smm.DataWarning, match="steps by 0.5, but Sample rate gives 0.01"):
        assert read(np.arange(50) / 2, "Sample rate,100\ntime,u,y").dt == 0.5


@pytest.mark.parametrize(
    "form",
    [
        "%m/%d/%Y %I:%M:%S %p",
        "%d/%m/%y %H:%M:%S",
        "%Y/%m/%d %H:%M:%S.%f",
        "%y-%m-%d %H:%M:%S",
        "%d.%m.%Y %H:%M:%S:000",
        "%a %b %d %H:%M:%S %Y",
        "%d %B %Y %I:%M:%S%p",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S %z",
        "%I:%M:%S %p",
    ],
)
@pytest.mark.parametrize("start", ["2026-02-01", "2025-12-31"])
def test_timestamps_over_noon_and_midnight(start, form, read):
    times = pd.date_range(start + " 09:00", periods=400, freq="450s", tz="UTC")
    assert read(times.strftime(form)).dt == 450


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S %Z", "%F %T %z %Z", "%a %b %d %T %Z %Y"])
@pytest.mark.parametrize(
    ("day", "zone"), [("2026-10-25", "Europe/Berlin"), ("2026-03-08", "America/New_York")]
)
def test_named_zones_bridge_a_change_of_the_clocks(day, zone, form, read):
    assert read(pd.date_range(day, periods=40, freq="10min", tz=zone).strftime(form)).dt == 600


def test_an_unknown_zone_matters_only_beside_another(read):
    times = pd.date_range("2026-03-01", periods=40, freq="10min").strftime("%F %T XYZ")
    assert read(times).dt == 600
    with pytest.raises(ValueError, match=r"zones \['UTC', 'XYZ'\]"):
        read([*times[:20], *times[20:].str.replace("XYZ", "UTC")])


def test_summer_time_days_and_a_date_beside_the_time(read):
    assert read(pd.date_range("2026-03-29", periods=99, freq="h", tz="Europe/Zurich")).dt == 3600
    assert read(pd.date_range("2026-01-01", periods=99).strftime("%d/%m/%Y")).dt == 86_400
    months = pd.date_range("2020-01-01", periods=30, freq="MS")
    assert read(months.strftime("%m/%d/%Y")).dt == pytest.approx(30.4 * 86_400, rel=0.01)
    times = pd.date_range("2026-02-01 23:00", periods=99, freq="min")
    for form, header in ("%d.%m.%Y,%H:%M", "date,time"), ("%H:%M:%S,%Y-%m-%d", "time,date"):
        assert read(times.strftime(form), header + ",u,y").dt == 60
        late = times[:20].append(times[20:] + pd.Timedelta(days=1)).strftime(form)
        for options in {}, {"time": "time"}:
            with pytest.raises(ValueError, match="gap at row 22"):
                read(late, header + ",u,y", **options)


@pytest.mark.parametrize("cell", ["25:61:00", "soon", "", "2026-13-45 10:00:00"])
def test_a_bad_timestamp_names_its_row(cell, read):
    times = [str(t) for t in pd.date_range("2026-03-01", periods=900, freq="s")]
    times[700] = cell
    with pytest.raises(ValueError, match="Row 702 of the time column"):
        read(times)


STEPS = [
    datetime.timedelta(milliseconds=100),
    pd.Timedelta("100ms"),
    np.timedelta64(100, "ms"),
    np.timedelta64(10**8, "ns"),
]


@pytest.mark.parametrize("step", STEPS, ids=repr)
def test_a_timedelta_is_seconds(step, read):
    assert smm.estimate(U, 2 * U, 3, method="ls", dt=step).dt == 0.1
    assert smm.Record(U, 2 * U, step).dt == 0.1
    assert read(range(50), dt=step).dt == read(np.arange(50) / 10, resample=step).dt == 0.1


@pytest.mark.parametrize("header", ["time,u,y", "t,u,y", ""])
def test_resampling_holds_inputs_and_interpolates_outputs(header, read):
    times = np.cumsum(np.r_[0, np.random.default_rng(0).uniform(0.2, 1.8, 499)])
    if header == "time,u,y":
        with pytest.raises(ValueError, match="resample="):
            read(times)
    record, grid = read(times, header, resample=0.5), np.arange(0, times[-1], 0.5)
    assert record.dt == 0.5
    np.testing.assert_array_equal(record.u, pd.Series(U[:500], times).asof(grid))
    np.testing.assert_allclose(record.y, np.interp(grid, times, Y[:500]))


def test_resampling_an_even_log_at_its_own_step_changes_nothing(read):
    for times, step in (
        (np.arange(3000) / 10 + 7, 0.1),
        (np.round(np.arange(3000) / 800, 3), 1 / 800),
    ):
        record = read(times, resample=step)
        assert np.array_equal(record.u, U) and np.allclose(record.y, Y)
    epoch = read([f"{1_710_411_630.12 + k / 100:.2f}" for k in range(3000)], resample=0.01)
    assert np.array_equal(epoch.u, U)
    with pytest.warns(smm.DataWarning, match="unit of the time column"):
        read(range(0, 2000, 100), resample=0.1)
    with pytest.warns(smm.DataWarning, match="removes most of the variance of u"):
        read(range(3000), resample=5)
    with pytest.raises(ValueError, match=r"limit is 10,000,000\. Use a longer step for resample"):
        read(range(3000), resample=1e-9)


@pytest.mark.parametrize("is_long", [False, True])
def test_an_event_log_gives_the_plants_gain_and_keeps_its_outage(is_long, tmp_path, capsys):
    rng = np.random.default_rng(1)
    moves, levels = np.arange(0, 900, 30.0), rng.uniform(20, 80, 30).round(1)
    times = np.cumsum(rng.uniform(0.3, 1.2, 1200)).round(3)
    times = times[(times < 400) | (times > 445)]
    ages = np.maximum(times[:, None] - moves, 0)
    flow = 2 * (1 - np.exp(-ages / 8)) @ np.diff(levels, prepend=levels[0])
    flow += rng.normal(0, 0.1, len(flow))
    log = pd.concat([pd.Series(levels, moves), pd.Series(flow, times)], keys=["valve", "flow"])
    log = log.rename_axis(["tag", "time"]).rename("value").sort_index(level="time")
    (log if is_long else log.unstack("tag")[["valve", "flow"]]).to_csv(path := tmp_path / "log.csv")

    with pytest.raises(ValueError, match="resample="):
        smm.read_record(path, inputs="valve", outputs="flow")
    record = smm.read_record(path, inputs="valve", outputs="flow", resample=1)
    assert 44 <= np.isnan(record.y).sum() <= 47 and "missing" in str(record)
    found = smm.estimate(record, 60, method="ls", offset=True, skip_gaps=True)
    assert found.gain == pytest.approx(2, rel=0.01)
    flags = ["--inputs", "valve", "--outputs", "flow", "--method", "ls", "--lags", "60", "--offset"]
    assert main(["estimate", str(path), *flags]) == 1 and "--resample" in capsys.readouterr().err
    assert main(["estimate", str(path), *flags, "--resample", "1", "--skip-gaps"]) == 0
