from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from support.sheets import faults_of

import jitshop
from jitshop import Job, Operation, Problem

ROWS = [
    {"job": 101, "due": 30, "stage": "Cut", "machine": "Saw 1", "duration": np.float32(0.1)},
    {"job": 101, "stage": "Cut", "machine": "Saw 2", "duration": np.int64(6)},
    {"job": 101, "stage": "Dry", "machine": "Oven", "duration": "12", "after": ["Cut"]},
]
OPERATIONS = [Operation("Cut", {"Saw 1": 0.1, "Saw 2": 6}), Operation("Dry", {"Oven": 12}, after=["Cut"])]


@pytest.mark.parametrize("kind", [list, iter, pd.DataFrame])
def test_long_rows(kind):
    assert jitshop.read(kind(ROWS)) == Problem([Job("101", OPERATIONS, due=30)])


def test_a_pivoted_frame_with_gaps():
    long = pd.DataFrame(
        [("A", "Cut", "Saw", 4), ("B", "Dry", "Oven", 2)], columns=["job", "stage", "machine", "duration"]
    )
    wide = long.pivot(index="job", columns=["stage", "machine"], values="duration")
    assert jitshop.read(wide) == jitshop.read(wide.convert_dtypes()) == jitshop.read(long)


def test_a_frames_dates_are_whole_days():
    frame = pd.DataFrame(
        {"job": ["A", "B"], "due": pd.to_datetime(["2026-03-03", None]), "Cut": [timedelta(minutes=90)] * 2}
    )
    first, second = jitshop.read(frame, start=date(2026, 3, 2)).jobs
    assert (first.due_from, first.due, second.due) == (24, 48, None)
    assert first.operations[0].durations == {"Cut": 1.5}


def test_a_fault_names_the_row_and_column():
    rows = [{"job": "A", "Cut": 1}, {"job": "B", "Cut": -1}, {"job": "C", "Cut": float("inf")}]
    assert faults_of(rows).keys() == {'row 1, column "Cut"', 'row 2, column "Cut"'}


@pytest.mark.parametrize("source", [[], [["A", 4]], 7, {"job": ["A"]}, pd.DataFrame()])
def test_what_is_no_table_is_refused(source):
    assert faults_of(source)
