"""Logs as loggers and spreadsheets write them, and the tables that we write."""

import gzip
import pickle
import signal

import dialects
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import smm_nbdev as smm
from smm_nbdev.io import text

U, Y = [20, 80, -5.5, 20, 80, 20], [21.5, 1234.25, 0.001, 23, 24.75, 1 / 3]
ROWS = [f"{0.5 * k},{u},{y}" for k, (u, y) in enumerate(zip(U, Y))]
BODY = "\n".join(ROWS) + "\n"
CLEAN = "time,heat,temp\n" + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SECONDS = ["59:58.5", "59:59.0", "59:59.5", "00:00.0", "00:00.5", "00:01.0"]


def stamped(before, after, header="when,heat,temp"):
    stamps = [(before if k < 3 else after) + s for k, s in enumerate(SECONDS)]
    return "\n".join([header, *(f"{s},{u},{y}" for s, u, y in zip(stamps, U, Y))])


def read(tmp_path, content, **options):
    path = tmp_path / "log.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return smm.read_record(path, **options)


def assert_clean(record, dt=0.5):
    assert (record.u.tolist(), record.y.tolist(), record.dt) == (U, Y, dt)


NAMED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": CLEAN.replace(",", "    "),
    "aligned with units": CLEAN.replace("heat,temp", "heat (%),temp (K)").replace(",", " "),
    "aligned with decimal commas": GERMAN.replace(";", "  "),
    "aligned under a title": "Rig three of the lab\n" + CLEAN.replace(",", " "),
    "semicolons": GERMAN,
    "thousands": GERMAN.replace("1234", "1.234"),
    "quoted": "\n".join('"' + line.replace(";", '","') + '"' for line in GERMAN.split()),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.replace("heat,temp", "heat (µW),temp (°C)").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "titles": "Test 4, day 2\nRate,2\n\n" + CLEAN,
    "comments": "# rig 3\n" + CLEAN.replace("\n1.0", "\n# valve stuck\n1.0") + "# end",
    "commented header": "# " + CLEAN,
    "units": CLEAN.replace("temp\n", "temp\ns,%,°C\n"),
    "partial units": CLEAN.replace("temp\n", "temp\ns,,K\n"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "case and spaces": CLEAN.replace("time,heat,temp", " TIME , Heat ,TEMP "),
    "header over two lines": CLEAN.replace("temp", '"temp\n(K)"'),
    "row numbers": ",time,heat,temp\n" + "\n".join(f"{k},{row}" for k, row in enumerate(ROWS)),
    "iso": stamped("2026-01-31T23:", "2026-02-01T00:"),
    "day first": stamped("01/02/2026 23:", "02/02/2026 00:"),
    "month first": stamped("02/01/2026 23:", "02/02/2026 00:"),
    "clock": stamped("23:", "00:"),
    "date and clock": stamped("2026-01-31,23:", "2026-02-01,00:", "date,time,heat,temp"),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "a line of JSON above": '{"rig": 3}\n' + CLEAN,
    "footer": CLEAN + "\nEnd of log\nRows: 6",
    "numbers in the title": "2026-03-01,10:00:00,3\n" + CLEAN,
    "statistics": CLEAN + "\nMean,35.75,217\nmax,80,1234.25",
    "no name for the index": "time,heat,temp\n"
    + "\n".join(f"{k},{x}" for k, x in enumerate(ROWS, 1)),
    "no name for the time": "heat,temp\n" + BODY,
    "a space after the sign": CLEAN.replace(",8", ",+ 8").replace("-", "- "),
    "a last row for an event": CLEAN + "2.6,,\n",
    "settings by their keys": "Model,DLM\nTraceName,heat,temp\nBlockSize,6,6\nVUnit,V,V\n"
    + "HResolution,0.5,0.5\nHOffset,0,0\n\n"
    + "".join(f",{u},{y}\n" for u, y in zip(U, Y)),
    "unnamed note": CLEAN.replace(ROWS[2], ROWS[2] + ",valve 2 stuck"),
    "a unit in every row": CLEAN.replace("\n", ",min\n").replace("temp,min", "temp,unit"),
    "status": CLEAN.replace("\n", ",OK\n").replace("temp,OK", "temp,state"),
    "merged header": "time,Rig,\n,heat,temp\n" + BODY,
    "month's name": stamped("31-Jan-2026 23:", "01-Feb-2026 00:"),
    "durations": stamped("0 days 23:", "1 days 00:"),
    "minutes": stamped("", ""),
    "labelled": "".join(f"time:{k / 2},heat:{u},temp:{y}\n" for k, (u, y) in enumerate(zip(U, Y))),
    "labelled, with units": "boot v1.2\ngain: 3\n"
    + "".join(f"time={k / 2} s heat={u} % temp={y} C\n" for k, (u, y) in enumerate(zip(U, Y))),
    "one label to a line": "".join(
        f">time:{k / 2}\n>heat:{u}\n>temp:{y}\n" for k, (u, y) in enumerate(zip(U, Y))
    ),
    "serial monitor": "".join(f"10:00:00.123 -> {line}\n" for line in CLEAN.split()),
    "aligned timestamps": stamped("2026-01-31 23:", "2026-02-01 00:").replace(",", "  "),
}


