"""What the benchmark scripts share: a clock and a table."""

import time
import warnings

import smm_nbdev as smm


def quiet() -> None:
    """Benchmarks use poor inputs on purpose, and judge the numbers."""
    warnings.simplefilter("ignore", smm.DataWarning)


def timed(function, *args, **options):
    """The seconds that a call takes, and its result."""
    start = time.perf_counter()
    result = function(*args, **options)
    return time.perf_counter() - start, result


def table(header, rows) -> None:
    """Print a Markdown table, row by row as they arrive."""
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
