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


@pytest.fixture
def rough_power(monkeypatch):
    """For tests that never read the power which `analyze` reports, a third of its work."""
    monkeypatch.setattr("cointboot._studies.analysis.power._SAMPLES", 4)


@pytest.fixture
def brief_analysis(rough_power, monkeypatch):
    """For tests of what goes into `analyze`, and not of which model comes out."""
    monkeypatch.setattr("cointboot._studies.analysis.draft.Draft.draws", 39)


def walks(rows, series, seed=0):
    return np.random.default_rng(seed).standard_normal((rows, series)).cumsum(axis=0)


def has_note(result, text):
    return any(text in note for note in result.notes)