@pytest.mark.parametrize("name", NAMED)
def test_text_dialects(name, tmp_path):
    assert_clean(read(tmp_path, NAMED[name]))
    assert_clean(read(tmp_path, NAMED[name], inputs="heat", outputs="Temp"))


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_random_tables_in_random_dialects(first, tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 2000 + first)  # so that short files have several blocks
    for seed in range(first, first + 100):
        planted = dialects.plant(seed)
        record = read(tmp_path, planted.content)
        found = [*record.input_names, *record.output_names], record.u.tolist(), record.y.tolist()
        assert found == (planted.names, planted.u.tolist(), planted.y.tolist()), seed
        assert record.dt == planted.dt, seed


@pytest.mark.parametrize("row", [2, 499, 502, 1500, 3001])
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{t},1,ERR", "Row {row} of y holds 'ERR'"),
        ("{t},,2", "Row {row} of u is empty"),
        ("{t},1,2,5", "Row {row} has 4 cells"),
        ('{t},"1,2', "Row {row} has a quotation mark"),
    ],
)
def test_a_fault_is_found_wherever_it_lies(line, message, row, tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 5000)
    lines = ["time,u,y", *(f"{k / 2},{k % 3},{k % 7}" for k in range(3000))]
    lines[row - 1] = line.format(t=row / 2 - 1)
    with pytest.raises(ValueError, match=message.format(row=row)):
        read(tmp_path, "\n".join(lines))


def test_a_decimal_comma_that_shows_late(tmp_path):
    lines = ["u\ty", *["1\t2", "3\t4"] * 400, "0,5\t7"]
    assert read(tmp_path, "\n".join(lines)).u[-1] == 0.5
    with pytest.raises(ValueError, match=r"Row 803 of y holds '1\.234'"):
        read(tmp_path, "\n".join([*lines, "1\t1.234"]))


def test_columns_that_were_not_chosen_are_not_converted(tmp_path, monkeypatch):
    rows = [f"{k},{k / 2},{u},ERR,{y},7" for k, (u, y) in enumerate(zip(U, Y))]
    content, kinds, parse = "\n".join(["n,time,a,b,c,d", *rows]), [], text._parse
    monkeypatch.setattr(text, "_parse", lambda *x, **y: kinds.append(x[2]) or parse(*x, **y))
    assert_clean(read(tmp_path, content, inputs="a", outputs=4))
    assert [[k for k, kind in x.items() if kind == "S1"] for x in kinds] == [[3, 5]]
    with pytest.raises(ValueError, match="Row 7 has 7 cells"):
        read(tmp_path, content + ",5", inputs="a", outputs="c")


def test_a_late_fault_does_not_parse_the_file_twice(tmp_path, monkeypatch):
    content = "time,u,y\n" + "".join(f"{k / 2},{k % 3},1.5\n" for k in range(2000))
    sizes, parse = [], text._parse
    monkeypatch.setattr(text, "BLOCK", 1000)
    monkeypatch.setattr(text, "_parse", lambda *x, **y: sizes.append(len(x[0])) or parse(*x, **y))
    with pytest.raises(ValueError, match="Row 2002 of y holds 'OVER'"):
        read(tmp_path, content + "1000,1,OVER\n")
    assert sum(sizes) < 1.1 * len(content)


