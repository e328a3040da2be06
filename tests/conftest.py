import json
from pathlib import Path

import cointboot as cb
import matplotlib
import numpy as np
import pytest

matplotlib.use("Agg")

REFERENCE = json.loads((Path(__file__).parent / "reference" / "values.json").read_text())


def danish_series():
    return cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]


@pytest.fixture
def danish():
    return danish_series()


def walks(rows, series, seed=0):
    return np.random.default_rng(seed).standard_normal((rows, series)).cumsum(axis=0)


def has_note(result, text):
    return any(text in note for note in result.notes)
