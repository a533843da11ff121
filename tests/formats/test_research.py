"""All of these files are made up."""

from fractions import Fraction

import pytest

import jitshop
from jitshop import InputError

MATRIX = "5 7 2\n4 1 9\n"
TIMES = [{"M1": 5, "M2": 7, "M3": 2}, {"M1": 4, "M2": 1, "M3": 9}]
TWO_MATRICES = "nb_jobs nb_machines\n2 3 0 0 0 0\nTimes\n2 5 7\n9 4 1\nMachines\n3 1 2\n3 1 2\n"
TAILLARD = """number of jobs, number of machines, time seed, machine seed, upper bound, lower bound :
           2           3    12345    67890          20          14
processing times :
  2  5  7
  1  9  4
machines :
  3  1  2
  2  3  1
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="shop.txt", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return jitshop.read(tmp_path / name, **options)

    return read_text


def routes(problem):
    return [[(dict(op.durations), op.after) for op in job.operations] for job in problem.jobs]


@pytest.mark.parametrize(
    "text",
    [
        "2 3\n" + MATRIX,
        "2\n3\n" + MATRIX.replace(" ", "\t").strip(),
        "2 3\n" + MATRIX + "14\n",
        "#file : a_2_3.txt\n#LB (*OPT | UB)\n14 *14\n#Number of jobs\n2 3\n#processing times :\n" + MATRIX,
        "#LB (*OPT | UB)\n14 15\n#Number of jobs\n2 3 # sizes\n" + MATRIX,
        "\n2 3\n\n" + MATRIX.replace("\n", " \r\n") + "\x1a",
        "# LB 14, UB 14\n2 3\n" + MATRIX,
        TAILLARD,
        # As a job shop, machine 2 waits at least 7 and then works 8. So the stated 14 is an open shop's.
        TWO_MATRICES + "14\n",
    ],
)
def test_every_open_shop_layout_is_the_same_problem(read, text):
    problem = read(text)
    assert problem.objective == "makespan"
    assert routes(problem) == [[({machine: time}, ()) for machine, time in job.items()] for job in TIMES]
    assert not problem.notices


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding(read, encoding):
    assert read("# Größe\n2 3\n" + MATRIX, encoding=encoding) == read("2 3\n" + MATRIX)


def test_the_first_of_several_instances_is_read_with_a_notice(read):
    notices = []
    assert read(TAILLARD + TAILLARD.replace(" 7", " 8"), on_notice=notices.append) == read(TAILLARD)
    assert notices[0] == "Read shop.txt as an open shop: 2 jobs, 3 stages, 3 machines; no time unit."
    assert "more than one instance" in notices[1]


def test_a_job_shop_keeps_its_order_through_a_time_of_zero(read):
    text = "+++++\ninstance tiny\n2x3, made up\n2 3\n0 5 1 0 2 4\n2 6 0 7 1 8\n"
    assert routes(read(text)) == [
        [({"M0": 5}, ()), ({"M2": 4}, ("O1",))],
        [({"M2": 6}, ()), ({"M0": 7}, ("O1",)), ({"M1": 8}, ("O2",))],
    ]


@pytest.mark.parametrize("sizes", ["2 2", "2\t2\t1.5"])
def test_fjsplib(read, sizes):
    assert routes(read(f"{sizes}\n2  2 1 3 2 4.5  1 2 6\n1  1 1 9\n")) == [
        [({"M1": 3, "M2": Fraction(9, 2)}, ()), ({"M2": 6}, ("O1",))],
        [({"M1": 9}, ())],
    ]


def test_two_matrices_could_be_an_open_shop_or_a_job_shop(read):
    with pytest.raises(InputError, match="--input-format open-shop or --input-format job-shop"):
        read(TWO_MATRICES + "23\n")
    ordered = routes(read(TWO_MATRICES, input_format="job-shop"))[0]
    assert ordered == [({"M3": 2}, ()), ({"M1": 5}, ("O1",)), ({"M2": 7}, ("O2",))]
    assert read(TWO_MATRICES, input_format="open-shop") == read(TAILLARD)


def test_a_row_that_fits_two_layouts(read):
    text = "1 4\n1 1 2 9\n"
    with pytest.raises(InputError, match="an open shop or a flexible job shop"):
        read(text)
    assert routes(read(text, name="shop.fjs")) == [[({"M2": 9}, ())]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 3\n5 7 2\n4 1\n", "line 3: read as an open shop, the row needs 3 numbers"),
        ("2 3\n5 7 2\n", "line 1: 2 jobs are announced"),
        ("2 3\n" + MATRIX + "1 1 1\n", "line 4: .*more rows follow"),
        ("2 3\n5 7x 2\n4 1 9\n", 'line 2: "7x" is not a number'),
        ("2 3\n5 -7 2\n4 1 9\n", "line 2: .*negative"),
        ("2 3\n5 7 2\n0 0 0\n", 'line 3: job "J2": it has no work'),
        ("2 2\n0 5 1 5\n0 5 7 5\n", "line 3: read as a job shop, there is no machine 7"),
        ("2 2 1\n1 1 1 5\n2 1 1 5\n", "line 3: .*announces 2 operations and has 1"),
        ("2 2 873654 20 18\nprocessing times :\n5 7\n4 1\n", "Flow shop files are not read"),
        (TAILLARD.replace("2  3  1", "2  3  3"), "line 8: .*each of the 3 machines once"),
        ("0 3\n", "counts of jobs and machines"),
        ("999999999999 3\n", "past the limit"),
        pytest.param("2 3" + "\n" * 1_000_001, "limit of 1,000,000 lines", id="lines"),
        pytest.param("2 3\n" + "1 " * 500_001, "line 2: .*limit of 1,000,000 characters", id="line"),
        ("Dear planner\n", "--input-format"),
    ],
)
def test_faults_name_their_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
