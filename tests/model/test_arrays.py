import numpy as np
import pandas as pd
import pytest

from jitshop import InputError, Problem

P = [[[1, 2], [3, 4]], [[5, 0], [0, 0]]]
D, W, W_PRIME = [10, 20], [0.1, 2], [3, 4]


def test_the_papers_indices_are_stage_job_and_machine():
    first, second = Problem.from_arrays(P, D, W, W_PRIME).jobs
    assert [each.durations for each in first.operations] == [{"S1M1": 1, "S1M2": 2}, {"S2M1": 5}]
    assert [each.durations for each in second.operations] == [{"S1M1": 3, "S1M2": 4}]
    assert (second.name, second.due, second.tardiness_weight, second.earliness_weight) == ("J2", 20, 2, 4)


def test_numpy_and_pandas_give_the_same_as_lists():
    expected = Problem.from_arrays(P, D, W, W_PRIME)
    assert Problem.from_arrays(*(np.array(each, dtype=np.float32) for each in (P, D, W, W_PRIME))) == expected
    series = (pd.Series(each, index=[1, 0]) for each in (D, W, W_PRIME))
    assert Problem.from_arrays([pd.DataFrame(stage) for stage in P], *series) == expected


def test_stages_with_one_machine_need_no_third_index():
    expected = Problem.from_arrays([[[1], [2]], [[3], [4]]], D, [1, 1], [1, 1])
    assert Problem.from_arrays([[1, 2], [3, 4]], D) == expected
    assert Problem.from_arrays(pd.DataFrame([[1, 2], [3, 4]], columns=["a", "b"]), D) == expected


@pytest.mark.parametrize(
    ("arrays", "words"),
    [
        ((P, [10]), r"P\[0\] needs one entry for each of the 1 jobs"),
        ((P, D, [1]), "W needs one entry"),
        ((P, np.array(10)), "D must be an array"),
        ((P, {1: 10, 2: 20}), "D must be an array"),
        (([1, 2], D), r"P\[0\] must be an array"),
        ((P, [10, np.nan]), 'job "J2"'),
    ],
)
def test_arrays_of_the_wrong_shape_are_refused(arrays, words):
    with pytest.raises(InputError, match=words):
        Problem.from_arrays(*arrays)
