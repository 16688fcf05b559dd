"""Logs as loggers and spreadsheets write them, and the tables that we write."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import smm_nbdev as smm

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
    "aligned timestamps": stamped("2026-01-31 23:", "2026-02-01 00:").replace(",", "  "),
}


@pytest.mark.parametrize("name", NAMED)
def test_text_dialects(name, tmp_path):
    assert_clean(read(tmp_path, NAMED[name]))
    assert_clean(read(tmp_path, NAMED[name], inputs="heat", outputs="Temp"))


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
        (CLEAN + CLEAN, "Row 8 of heat holds 'heat'"),
        (
            CLEAN.replace("\n", ",1\n").replace("temp,1", "temp,fan"),
            "1: 'heat', 2: 'temp', 3: 'fan'",
        ),
        ("time,a\n0,5\n1,7\n2,3\n", "not clear"),
        ("a\tb\n1,234\t1\n2,500\t5\n1,100\t2\n", "decimal="),
        ("", "No rows of numbers"),
        (b"\xd0\xcf\x11\xe0\x00\x01" * 9, "not a text file"),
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
