"""Units reach a record from every kind of source, and label its numbers without changing them."""

import json
from datetime import timedelta
from functools import partial

import nptdms
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat, wavfile

import smm_nbdev as smm

N = 60
T, U = np.arange(N) / 2, np.random.default_rng(0).normal(size=N).round(2)
Y = 2 * np.r_[0, U[:-1]]
TANK = "Time (min)", "Steam (kg/h)", "Level [mm]"
fit = partial(smm.estimate, n_lags=3, method="ls")


def units(x):
    return x.time_unit, *x.input_units, *x.output_units


def frame(*names, times=T):
    return pd.DataFrame(dict(zip(names, [times, U, Y])))


@pytest.fixture
def read(tmp_path):
    def read(header, columns=(T, U, Y), separator=",", **options):
        rows = (separator.join(map(str, row)) for row in zip(*columns))
        (path := tmp_path / "log.txt").write_text("\n".join([header, *rows]), encoding="utf-8")
        return smm.read_record(path, **options)

    return read


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        (",".join(TANK), ("min", "kg/h", "mm")),
        ("t/s,Flow (m3/h),Rate (kg/(m2 s))", ("s", "m3/h", "kg/(m2 s)")),
        ("time,Flow（l/s）,Level［m］", (None, "l/s", "m")),
        ("time_ms,Valve %,Temp °C", ("ms", "%", "°C")),
        ("Seconds,motor[0],gyro[0] (deg/s)", ("Seconds", None, "deg/s")),
        ("times,Valve (inlet),Temp (sensor 2)", (None, None, None)),
        ("t,u (1),y (measured)", (None, None, None)),
        ("t,u(t),y(t)", (None, None, None)),
        ("time,V(in),V(out)", (None, None, None)),
        ("time,steam,level\nmin,kg/h,mm", ("min", "kg/h", "mm")),
        ("time,steam,level\n[s],[-],(furlong)", ("s", None, "furlong")),
        ("time,steam,level (m)\ns,%,", ("s", "%", "m")),
        ("time,steam,level\n,(inlet),(outlet)", (None, None, None)),
        ("# time,steam,level\n# h,t/h,m", ("h", "t/h", "m")),
        ("Vertical Units,V,mA\ntime,a,b", (None, "V", "mA")),
        ("Sample rate: 2 Hz\ntime,a,b", ("s", None, None)),
        ("Sample interval: 0.5 ms\ntime,a,b", ("ms", None, None)),
    ],
)
def test_headers(header, expected, read):
    record = read(header)
    assert units(record) == units(fit(record)) == expected
    assert record.dt == 0.5 and np.array_equal([record.u, record.y], [U, Y])


def test_names_keep_their_units_and_answer_without_them(read):
    record = read("t,Rate (kg/(m2 s)),Level [mm]", inputs="rate", outputs="level")
    assert record.input_names + record.output_names == ("Rate (kg/(m2 s))", "Level [mm]")
    assert fit(record).process_model(input="rate", output="level").gain == pytest.approx(2, 0.05)


@pytest.mark.parametrize(
    ("line", "dt", "unit"), [("dt = 20 ms", 0.02, "s"), ("Sample interval,0.5", 0.5, None)]
)
def test_a_declared_step_has_a_unit_only_if_it_states_one(line, dt, unit, read):
    record = read(line + "\na,b", (U, Y))
    assert (record.dt, record.time_unit) == (dt, unit)


def test_labelled_lines(tmp_path):
    lines = (f"time={t} s heat={u} % temp={y} ok" for t, u, y in zip(T, U, Y))
    (path := tmp_path / "log.txt").write_text("\n".join(lines))
    assert units(smm.read_record(path)) == ("s", "%", None)


def test_a_row_of_units_in_a_workbook_and_in_a_frame(tmp_path):
    book = openpyxl.Workbook()
    for row in ["time", "steam", "level"], ["min", "-", "[mm]"], *zip(T, U, Y):
        book.active.append(row)
    book.save(path := tmp_path / "log.xlsx")
    for source in path, pd.read_excel(path, header=[0, 1]):
        assert units(smm.read_record(source, inputs=1, outputs=2, time=0)) == ("min", None, "mm")


@pytest.mark.parametrize(
    ("names", "stated", "columns"),
    [
        ("F\ta", "N\tg", ([""] * N, U, Y)),
        ("F\ta", "N\tg", (T, U, Y)),
        ("F\tX_Value\ta", "N\t\tg", (T, U, T, Y)),
    ],
)
@pytest.mark.parametrize(("dimension", "unit"), [("Time", "s"), ("Frequency", None)])
def test_labview(names, stated, columns, dimension, unit, read):
    end = "***End_of_Header***\t\n"
    head = f"LabVIEW Measurement\t\nSeparator\tTab\n{end}\nY_Unit_Label\t{stated}\t\n"
    head += f"X_Dimension\t{dimension}\t\nDelta_X\t0.5\t\n{end}X_Value\t{names}\tComment"
    assert units(read(head, columns, "\t")) == (unit, "N", "g")


@pytest.mark.parametrize(("stated", "unit"), [({}, "s"), ({"wf_xunit_string": "ms"}, "s")])
def test_tdms(stated, unit, tmp_path):
    wave = {"wf_increment": 0.5, **stated}
    channels = [("u", U, wave | {"unit_string": "Volts"}), ("y", Y, wave | {"unit_string": ""})]
    with nptdms.TdmsWriter(path := tmp_path / "log.tdms") as file:
        file.write_segment([nptdms.ChannelObject("g", *channel) for channel in channels])
    assert units(smm.read_record(path)) == (unit, "Volts", None)