def test_ctrl_c_waits_for_the_parser(tmp_path, monkeypatch):
    parsed, parse = [], pd.read_csv

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        parsed.append(parse(*arguments, **options))
        return parsed[0]

    monkeypatch.setattr(pd, "read_csv", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        read(tmp_path, CLEAN)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler and len(parsed) == 1


def test_no_header_and_positions(tmp_path):
    assert_clean(read(tmp_path, BODY))
    assert read(tmp_path, BODY, inputs=2, outputs=1).u.tolist() == Y
    assert_clean(read(tmp_path, "\n".join(f"{u} {y}" for u, y in zip(U, Y))), dt=None)
    assert_clean(read(tmp_path, "y,u\n" + "\n".join(f"{y},{u}" for u, y in zip(U, Y))), dt=None)


@pytest.mark.parametrize("mark", [".", ","])
def test_labview(mark, tmp_path):
    head = "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\t\nChannels\t2\t\t\n"
    head += "X0\t0.0E+0\t0.0E+0\t\nDelta_X\t0.500000\t0.500000\t\n***End_of_Header***\t\t\t\n"
    rows = "X_Value\tF\ta\tComment\n" + "".join(f"\t{u}\t{y}\n" for u, y in zip(U, Y))
    assert_clean(read(tmp_path, (head + rows).replace(".", mark)))


def labview(rows, names, separator="Tab", columns="One"):
    end = "***End_of_Header***\t\n"
    head = f"LabVIEW Measurement\t\nSeparator\t{separator}\nX_Columns\t{columns}\n{end}\n"
    segment = f"Channels\t2\t\t\nDelta_X\t0.5\t0.5\t\n{end}X_Value\t{names}\tComment\n"
    content = head + "\n".join(segment + "".join(part) for part in rows)
    return content.replace("\t", ",") if separator == "Comma" else content


@pytest.mark.parametrize("separator", ["Tab", "Comma"])
def test_labview_with_comments_segments_and_a_time_for_each_channel(separator, tmp_path):
    one = [f"{k / 2}\t{U[k]}\t{Y[k]}" + "\trun 1 2" * (k == 0) + "\n" for k in range(6)]
    assert_clean(read(tmp_path, labview([one[:3], one[3:]], "F\ta", separator)))

    def multi(step):
        rows = [f"{k / 2}\t{U[k]}\t{k * step}\t{Y[k]}\n" for k in range(6)]
        return labview([rows], "F\tX_Value\ta", separator, "Multi")

    assert_clean(read(tmp_path, multi(0.5)))
    with pytest.raises(ValueError, match=r"different time columns.*resample="):
        read(tmp_path, multi(1))
    assert read(tmp_path, multi(1), resample=1).y.tolist() == Y

    untimed = [f"\t{u}\t{y}\n" for u, y in zip(U, Y)]
    with pytest.warns(smm.DataWarning, match="several segments"):
        assert_clean(read(tmp_path, labview([untimed[:3], untimed[3:]], "F\ta", separator, "No")))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("Delta_X\t0.5\t1", r"sample times of 0\.5 and 1"),
        ("Delta_X\t0.5\t0.5\nX0\t0\t1", "start 1 s apart"),
        (
            "Delta_X\t0.5\t0.5\nDate\t2026/03/01\t2026/03/01\nTime\t09:00:00,5\t09:00:01,5",
            "1 s apart",
        ),
    ],
)
def test_labview_channels_with_their_own_step_or_start(settings, message, tmp_path):
    rows = [f"\t{u}\t{y}\n" for u, y in zip(U, Y)]
    content = labview([rows], "F\ta", columns="No").replace("Delta_X\t0.5\t0.5", settings)
    for options in {}, {"dt": 0.1}, {"time": False}:
        with pytest.raises(ValueError, match=message):
            read(tmp_path, content, **options)
    record = read(tmp_path, content, resample=0.5)
    if "apart" in message:
        assert (record.u.tolist(), record.y.tolist()) == (U[2:], Y[:4])
    else:
        assert (record.u.tolist(), record.y[::2].tolist()) == (U, Y[:3])


