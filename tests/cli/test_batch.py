import csv
from pathlib import Path

import pytest

import jitshop
from jitshop.cli.app import run


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # One job that takes 5, with weight 2: due at 3 it costs 4, and due at 0 it costs 10.
    for name, due in {"=a.json": 3, "b.json": 0}.items():
        jitshop.write(jitshop.Problem.from_arrays([[5]], [due], [2]), name)


def columns(*names):
    with open("batch.csv", encoding="utf-8-sig", newline="") as file:
        return sorted(tuple(row[name] for name in names) for row in csv.DictReader(file))


def test_a_batch_from_a_broken_file_to_its_mending(capsys):
    Path("broken.json").write_text("{")
    Path("reference.csv").write_text("name,best_known\n=a,4\nb,8\n")
    command = ["batch", "*.json", "--seeds", "1-2", "--reference", "reference.csv", "--processes", "1"]
    assert run(command) == 2
    out, err = capsys.readouterr()
    assert columns("problem", "seed", "cost", "gap_to_best_known", "contradicts_reference") == [
        ("'=a.json", "1", "4", "0", "no"),
        ("'=a.json", "2", "4", "0", "no"),
        ("b.json", "1", "10", "0.25", "yes"),
        ("b.json", "2", "10", "0.25", "yes"),
        ("broken.json", "1", "", "", ""),
        ("broken.json", "2", "", "", ""),
    ]
    assert "6 runs: 4 optimal, 2 error." in out
    assert "2 of 4 matched or beat the best known cost" in out
    assert "12.50%" in out
    assert "contradict each other on: b.json" in out
    assert "no best known cost for 1 of the files" in err
    assert "[6/6] broken.json, auto, seed 2: error" in err

    Path("broken.json").write_bytes(Path("b.json").read_bytes())
    assert run(command) == 0
    assert "4 of 6 runs are recorded already" in capsys.readouterr().err
    assert columns("status") == [("optimal",)] * 6

    Path("b.json").write_bytes(Path("=a.json").read_bytes())
    assert run(command) == 2
    assert '"b.json", or how it is read, has changed' in capsys.readouterr().err


def test_reading_options_and_engines_reach_the_runs():
    Path("shop.csv").write_text("job,due,Saw,Drill\nA,3,5,100\n")
    engines = ["--engine", "auto", "--engine", "cpsat"]
    assert run(["batch", "shop.csv", "--ignore-column", "Drill", *engines, "--processes", "1"]) == 0
    assert columns("engine", "cost") == [("auto", "2"), ("cpsat", "2")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--seeds", "5-1"], "Cannot read the seeds"),
        (["--seeds", "0-999999999"], "the limit is 100,000"),
        (["--engine", "cpsta"], 'Did you mean "cpsat"'),
        (["--time-limit", "nan"], "--time-limit is nan"),
        (["--processes", "0"], "--processes is 0"),
        (["-o", "b.json"], "ends in .csv"),
        (["-o", "nowhere/batch.csv"], "does not exist"),
        (["--reference", "none.csv"], "no such file"),
    ],
)
def test_bad_usage_is_refused_before_any_run(capsys, arguments, message):
    assert run(["batch", "b.json", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not Path("batch.csv").exists()
