"""Set-up shared by the tests and the docstring examples."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run side by side

import matplotlib.pyplot as plt
import numpy as np
import pytest

import smm_nbdev as smm

plt.switch_backend("Agg")


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace, tmp_path):
    doctest_namespace.update(smm=smm, np=np, folder=tmp_path)
    yield
    plt.close("all")