@pytest.mark.parametrize(
    ("header", "inputs", "outputs"),
    [
        ("encoder(steps),inputSignal(8bits)", [1], [0]),
        ("rpm,PWM", [1], [0]),
        ("temp,heater_input", [1], [0]),
        ("Output (V),supply", [1], [0]),
        ("Vout,Vin", [1], [0]),
        ("ADC0,DAC0", [1], [0]),
        ("ADC input,ambient,DAC output", [2], [0]),
        ("ADC Vout,ADC Vin", [1], [0]),
        ("Output_PWM,rpm", [0], [1]),
        ("steam flow,heat duty", [0], [1]),
        ("V(out),V(in)", [1], [0]),
        ("PV,Output", [1], [0]),
        ("FIC101.PV,FIC101.OUT", [1], [0]),
        ("PID output,temp", [0], [1]),
        ("temp,PID output", [1], [0]),
        ("heater_output,temp_input", [0], [1]),
        ("drive,sensor_mv", [0], [1]),
        ("irradiance,PV voltage", [0], [1]),
        ("valve,Analog input 0", [0], [1]),
        ("force,length (in)", [0], [1]),
        ("y,ambient,u", [2], [0]),
        ("TIC1.SP,TIC1.PV,TIC1.OP", [2], [1]),
        ("y1,y2,u1,u2", [2, 3], [0, 1]),
        ("Outputs,,Inputs,\nT1,T2,Q1,Q2", [2, 3], [0, 1]),
    ],
)
def test_names_that_say_which_is_the_input(header, inputs, outputs, tmp_path):
    values = np.random.default_rng(0).normal(size=(9, header.split("\n")[-1].count(",") + 1))
    np.savetxt(path := tmp_path / "log.csv", values, delimiter=",", header=header, comments="")
    record = smm.read_record(path)
    np.testing.assert_array_equal(record.u, values[:, inputs].squeeze())
    np.testing.assert_array_equal(record.y, values[:, outputs].squeeze())


def test_names_that_leave_a_doubt(tmp_path):
    with pytest.warns(smm.DataWarning, match="'amp output' is taken as the input"):
        assert_clean(read(tmp_path, CLEAN.replace("heat", "amp output")))
    with pytest.warns(smm.DataWarning, match="'Valve' is taken as the input"):
        assert_clean(read(tmp_path, CLEAN.replace("heat,temp", "Valve,Input pressure")))
    with pytest.warns(smm.DataWarning, match="If it is the controller's"):
        read(tmp_path, "".join(f"Setpoint:5,Input:{y},Output:{u}\n" for u, y in zip(U, Y)))
    states = "valve,T1,T2\n" + "".join(
        f"{x},{u},{y}\n" for x, u, y in zip(["open", "shut"] * 3, U, Y)
    )
    with pytest.raises(ValueError, match="not clear"):
        read(tmp_path, states)


def test_names_with_an_index_and_a_unit(tmp_path):
    content = "motor[0],gyro[0] (deg/s),gyro[1] (deg/s)\n" + "".join(
        f"{u},{y},0\n" for u, y in zip(U, Y)
    )
    assert_clean(read(tmp_path, content, inputs="motor[0]", outputs="gyro[0]"), dt=None)
    assert read(tmp_path, content, inputs="motor", outputs="gyro").y.shape == (6, 2)


def test_a_name_that_recurs_under_two_groups(tmp_path):
    content = "Heater,,Fan,\ncmd,meas,cmd,meas\n" + "".join(f"0,{y},{u},0\n" for u, y in zip(U, Y))
    record = read(tmp_path, content, inputs="Fan cmd", outputs="Heater meas")
    assert_clean(record, dt=None)
    assert record.input_names == ("Fan cmd",)
    with pytest.raises(ValueError, match="Several columns match 'cmd'"):
        read(tmp_path, content, inputs="cmd", outputs="Heater meas")


def test_channels_that_are_named_by_number(tmp_path):
    content = "x-axis,3,4\nsecond,Volt,Volt\n" + BODY
    assert_clean(read(tmp_path, content, inputs="3", outputs="4"))
    assert_clean(read(tmp_path, content, inputs=1, outputs=2))


def test_a_rising_temperature_is_no_clock(tmp_path):
    rows = "".join(f"{k / 2},{k % 2},{20 + k / 20}\n" for k in range(30))
    record = read(tmp_path, "time,Q,T (°C)\n" + rows)
    assert record.dt == 0.5 and record.output_names == ("T (°C)",)


def test_a_ramp_that_is_named_as_the_input_is_no_clock(tmp_path):
    record = read(tmp_path, "pwm,rpm\n" + "".join(f"{5 * k},{y}\n" for k, y in enumerate(Y)))
    assert record.y.tolist() == Y and record.dt is None


def test_a_garbled_labelled_line_is_reported(tmp_path):
    lines = [f"pwm:{u} rpm:{y}" for u, y in zip(U, Y)]
    assert_clean(read(tmp_path, "\n".join(["pm:3", *lines, "pwm:1"])), dt=None)
    with pytest.warns(smm.DataWarning, match="Row 4 holds no labelled values"):
        read(tmp_path, "\n".join([*lines[:3], "pw12.5?3", *lines[3:]]))


