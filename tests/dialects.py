"""Random tables, written in random dialects of text."""

import csv
import datetime
import io
from typing import NamedTuple

import numpy as np

NAMES = [
    "Heater 1", "Temp 2", "flow (l/min)", "valve [%]", "gyro[0] (deg/s)", "Kühlung", "CH 3 raw",
    "true", "a 1 2", "Temp °C", "Level", "pressure_2", "p; abs", "n, rpm", 'bore 2"',
]  # fmt: skip
ALIGNED_NAMES = ["Heater 1", "Temp 2", "flow (l/min)", "Level", "true", "Kühlung"]
NOTES = [
    "run 1",
    "valve 2 stuck",
    "see 1 2 3",
    "a; 4; 5",
    "x, 6, 7",
    "two\nlines",
    "50% open",
    "#3",
]
TITLES = ["Rig 3", "Test 4, day 2", "Operator;Lab 2", "2026-03-01", "Gain 1 2", "# logger 1.2", ""]
STAMPS = [
    "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%f+01:00", "%d/%m/%Y %H:%M:%S", "%d.%m.%Y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p", "%H:%M:%S", "%I:%M:%S %p",
]  # fmt: skip


class Planted(NamedTuple):
    content: bytes
    names: list[str]
    u: np.ndarray
    y: np.ndarray
    dt: float | None


def signal(rng, n, mark):
    """Values, and the cells that spell them."""
    kind = rng.choice(["whole", "hundreds", "fixed", "exponent", "exact", "switch"])
    values = rng.standard_normal(n)
    if kind == "switch":
        words = [("FALSE", "TRUE"), ("False", "True"), ("off", "on")][rng.integers(3)]
        return (values > 0) * 1.0, [words[int(x > 0)] for x in values]
    spell = {
        "whole": lambda x: f"{3 * x:.0f}",
        "hundreds": lambda x: f"{500 + 100 * x:.0f}",
        "fixed": lambda x: f"{150 + 20 * x:.2f}",
        "exponent": lambda x: f"{x / 1e5:.4e}",
        "exact": repr,
    }[kind]
    cells = [spell(x) for x in values.tolist()]
    return np.array(cells, dtype=float), [cell.replace(".", mark) for cell in cells]


def clock(rng, n, mark):
    """A sample time and its cells, or None and no cells."""
    kind = rng.choice(["none", "number", "stamp"])
    if kind == "number":
        return 0.25, [f"{k / 4}".replace(".", mark) for k in range(n)]
    if kind == "stamp":
        start, form = datetime.datetime(2026, 2, 1, 23, 58), rng.choice(STAMPS)
        return 30, [f"{start + datetime.timedelta(seconds=30 * k):{form}}" for k in range(n)]
    return None, []


def line(cells, separator, quoting):
    if not separator.strip(" "):
        return separator.join(cells)
    csv.writer(text := io.StringIO(), delimiter=separator[0], quoting=quoting).writerow(cells)
    spaced = len(separator) > 1 and '"' not in text.getvalue()
    return text.getvalue()[:-2].replace(separator[0], separator if spaced else separator[0])


def plant(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([4, 10, 63, 101, 499, 700]))
    separator = str(rng.choice([",", ", ", ";", "; ", "\t", "|", " ", "    "]))
    is_aligned = not separator.strip(" ")
    mark = "," if rng.random() < 0.4 else "."
    names = rng.choice(ALIGNED_NAMES if is_aligned else NAMES, 2, replace=False).tolist()
    (u, u_cells), (y, y_cells), (dt, times) = (
        signal(rng, n, mark),
        signal(rng, n, mark),
        clock(rng, n, mark),
    )
    if not dt and np.all(np.diff(u[:200]) > 0):
        return plant(seed + 10**6)  # a ramp in first place is a clock
    columns = [["time", *times]] * bool(dt) + [[names[0], *u_cells], [names[1], *y_cells]]
    if not is_aligned and rng.random() < 0.4:
        share = rng.choice([0.05, 1])
        columns.append(
            ["note", *(rng.choice(NOTES) if rng.random() < share else "" for _ in range(n))]
        )
    rows = [list(row) for row in zip(*columns)]
    if not is_aligned and rng.random() < 0.3:
        rows.insert(1, ["s"] * bool(dt) + ["%", "°C"])
    if not is_aligned and rng.random() < 0.2:
        rows = [[*row, ""] for row in rows]

    quoting = csv.QUOTE_ALL if rng.random() < 0.2 else csv.QUOTE_MINIMAL
    lines = [line(row, separator, quoting) for row in rows]
    for _ in range(rng.choice([0, 0, 2])):
        lines.insert(rng.integers(2, len(lines)), rng.choice(["", "# pause 1, 2", "// 3;4"]))
    lines = [
        *rng.choice(TITLES, rng.integers(3)),
        *lines,
        *rng.choice(["", "End of log"], rng.integers(2)),
    ]
    text = "\n".join(lines).replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return Planted(text.encode(encoding), names, u, y, dt)
