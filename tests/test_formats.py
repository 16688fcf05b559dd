"""Workbooks, MATLAB workspaces, sound, Parquet and TDMS."""

import datetime
import struct
import sys
import tracemalloc
import warnings
import wave
import zipfile
from pathlib import Path

import h5py
import nptdms
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io

import smm_nbdev as smm
from smm_nbdev.cli import main
from smm_nbdev.io import tables

N = 40
U, Y = np.random.default_rng(0).normal(size=(2, N)).round(2)
T = np.arange(N) / 2


def assert_read(record, dt=0.5, u=U, y=Y):
    assert (record.u.tolist(), record.y.tolist(), record.dt) == (list(u), list(y), dt)


def workbook(folder, rows, merges=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    book.save(folder / "log.xlsx")
    return folder / "log.xlsx"


def test_a_merged_header_switches_and_a_footer(tmp_path):
    header = [["Rig 3"], ["Time", "Relay", None, "Temp"], [None, "cmd", "meas", None]]
    rows = [[t, bool(u > 0), "ON" if u > 0 else "OFF", y] for t, u, y in zip(T, U, Y)]
    path = workbook(tmp_path, [*header, *rows, [], ["Checked"]], ["A2:A3", "B2:C2", "D2:D3"])
    for name in "cmd", "Relay meas":
        assert_read(smm.read_record(path, inputs=name, outputs="Temp"), u=U > 0)


def test_dates_times_and_durations_in_a_workbook(tmp_path):
    def read(cells):
        rows = [[*row, u, y] for row, u, y in zip(cells, U, Y)]
        header = ["Date", "Time", "u", "y"][-len(rows[0]) :]
        return smm.read_record(workbook(tmp_path, [header, *rows]))

    steps = [datetime.timedelta(minutes=k) for k in range(N)]
    times = [datetime.datetime(2026, 2, 1, 23, 40) + step for step in steps]
    assert_read(read([t.date(), t.time()] for t in times), 60)
    assert_read(read([t] for t in times), 60)
    assert_read(read([60 * step] for step in steps), 3600)
    hours = [datetime.datetime(1899, 12, 31) + 60 * step for step in steps]  # as Excel has h:mm
    assert_read(read([t.time() if t.year < 1900 else t] for t in hours), 3600)
    times[30:] = [t + datetime.timedelta(days=1) for t in times[30:]]
    with pytest.raises(ValueError, match="gap at row 32"):
        read([t.date(), t.time()] for t in times)


def test_formulas(tmp_path):
    rows = [[t, u, y / 2, f"=C{k}*2"] for k, (t, u, y) in enumerate(zip(T, U, Y), 2)]
    path = workbook(tmp_path, [["time", "valve", "raw", "flow"], *rows])
    assert_read(smm.read_record(path, inputs="valve", outputs="raw"), y=Y / 2)
    with pytest.raises(ValueError, match=r"not clear.*'flow'"):
        smm.read_record(path)
    with pytest.raises(ValueError, match="Row 2 of flow holds a formula with no stored value"):
        smm.read_record(path, inputs="valve", outputs="flow", skip_gaps=True)

    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():  # as a spreadsheet program stores the results
            content = old.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            new.writestr(name, content.replace(b"</f><v/>", b"</f><v>7</v>"))
    assert_read(smm.read_record(new.filename, inputs="valve", outputs="flow"), y=[7] * N)


def save_v73(path, variables):
    """Write a workspace as MATLAB lays it out in HDF5."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for key, item in value.items():
                put(node, key, item)
        elif isinstance(value, list):  # a struct array
            node, kind, store = (
                group.create_group(name),
                "struct",
                group.file.require_group("#refs#"),
            )
            for key in value[0]:
                links = [[put(store, str(len(store)), item[key]).ref] for item in value]
                node.create_dataset(key, data=links, dtype=h5py.ref_dtype)
        elif isinstance(value, str):
            node, kind = (
                group.create_dataset(name, data=np.uint16([[ord(x)] for x in value])),
                "char",
            )
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_v7(path, variables):
    def converted(value):
        if isinstance(value, list):
            kinds = [(key, object) for key in value[0]]
            return np.array([tuple(item.values()) for item in value], dtype=kinds)
        return {k: converted(x) for k, x in value.items()} if isinstance(value, dict) else value

    scipy.io.savemat(path, converted(variables), do_compression=True)


@pytest.fixture(params=[save_v7, save_v73])
def workspace(request, tmp_path):
    def read(variables, **options):
        request.param(tmp_path / "log.mat", variables)
        return smm.read_record(tmp_path / "log.mat", **options)

    return read


CLUTTER = {
    "longer": np.ones(500),
    "frames": np.ones((3, 4, 5)),
    "image": np.zeros((1001, 1001)),
    "A": np.eye(3),
    "n": Y[::-1],
    "P": np.zeros((600, 600)),
    "Q": np.zeros((600, 600)),
    "note": "rig 3",
    "controller": {"Kp": 2.0, "Ts": 0.01},
}


def test_named_variables_among_others(workspace):
    variables = CLUTTER | {"u": U, "y": Y, "current": Y / 2, "Ts": 0.5}
    assert_read(workspace(variables))
    assert_read(workspace(variables, inputs="u", outputs="current"), y=Y / 2)
    with pytest.raises(ValueError, match=r"frames has shape \(3, 4, 5\)"):
        workspace(variables, inputs="u", outputs="frames")
    with pytest.raises(ValueError, match="'u' and 'longer' have 40 and 500 samples"):
        workspace(variables, inputs="u", outputs="longer")


def test_simulink_and_dspace(workspace):
    signals = [
        {"values": x[:, None], "dimensions": 1.0, "label": name}
        for x, name in [(U, "valve"), (Y, "flow")]
    ]
    log = {"log": {"time": T[:, None], "signals": signals}}
    assert_read(workspace(log, inputs="valve", outputs="flow"))
    assert_read(workspace(log, inputs="log.signals(1).values", outputs="log.signals(2).values"))

    axes = [{"Name": "fast", "Data": np.arange(400) / 20}, {"Name": "slow", "Data": T}]
    traces = [
        {"Name": name, "Data": x} for name, x in [("In1", U), ("Out1", Y), ("i", np.ones(400))]
    ]
    capture = {"rec": {"X": axes, "Y": traces}}
    assert_read(workspace(capture, inputs="In1", outputs="Out1"))
    assert workspace(capture, inputs="i", outputs="Out1", resample=0.5).y.tolist() == Y.tolist()
    assert_read(workspace({"log": [{"t": t, "u": u, "y": y} for t, u, y in zip(T, U, Y)]}))


def test_data_sets_keep_their_own_sample_times(workspace):
    sets = {"est": {"u": U, "y": Y, "Ts": 0.5}, "val": {"u": U[:9], "y": Y[:9], "time": T[:9] / 5}}
    assert_read(workspace(sets))
    assert_read(workspace(sets, inputs="val.u", outputs="val.y"), 0.1, U[:9], Y[:9])

    assert_read(workspace({"data": np.c_[T, U, Y], "Kp": 2.0}, inputs=1, outputs=2))
    assert_read(workspace({"u": U, "y": Y, "Ts": 0.5, "other": np.c_[7 * T, U]}))
    prefixed = {"t": T / 5, "u": Y, "y": U, "val_t": T, "val_u": U, "val_y": Y}
    assert_read(workspace(prefixed, inputs="val_u", outputs="val_y"))

    flat = {"u1": U, "y1": Y, "t1": T, "u2": Y, "y2": U, "Ts2": 0.1}
    assert_read(workspace(flat, inputs="u1", outputs="y1"))
    assert_read(workspace(flat, inputs="u2", outputs="y2"), 0.1, Y, U)
    with pytest.raises(ValueError, match="not clear"):
        workspace(flat)
    with pytest.raises(ValueError, match=r"sample times of 0\.5 and 0\.1"):
        workspace(flat, inputs="u1", outputs="y2")


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"u": U, "y": Y, "time": T, "Ts": 0.01}, "'time' steps by 0.5, but Ts gives 0.01"),
        ({"u": U, "y": Y, "Ts": 0.5, "fs": 100.0}, "from Ts, but fs gives 0.01"),
        ({"log": {"u": U, "y": Y}, "pid": {"Ts": 0.5}}, "not saved beside the signals"),
    ],
)
def test_a_clash_of_sample_times_is_reported(variables, message, workspace):
    with pytest.warns(smm.DataWarning, match=message):
        assert_read(workspace(variables))
    assert_read(workspace(variables, dt=0.2), 0.2)


def test_objects_function_handles_and_version_4(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def opaque(name):
        texts = b"".join(element(1, word) for word in (name, b"MCOS", b"table"))
        return element(14, element(6, struct.pack("<II", 17, 0)) + texts + element(14, b""))

    with open(path := tmp_path / "log.mat", "wb") as file:
        file.write((Path(scipy.io.matlab.__file__).parent / "tests/data/sqr.mat").read_bytes())
        file.write(opaque(b"first") + opaque(b"second"))
        scipy.io.savemat(file, {"u": U, "y": Y, "fs": 2})
    assert_read(smm.read_record(path))
    with pytest.raises(ValueError, match=r"no column 'first'.*MATLAB objects"):
        smm.read_record(path, inputs="first", outputs="y")
    scipy.io.savemat(path, {"u": U, "y": Y, "Ts": 0.5}, format="4")
    assert_read(smm.read_record(path))


def test_links_to_other_files_are_not_followed(tmp_path):
    save_v73(tmp_path / "other.mat", {"y": Y})
    with h5py.File(tmp_path / "log.mat", "w") as file:
        file["u"], file["y"] = U, h5py.ExternalLink("other.mat", "y")
    with pytest.raises(ValueError, match="no column 'y'"):
        smm.read_record(tmp_path / "log.mat", inputs="u", outputs="y")


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_sound_has_a_full_scale_of_one(size, tmp_path):
    levels = np.c_[np.arange(-64, 64), np.arange(128) % 5] / 128  # a ramp is no clock here
    whole = (levels * 2 ** (8 * size - 1)).astype(int) + 128 * (size == 1)
    with wave.open(str(tmp_path / "log.wav"), "wb") as file:
        file.setparams((2, size, 8000, 0, "NONE", ""))
        file.writeframes(
            b"".join(int(x).to_bytes(size, "little", signed=size > 1) for x in whole.flat)
        )
    assert_read(smm.read_record(tmp_path / "log.wav"), 1 / 8000, *levels.T)


def test_parquet(tmp_path):
    index = pd.date_range("2026-03-01", periods=N, freq="500ms", tz="Europe/Zurich")
    pd.DataFrame({"valve": U, "flow": Y}, index).to_parquet(tmp_path / "log.parquet")
    assert_read(smm.read_record(tmp_path / "log.parquet"))
    pq.write_table(pa.table({"t": T, "valve": U, "flow": Y}), tmp_path / "plain.parquet")
    assert_read(smm.read_record(tmp_path / "plain.parquet"))


def test_tdms(tmp_path):
    channels = [("fast", "valve", U, 0.5), ("fast", "flow", Y, 0.5), ("slow", "flow", Y[::2], 1.0)]
    with nptdms.TdmsWriter(path := tmp_path / "log.tdms") as file:
        file.write_segment(
            [nptdms.ChannelObject(*row, {"wf_increment": step}) for *row, step in channels]
        )
    assert_read(smm.read_record(path, inputs="valve", outputs="fast/flow"))
    with pytest.raises(ValueError, match=r"40 and 20 samples.*resample="):
        smm.read_record(path, inputs="valve", outputs="slow/flow")
    record = smm.read_record(path, inputs="valve", outputs="slow/flow", resample=0.5)
    assert record.y[::2].tolist() == Y[::2].tolist() and record.u.tolist() == U[:-1].tolist()


def test_tdms_with_a_time_channel_or_a_late_start(tmp_path):
    def read(*channels, **options):
        with nptdms.TdmsWriter(tmp_path / "log.tdms") as file:
            file.write_segment([nptdms.ChannelObject("g", *channel) for channel in channels])
        return smm.read_record(tmp_path / "log.tdms", **options)

    default, early = {"wf_increment": 1.0}, {"wf_increment": 0.5}
    assert_read(read(("Time", T, default), ("u", U, default), ("y", Y, default)))
    channels = ("u", U, early), ("y", Y, early | {"wf_start_offset": 2.0})
    with pytest.raises(ValueError, match="start 2 s apart"):
        read(*channels)
    assert read(*channels, resample=0.5).u[: N - 4].tolist() == U[4:].tolist()


def tdms(folder, *channels):
    with nptdms.TdmsWriter(folder / "log.tdms") as file:
        file.write_segment([nptdms.ChannelObject(*channel) for channel in channels])
    return folder / "log.tdms"


def waveform(step, late=0, **more):
    start = np.datetime64("2026-03-01T09:00:00") + np.timedelta64(late, "s")
    return {"wf_increment": float(step), "wf_start_time": start, **more}


@pytest.mark.parametrize(
    "options", [{}, {"dt": 0.1}, {"time": "t"}, {"time": "t", "resample": 1}, {"start": 5}]
)
@pytest.mark.parametrize(
    ("other", "message"),
    [
        (waveform(1, late=5), "start 5 s apart"),
        (waveform(1000, wf_xunit_string="ms", wf_start_offset=3000.0), "start 3 s apart"),
        (waveform(1.015), r"sample times of 1 and 1\.015"),
    ],
)
def test_tdms_time_bases_must_agree_whatever_is_passed(other, message, options, tmp_path):
    path = tdms(tmp_path, ("g", "u", U, waveform(1)), ("g", "y", Y, other), ("h", "t", 2 * T))
    with pytest.raises(ValueError, match=message):
        smm.read_record(path, **options)


def test_tdms_at_1_hz_beside_a_faster_channel(tmp_path):
    fast = waveform(500, late=2, wf_xunit_string="ms")
    path = tdms(tmp_path, ("g", "u", U, fast), ("g", "y", Y, waveform(1)))
    record = smm.read_record(path, resample=0.5)
    assert record.u.tolist() == U.tolist() and record.y[::2].tolist() == Y[2:22].tolist()
    record = smm.read_record(path, resample=0.5, start="2026-03-01 10:00:04+01:00", stop=6)
    assert record.u.tolist() == U[4:8].tolist() and record.y[0] == Y[4]


def test_tdms_runs_scales_and_a_file_cut_short(tmp_path, caplog):
    odd = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Reciprocal"}
    twice = odd | {"NI_Scale[0]_Scale_Type": "Linear", "NI_Scale[0]_Linear_Slope": 2.0}
    twice["NI_Scale[0]_Linear_Y_Intercept"] = 0.0
    runs = [("A", "u", U), ("A", "y", Y / 2, twice), ("B", "u", U), ("B", "y", Y, odd)]
    path = tdms(tmp_path, *runs)
    with pytest.raises(ValueError, match=r"several runs.*'B/y'"):
        smm.read_record(path)
    assert_read(smm.read_record(path, inputs="A/u", outputs="A/y"), None)
    with pytest.raises(ValueError, match=r"raw values with the scale \['Reciprocal'\]"):
        smm.read_record(path, inputs="B/u", outputs="B/y")
    path.write_bytes(path.read_bytes()[:-80])
    with pytest.warns(smm.DataWarning, match="end of the recording is missing"):
        assert_read(smm.read_record(path, inputs="A/u", outputs="A/y"), None)
    assert not caplog.records


def test_other_libraries_stay_quiet(tmp_path):
    scipy.io.wavfile.write(sound := tmp_path / "log.wav", 2, np.c_[U, Y])
    body = sound.read_bytes()[8:] + b"bext" + struct.pack("<I", 6) + bytes(6)
    sound.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    path = workbook(tmp_path, [["time", "u", "y"], *zip(T, U, Y)])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "bare.xlsx", "w") as new:
        for name in old.namelist():  # without styles, as many loggers write it
            new.writestr(name, b"<styleSheet/>" if name == "xl/styles.xml" else old.read(name))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        filters = list(warnings.filters)
        assert_read(smm.read_record(sound)), assert_read(smm.read_record(new.filename))
        assert not said and warnings.filters == filters
    sound.write_bytes(sound.read_bytes()[: -14 - 32])
    with pytest.warns(smm.DataWarning, match="end of the recording is missing"):
        assert_read(smm.read_record(sound), u=U[:-2], y=Y[:-2])


def test_refusals_name_their_cause(tmp_path):
    scipy.io.wavfile.write(tmp_path / "mono.wav", 8000, U)
    np.savetxt(tmp_path / "text.mat", np.c_[U, Y])
    frame = pd.DataFrame({"a": U, "b": Y, "joints": [[x, x] for x in Y]})
    frame.to_parquet(lists := tmp_path / "lists.parquet")
    for name, message in ("mono.wav", "only one signal, 'mono'"), ("text.mat", "is plain text"):
        with pytest.raises(ValueError, match=message):
            smm.read_record(tmp_path / name)
    for source in frame, lists:
        assert_read(smm.read_record(source, inputs="a", outputs="b"), None)
        for options in {}, {"inputs": "a", "outputs": "joints"}:
            with pytest.raises(ValueError, match="'joints' holds a list"):
                smm.read_record(source, **options)


def test_parquet_keeps_a_range_as_its_index_and_several_levels_of_names(tmp_path):
    names = pd.MultiIndex.from_tuples([("valve", "%"), ("flow", "L/min")])
    frame = pd.DataFrame(np.c_[U, Y], pd.RangeIndex(0, 5 * N, 5, name="time (ms)"), names)
    frame.to_parquet(tmp_path / "log.parquet", row_group_size=7)
    assert_read(record := smm.read_record(tmp_path / "log.parquet"), 5)
    assert record.output_units == ("L/min",)


BULK = np.zeros((100_000, 20))  # 16 MB
WITH_BULK = {
    "a.npz": lambda path: np.savez_compressed(path, u=U, y=Y, bulk=BULK),
    "a.mat": lambda path: save_v7(path, {"bulk": BULK, "struct": {"x": BULK}, "u": U, "y": Y}),
    "b.mat": lambda path: save_v73(path, {"bulk": BULK, "u": U, "y": Y}),
    "a.tdms": lambda path: tdms(
        path.parent, ("g", "u", U), ("g", "y", Y), ("g", "bulk", BULK.ravel())
    ).rename(path),
}


def test_only_the_chosen_sheet_is_parsed_and_only_once(tmp_path, monkeypatch):
    book = openpyxl.Workbook(write_only=True)  # which states no size for a sheet
    sheet, other = book.create_sheet("log"), book.create_sheet("other")
    sheet.append(["time", "u", "idle", "y"])
    for t, u, y in zip(T, U, Y):
        sheet.append([t, u, "=A2", y])
    for _ in range(2000):
        other.append([1, 2])
    book.save(path := tmp_path / "log.xlsx")
    opened, real = [], zipfile.ZipFile.open
    monkeypatch.setattr(zipfile.ZipFile, "open", lambda *x: opened.append(str(x[1])) or real(*x))
    monkeypatch.setattr(tables, "MAX_BYTES", 50_000)
    assert_read(smm.read_record(path, sheet="log", inputs="u", outputs="y"))
    with pytest.raises(ValueError, match=r"The sheet 'other' has .* bytes when unpacked"):
        smm.read_record(path, sheet="other")
    assert [x for x in opened if "worksheets" in x] == ["xl/worksheets/sheet1.xml"]


def test_only_the_chosen_channels_of_a_recording_are_copied(tmp_path):
    sound = np.random.default_rng(0).integers(-999, 999, (10_000, 200), np.int16)
    scipy.io.wavfile.write(path := tmp_path / "log.wav", 8000, sound)
    smm.read_record(path, inputs=0, outputs=1)  # so that imports do not count
    tracemalloc.start()
    record = smm.read_record(path, inputs=7, outputs=199)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_read(record, 1 / 8000, *sound[:, [7, 199]].T / 2**15)
    assert peak < sound.nbytes / 4


@pytest.mark.parametrize(("at", "byte", "cause"), [(20, 7, "compressed"), (32, 2, "damaged")])
def test_sound_is_not_misread(at, byte, cause, tmp_path):
    scipy.io.wavfile.write(path := tmp_path / "log.wav", 8000, np.ones((N, 2), np.int16))
    raw = path.read_bytes()
    path.write_bytes(raw[:at] + bytes([byte]) + raw[at + 1 :])
    with pytest.raises(ValueError, match=cause):
        smm.read_record(path)


def test_only_the_chosen_labels_of_a_capture_count(tmp_path, monkeypatch):
    times, signals = np.arange(100 * N) / 2, np.tile([U, Y], 100)
    spare = ",".join(f"{x}:1" for x in "abcdefghjlmopqrv")
    lines = (f"time:{t},u:{u},{spare},y:{y}\n" for t, u, y in zip(times, *signals))
    (path := tmp_path / "log.txt").write_text("".join(lines))
    monkeypatch.setattr(tables, "MAX_BYTES", 100_000)  # more than the first 500 lines hold
    assert_read(smm.read_record(path, inputs="u", outputs="y"), 0.5, *signals)
    with pytest.raises(ValueError, match="bytes when unpacked"):
        smm.read_record(path)


def test_one_row_of_lists_is_refused_for_its_lists():
    with pytest.raises(ValueError, match="'u' holds a list"):
        smm.read_record(pd.DataFrame({"u": [U], "y": [Y]}))


@pytest.mark.parametrize("name", WITH_BULK)
def test_what_was_not_asked_for_is_not_unpacked(name, tmp_path, monkeypatch):
    WITH_BULK[name](path := tmp_path / name)
    monkeypatch.setattr(tables, "MAX_BYTES", 500_000)
    assert_read(smm.read_record(path), None)
    with pytest.raises(ValueError, match="bytes when unpacked"):
        smm.read_record(path, inputs="u", outputs="bulk", time=False)
    monkeypatch.undo()
    tracemalloc.start()
    assert_read(smm.read_record(path, inputs="u", outputs="y"), None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < BULK.nbytes / 10


def test_repeated_text_in_parquet_counts_at_its_full_size(tmp_path, monkeypatch):
    frame = pd.DataFrame({"u": U, "y": Y, "state": "x" * 100_000})
    frame.to_parquet(path := tmp_path / "log.parquet")
    monkeypatch.setattr(tables, "MAX_BYTES", 1_000_000)
    assert_read(smm.read_record(path), None)
    with pytest.raises(ValueError, match="With 'state', the file has"):
        smm.read_record(path, inputs="state", outputs="y")


@pytest.mark.parametrize(
    ("suffix", "module", "package"),
    [("parquet", "pyarrow.parquet", "pyarrow"), ("tdms", "nptdms", "npTDMS")],
)
def test_a_missing_extra_gives_its_command(suffix, module, package, tmp_path, monkeypatch, capsys):
    (path := tmp_path / f"log.{suffix}").write_bytes(b"junk" * 20)
    with pytest.raises(ValueError, match=f"not a readable .{suffix} file"):
        smm.read_record(path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {package}"):
        smm.read_record(path)
    assert main(["estimate", str(path)]) == 1 and "pip install" in capsys.readouterr().err


def write_tdms(path, x):
    with nptdms.TdmsWriter(path) as file:
        file.write_segment(
            [nptdms.ChannelObject("g", f"c{k}", c) for k, c in enumerate(x.T.copy())]
        )


WRITERS = {
    "a.csv": lambda path, x: np.savetxt(path, x, delimiter=","),
    "a.txt": lambda path, x: path.write_text(
        "\n".join(",".join(f"c{k}:{v}" for k, v in enumerate(row)) for row in x)
    ),
    "a.xlsx": lambda path, x: pd.DataFrame(x).to_excel(path, index=False, header=False),
    "a.npy": np.save,
    "a.npz": np.savez,
    "a.mat": lambda path, x: save_v7(path, {"x": x}),
    "b.mat": lambda path, x: save_v73(path, {f"c{k}": c for k, c in enumerate(x.T)}),
    "a.wav": lambda path, x: scipy.io.wavfile.write(path, 8000, x),
    "a.parquet": lambda path, x: pd.DataFrame(x).rename(columns=str).to_parquet(path),
    "a.tdms": write_tdms,
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_limits_hold_for_every_format(name, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MAX_FILE_ROWS", 30)
    monkeypatch.setattr(tables, "MAX_COLUMNS", 5)

    def read(*shape):
        WRITERS[name](tmp_path / name, np.random.default_rng(0).normal(size=shape))
        return smm.read_record(tmp_path / name, inputs=0, outputs=1)

    assert len(read(30, 5).u) == 30
    with pytest.raises(ValueError, match="31 rows, and the size limit is 30"):
        read(31, 5)
    with pytest.raises(ValueError, match="6 columns, and the size limit is 5"):
        read(30, 6)