def test_sound_is_in_seconds_and_a_workspace_says_nothing(tmp_path):
    wavfile.write(tmp_path / "log.wav", 8000, np.c_[U, Y])
    savemat(tmp_path / "log.mat", {"u": U, "y": Y, "Ts": 0.5})
    assert units(smm.read_record(tmp_path / "log.wav")) == ("s", None, None)
    assert units(smm.read_record(tmp_path / "log.mat")) == (None, None, None)


def test_pandas_names_and_indexes():
    log = frame(*TANK).set_index(TANK[0])
    dated = log.set_axis(pd.date_range("2026-03-01", periods=N, freq="D"))
    for x, unit in (log, "min"), (dated, "s"), (log.rename_axis(None), None):
        for found in smm.read_record(x), fit(x[TANK[1]], x[[TANK[2]]]):
            assert units(found) == (unit, "kg/h", "mm")


def test_the_summary_and_the_plot(read):
    record = read("time,steam,level\nmin,kg/h,mm")
    assert all(x in repr(record) for x in ("over 30 min", "0.5 min", "steam (kg/h)", "level (mm)"))
    assert [(x.get_xlabel(), x.get_ylabel()) for x in record.plot()] == [
        ("time (min)", "steam (kg/h)"),
        ("time (min)", "level (mm)"),
    ]
    days = pd.date_range("2026-03-01", periods=N, freq="D")
    for record in read("when,u,y", (days, U, Y)), smm.Record(U, Y, timedelta(days=1)):
        assert record.dt == 86_400 and "over 60 days" in repr(record)
        assert record.plot()[1].get_xlabel() == "time (days)"


def test_the_unit_of_a_step_that_the_user_gives(read):
    tank = partial(read, ",".join(TANK))
    steps = [0.5, 30, timedelta(seconds=30)]
    assert [tank(dt=dt).time_unit for dt in steps] == ["min", None, "s"]
    assert [fit(tank(), dt=dt).time_unit for dt in steps] == ["min", None, "s"]
    assert (
        tank(resample=0.25).time_unit == "min" and tank(time=False, inputs=1, outputs=2).dt is None
    )
    with pytest.warns(smm.DataWarning, match="resample in 'min' and in 's'"):
        tank(resample=timedelta(seconds=0.25))


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (("Time (s)", *TANK[1:]), "time in 'min' and in 's'"),
        ((*TANK[:2], "Level (m)"), "in 'mm' and in 'm'"),
        ((TANK[0], "Steam (t/h)", TANK[2]), "in 'kg/h' and in 't/h'"),
    ],
)
def test_units_that_differ_are_not_mixed_in_silence(names, message):
    logs = [frame(*x).set_index(x[0]) for x in (TANK, names)]
    first, second = map(smm.read_record, logs)
    u, y = ([log.iloc[:, k] for log in logs] for k in (0, 1))
    for call in (
        partial(fit, [first, second]),
        partial(fit, u, y),
        partial(fit(first).validate, second),
        partial(fit(first).validate, u[1], y[1]),
    ):
        with pytest.warns(smm.DataWarning, match=message):
            call()
    if names[2] == TANK[2]:
        with pytest.warns(smm.DataWarning, match=message):
            fit(first).predict(second)


@pytest.mark.filterwarnings("error::smm_nbdev.DataWarning")
def test_other_spellings_and_unknown_units_pass():
    headers = ("t", "a", "b"), TANK, ("t (minutes)", "a (Kg/hr)", "b (millimetres)")
    records = [smm.read_record(frame(*names)) for names in headers]
    found = fit(records)
    assert units(found) == ("min", "kg/h", "mm")
    found.validate(records[2])
    fit(records[1], dt=timedelta(seconds=30)).validate(records[1])


def test_a_baseline_keeps_its_labels(tmp_path):
    days = pd.date_range("2026-03-01", periods=N, freq="D")
    dated = fit(smm.read_record(frame("when", *TANK[1:], times=days)))
    for found in fit(U, Y), fit(pd.Series(U, name="u"), Y), dated:
        found.to_json(path := tmp_path / "first.json")
        assert smm.read_baseline(path)._channels == found._channels

    content = json.loads(path.read_text())
    optional = {"time_unit", "input_units", "output_units", "has_timestamps", "is_named"}
    path.write_text(json.dumps({key: content[key] for key in content.keys() - optional}))
    assert content["version"] == 1 and units(smm.read_baseline(path)) == (None, None, None)
    path.write_text(json.dumps(content | {"input_units": [5]}))
    with pytest.raises(ValueError, match="must be text"):
        smm.read_baseline(path)


@pytest.mark.parametrize("units", ["h,gpm,psi", "min,kg/h,mm", "s,lpm,kPa"])
def test_a_row_of_units_does_not_name_the_channels(units, tmp_path):
    (path := tmp_path / "log.csv").write_text(f"Time,Feed,Pressure\n{units}\n0,1,2\n2,3,4\n4,1,7\n")
    time_unit, feed_unit, pressure_unit = units.split(",")
    record = smm.read_record(path, inputs=feed_unit)  # a column can be chosen by any of its labels
    assert (record.input_names, record.output_names) == (("Feed",), ("Pressure",))
    assert (record.time_unit, record.output_units) == (time_unit, (pressure_unit,))
