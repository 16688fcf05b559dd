"""Seeded random design problems: no crash, every limit met, never worse than the start."""

from itertools import groupby

import numpy as np
import pytest

import smm_nbdev as smm


def random_problem(rng):
    n, L0, offset = int(rng.integers(1, 16)), int(rng.integers(1, 9)), bool(rng.random() < 0.25)
    N = 2 * (n + L0) - 1 + offset + int(rng.choice([0, 1, rng.integers(2, 60)]))
    size, gain = 10 ** rng.uniform(-6, 6), 10 ** rng.uniform(-3, 3)
    length = rng.integers(1, 100)
    baseline = gain * rng.standard_normal(length) * 0.85 ** np.arange(length) * (rng.random() > 0.1)
    noise_var = rng.choice(
        [0, 0.01, (size * gain) ** 2 * 10 ** rng.uniform(-4, 0)], p=[0.1, 0.1, 0.8]
    )
    model = {"n_past": L0, "noise_var": noise_var, "baseline": baseline, "offset": offset}
    kind, limits = rng.integers(3), {}
    if kind != 0:
        limits["bounds"] = tuple(size * np.array([-1, 1]) + size * rng.choice([0, 0, 0.5, 1, 3]))
    lo = limits.get("bounds", [-size])[0]
    if kind != 1:
        limits["power"] = max(lo, 0) ** 2 + rng.uniform(0.2, 1) * size**2
    if rng.random() < 0.2:
        limits["max_step"] = size * rng.uniform(0.1, 2)
    if rng.random() < 0.2 and lo <= 0:
        limits["output_bounds"] = tuple(size * gain * rng.uniform(0.3, 3, 2) * [-1, 1])
    return N, n, model, limits


def meets(u, model, limits):
    lo, hi = limits.get("bounds", (-np.inf, np.inf))
    rest = (lo + hi) / 2 if model["offset"] and "bounds" in limits else 0
    y = np.convolve(u - rest, model["baseline"])[: len(u)]
    low, high = limits.get("output_bounds", (-np.inf, np.inf))
    return (
        lo <= u.min() <= u.max() <= hi
        and np.mean(u**2) <= limits.get("power", np.inf)
        and np.abs(np.diff(u)).max() <= limits.get("max_step", np.inf)
        and low <= y.min() <= y.max() <= high
    )


def literal_cost(u, n, model, limits):
    """‖g‖² from the shortest solution of [U 0; Yp √λ·I][g; s] = [e; 0], by SVD."""
    L0, offset = model["n_past"], model["offset"]
    rest = np.mean(limits["bounds"]) if offset and "bounds" in limits else 0
    y = np.convolve(u - rest, model["baseline"])[: len(u) - n]
    Z = np.vstack([smm.hankel_matrix(u, L0 + n), smm.hankel_matrix(y, L0)])
    Z -= offset * Z.mean(axis=1, keepdims=True)
    A = np.hstack([Z, np.sqrt((L0 + n) * model["noise_var"]) * np.eye(len(Z))[:, -L0:]])
    size = np.linalg.norm(A, axis=1)
    g = np.linalg.pinv(A / size[:, None], 1e-13)[: Z.shape[1], L0] / size[L0]
    return g @ g


def check_random_problem(seed):
    rng = np.random.default_rng(seed)
    N, n, model, limits = random_problem(rng)
    if model["offset"] and "output_bounds" in limits and "power" in limits:
        del limits["output_bounds"]  # these can truly conflict: the rest level may need more power
    options = {"rng": seed, "progress": False, **model, **limits}
    first = smm.design_input(N, n, starts=1, **options)
    design = smm.design_input(N, n, u0=first.u, starts=None if seed % 4 == 0 else 2, **options)
    for found in (first, design):
        assert meets(found.u, model, limits)
        assert found.lower_bound * (1 - 1e-9) <= found.cost < np.inf
    assert design.cost <= first.cost
    if model["noise_var"] > 1e-7 * np.mean(design.u**2) * np.sum(model["baseline"] ** 2):
        assert design.cost == pytest.approx(literal_cost(design.u, n, model, limits), rel=1e-5)
    if set(limits) == {"power"} and not model["offset"] and seed % 4 == 0:
        assert design.gap < 1e-4
    return design