def test_binary_formats(tmp_path):
    t = 0.5 * np.arange(6)
    np.save(tmp_path / "plain.npy", np.c_[t, U, Y])
    np.save(tmp_path / "fields.npy", np.rec.fromarrays([t, U, Y], names="t,u,y"))
    np.savez(tmp_path / "named.npz", y=Y, u=U, dt=0.5)
    savemat(tmp_path / "vectors.mat", {"y": Y, "u": U, "time": t, "note": "hello"})
    savemat(tmp_path / "struct.mat", {"log": {"u": U, "y": Y, "Ts": 0.5}})
    savemat(tmp_path / "matrix.mat", {"data": np.c_[t, U, Y]})
    pd.DataFrame({"t": t, "a": U, "b": Y}).to_excel(tmp_path / "book.xlsx", startrow=2, startcol=1)
    for path in tmp_path.iterdir():
        record = smm.read_record(path)
        np.testing.assert_allclose(
            [record.u, record.y, record.dt * np.arange(6)], [U, Y, t], rtol=1e-15
        )


def test_excel_rows_and_sheets(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"a": U, "b": Y}).to_excel(book, sheet_name="good", index=False)
        pd.DataFrame({"a": U, "b": [1, 2, "oops", 4, 5, 6]}).to_excel(
            book, sheet_name="bad", index=False, startrow=3
        )
    with pytest.raises(ValueError, match=r"\['good', 'bad'\].*sheet="):
        smm.read_record(path)
    with pytest.raises(ValueError, match="Row 7 of b holds 'oops'"):
        smm.read_record(path, sheet="bad")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace(ROWS[3] + "\n", ""), "gap at row 5"),
        (CLEAN.replace("\n1.5", "\n0.7"), "backwards at row 5"),
        (CLEAN.replace("\n1.5", "\n1.0"), "stands still at row 5"),
        (CLEAN.replace("-5.5", ""), "Row 4 of heat is empty"),
        (CLEAN.replace("21.5", "ERR"), "Row 2 of temp holds 'ERR'"),
        (BODY.replace("21.5", "ERR"), "Row 1 of column 2 holds 'ERR'"),
        (CLEAN.replace("24.75", "24,75"), "Row 6 has 4 cells"),
        (CLEAN.replace("-5.5,", "").replace(",", " "), "Row 4 has 2 cells"),
        (CLEAN + CLEAN, "Row 8 of time holds 'time'"),
        (
            CLEAN.replace("\n", ",1\n").replace("temp,1", "temp,fan"),
            "1: 'heat', 2: 'temp', 3: 'fan'",
        ),
        (CLEAN + "OVER,OVER,OVER\n" * 60, "Row 8 of time holds 'OVER'"),
        ("u,y\n1,2\n3,4\n2,3,mean\n", "Row 4 has 3 cells"),
        ("heater,T_in,T_out\n5,2,3\n1,5,2\n", "not clear"),
        ("time,a\n0,5\n1,7\n2,3\n", "only one signal, 'a'"),
        ("a\tb\n1,234\t1\n2,500\t5\n1,100\t2\n", "decimal="),
        ("", "No rows of numbers"),
        (b"\x07\xcf\x11\xe0\x00\x01" * 9, "not a text file"),
        (b"\xd0\xcf\x11\xe0\x00\x01" * 9, r"an \.xls or encrypted workbook"),
        (gzip.compress(CLEAN.encode()), "is compressed"),
        ("[\n[0, 1, 2],\n[1, 3, 4],\n[2, 1, 5]\n]", "is JSON"),
        ('{"t": 0, "u": 1, "y": 2}\n{"t": 1, "u": 0, "y": 3}\n'.encode("utf-16"), "is JSON"),
        ("    -1\n    58\nforce\nNONE\n 1.0 2.0\n 3.0 4.0\n    -1\n", "universal file"),
        ('<?xml version="1.0"?>\n<r>1,2</r>', "is XML"),
        ("u,y,u,y\n1,2,3,4\n0,1,5,2\n", "several runs"),
        ("Run 1,,Run 2,\nPWM,response,PWM,response\n1,2,3,4\n0,1,5,2\n", "several runs"),
        (CLEAN.replace("heat", "he\x1bat").replace("-5.5", ""), r"Row 4 of he\\x1bat is empty"),
    ],
    ids=lambda x: x if len(x) < 40 else "",
)
def test_faults_are_reported(content, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def test_records_with_swapped_columns_are_not_pooled(tmp_path):
    first, swapped = read(tmp_path, CLEAN), read(tmp_path, CLEAN.replace("heat,temp", "temp,heat"))
    with pytest.raises(ValueError, match="'temp' in different places"):
        smm.estimate([first, swapped], n_lags=1)


def test_gaps_on_request(tmp_path):
    record = read(tmp_path, CLEAN.replace(ROWS[3] + "\n", "").replace("21.5", ""), skip_gaps=True)
    np.testing.assert_array_equal(record.y, [np.nan, *Y[1:3], np.nan, *Y[4:]])


def test_damaged_pickled_and_oversized_files(tmp_path):
    for suffix in ("npy", "npz", "mat", "xlsx"):
        (path := tmp_path / f"damaged.{suffix}").write_bytes(pickle.dumps([U, Y]))
        with pytest.raises(ValueError, match=f"not a readable .{suffix}"):
            smm.read_record(path)
    np.save(path := tmp_path / "objects.npy", np.array([{}, {}]), allow_pickle=True)
    with pytest.raises(ValueError, match="never loaded"):
        smm.read_record(path)
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(600_000_000)
    with pytest.raises(ValueError, match="limit is 500,000,000"):
        smm.read_record(path)


def test_a_design_file_reads_back_exactly(tmp_path):
    design, path = smm.design_input(63, 13, power=1e-9, rng=0), tmp_path / "u.csv"
    design.to_csv(path, dt=0.1, name="=volts")
    header, *lines = path.read_text().splitlines()
    assert header == "time,'=volts"
    record = read(
        tmp_path, "\n".join([header + ",y", *(f"{line},{k % 5}" for k, line in enumerate(lines))])
    )
    assert (
        np.array_equal(record.u, design.u)
        and record.dt == 0.1
        and record.input_names == ("=volts",)
    )


def test_channels_of_one_name_keep_their_columns(tmp_path):
    u = smm.prbs(63)
    found = smm.estimate(
        smm.Record(u, np.c_[u, 3 * u + np.r_[0, u[:-1]]], 1, ["a"], ["T", "T"]), 12, method="ls"
    )
    found.to_csv(path := tmp_path / "h.csv")
    baseline = smm.read_baseline(path)
    assert baseline.output_names == ("T", "T.1") and np.allclose(baseline.h[0].ravel(), [1, 3])
    path.write_text(path.read_text().replace("T.1", "T"))
    with pytest.raises(ValueError, match="two columns 'h' of the same name"):
        smm.read_baseline(path)


def test_names_stay_text(tmp_path):
    names, u = ["=cmd(), <i>x</i>", r"$\oops{$"], smm.gaussian(200, rng=0).reshape(100, 2)
    y = pd.DataFrame(u[:, ::-1] + u**2 / 10, columns=names)
    found = smm.estimate(pd.DataFrame(u, columns=names), y, 3, method="ls", offset=True, dt=0.5)
    for result in (found, found.validate(u, y), smm.Record(u, u, 1, names, names)):
        assert "<i>" not in result._repr_html_() and "&lt;i&gt;" in result._repr_html_()
        result.plot()
        plt.gcf().canvas.draw()  # Matplotlib would raise on the second name as mathematics
    found.to_csv(tmp_path / "h.csv")
    table = pd.read_csv(tmp_path / "h.csv", dtype=str).map(float)
    assert table[f"h: {names[1]} <- {names[0]}"].tolist() == found.h[:, 1, 0].tolist()
    assert table.time.tolist() == [0, 0.5, 1] and not any(name.startswith("=") for name in table)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("[V],time,b", "[V]"),
        ("Column 0,time,a,b", "a"),
        (",time,a,b", "a"),
        ("index,time,a,b", "a"),
    ],
)
def test_a_climbing_first_column_is_a_counter_only_if_unnamed_or_named_so(
    header, expected, tmp_path
):
    rows = [[k, k / 2, k % 3, k % 5][: header.count(",") + 1] for k in range(20)]
    np.savetxt(tmp_path / "log.csv", rows, delimiter=",", header=header, comments="")
    assert smm.read_record(tmp_path / "log.csv").input_names == (expected,)
