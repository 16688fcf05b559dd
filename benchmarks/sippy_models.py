"""SIPPY's models of a record, each with its order picked on the end of the training part."""

import contextlib
import io
import warnings

import numpy as np
from scipy import signal
from sippy_unipi import system_identification

ORDERS = {
    "subspace": (1, 2, 3, 4, 6, 8, 12, 16),
    "ARX": (1, 2, 3, 4, 6, 8, 12, 16, 24),
    "ARMAX": (1, 2, 4, 8),
    "output error": (2, 4, 6),
}


def identify(kind, u, y, order):
    n_u, n_y = u.shape[1], y.shape[1]
    if kind == "subspace":
        return system_identification(y.T, u.T, "N4SID", SS_fixed_order=order, SS_D_required=True)
    poles, zeros, delays = [order] * n_y, [[order] * n_u] * n_y, [[0] * n_u] * n_y
    if n_u == n_y == 1:
        poles, zeros, delays = order, order, 0
    method, orders = {
        "ARX": ("ARX", [poles, zeros, delays]),
        "ARMAX": ("ARMAX", [poles, zeros, poles, delays]),
        "output error": ("OE", [zeros, poles, delays]),
    }[kind]
    return system_identification(y.T, u.T, method, **{f"{method}_orders": orders})


def free_run(kind, model, u):
    if kind == "subspace":
        return signal.dlsim((model.A, model.B, model.C, model.D, 1), u)[1]
    y = np.zeros((len(u), model.G.noutputs))
    for j, i in np.ndindex(model.G.noutputs, model.G.ninputs):
        num, den = model.G.num[j][i], model.G.den[j][i]
        y[:, j] += signal.lfilter(np.pad(num, (len(den) - len(num), 0)), den, u[:, i])
    return y


def predict(kind, u, y, order, u_whole):
    """The free run over `u_whole` of a model of (u, y), or NaN if SIPPY fails."""
    if kind != "subspace":  # these models start at lag 1, so give them lag 0 by an earlier input
        u, u_whole = (np.vstack([x[1:], x[-1:]]) for x in (u, u_whole))
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        try:
            model = identify(kind, u - u.mean(axis=0), y - y.mean(axis=0), order)
            return free_run(kind, model, u_whole - u.mean(axis=0))
        except (ValueError, RuntimeError, np.linalg.LinAlgError):
            return np.full((len(u_whole), y.shape[1]), np.nan)


def search(kind, u, y, u_whole, score):
    """Pick the order on the last quarter of (u, y), refit on all of it, and run freely."""
    cut = 3 * len(u) // 4
    order = max(ORDERS[kind], key=lambda k: score(y, predict(kind, u[:cut], y[:cut], k, u), cut))
    return predict(kind, u, y, order, u_whole)