@pytest.mark.filterwarnings("ignore:The input is exciting enough only", "ignore:.*misses its tail")
@pytest.mark.parametrize("seed", range(60))
def test_random_problem(seed):
    check_random_problem(seed)


def random_rig(rng):
    """Any target, one to three inputs with limits of their own, and one or two outputs."""
    n_u, n_y, n = int(rng.choice([1, 1, 2, 3])), int(rng.integers(1, 3)), int(rng.integers(1, 9))
    target = ["smm", "impulse", "step", "frequency", "prediction"][rng.integers(5)]
    holds = [int(x) for x in rng.choice([1, 1, 2, 4], n_u)]
    N = int((n_u + 1) * (n + 2) * max(holds) + rng.integers(8, 40))
    sizes, gains = 10 ** rng.uniform(-3, 3, n_u), 10 ** rng.uniform(-3, 3, n_y)
    lags = np.arange(rng.integers(1, 40))[:, None, None]
    h = rng.standard_normal((len(lags), n_y, n_u)) * 0.8**lags * (rng.random((n_y, n_u)) > 0.15)
    model = {
        "target": sizes * rng.standard_normal((20, n_u)) if target == "prediction" else target,
        "band": tuple(np.sort(rng.uniform(0, 0.5, 2))) if target == "frequency" else None,
        "baseline": h * gains[:, None] / sizes if rng.random() < 0.85 else None,
        "noise_var": list(gains**2 * 10 ** rng.uniform(-5, 0, n_y)),
        "n_past": 2,
        "offset": bool(rng.random() < 0.3),
    }
    kinds, shifts = rng.integers(3, size=n_u), rng.choice([0, 0, 0.5, 1, 4], n_u)
    limits = {
        "bounds": [
            (x * (s - 1), x * (s + 1)) if k else None for x, s, k in zip(sizes, shifts, kinds)
        ],
        "power": [
            None if k == 1 else (rng.uniform(0.3, 1) + (k > 0) * max(s - 1, 0) ** 2) * x**2
            for x, s, k in zip(sizes, shifts, kinds)
        ],
        "max_step": [x * rng.uniform(0.2, 2) if rng.random() < 0.25 else None for x in sizes],
        "min_hold": holds,
    }
    if (
        model["baseline"] is not None
        and not model["offset"]
        and max(shifts) <= 1
        and rng.random() < 0.3
    ):
        limits["output_bounds"] = [tuple(x * rng.uniform(0.3, 3, 2) * [-1, 1]) for x in gains]
    return N, n, model, limits


def assert_meets(design, model, limits):
    u = design.u.reshape(len(design.u), -1)
    own = (limits[name] for name in ("bounds", "power", "max_step", "min_hold"))
    for x, bounds, power, step, hold in zip(u.T, *own, strict=True):
        assert bounds is None or bounds[0] <= x.min() <= x.max() <= bounds[1]
        assert np.mean(x**2) <= (power or np.inf) and np.abs(np.diff(x)).max() <= (step or np.inf)
        assert min(len(list(run)) for _, run in groupby(x)) >= hold
    for j, (lo, hi) in enumerate(limits.get("output_bounds", ())):
        y = sum(np.convolve(x, h)[: len(x)] for x, h in zip(u.T, model["baseline"][:, j].T))
        assert lo <= y.min() <= y.max() <= hi


def check_random_rig(seed):
    N, n, model, limits = random_rig(np.random.default_rng(seed))
    options = {"starts": 1, "progress": False, **model, **limits}
    first = smm.design_input(N, n, rng=seed, **options)
    design = smm.design_input(N, n, u0=first.u, **options)
    for found in (first, design):
        assert_meets(found, model, limits)
        assert 0 < found.lower_bound * (1 - 1e-9) <= found.cost < np.inf
    assert design.cost <= first.cost
    if not model["offset"] and model["baseline"] is not None and model["baseline"].all():
        assert smm.score_input(design.u, n, progress=False, **model).cost == pytest.approx(
            design.cost, rel=1e-3
        )
    return design


@pytest.mark.filterwarnings("ignore:The input is exciting enough only", "ignore:.*misses its tail")
@pytest.mark.parametrize("seed", range(12))
def test_random_rig(seed):
    check_random_rig(seed)
