import pytest

import jitshop
from jitshop.cli.app import run

ARGUMENTS = ["generate", "tight", "--jobs", "4", "--stages", "3", "--times", "similar", "--seed", "7"]


@pytest.mark.parametrize("name", ["shop.json", "shop.csv"])
def test_the_file_holds_the_shop_that_python_gives(tmp_path, name):
    assert run([*ARGUMENTS, "-o", str(tmp_path / name)]) == 0
    expected = jitshop.generate("tight", jobs=4, stages=3, machines=2, times="similar", seed=7)
    assert jitshop.read(tmp_path / name).jobs == expected.jobs


def test_without_a_file_the_json_is_printed(tmp_path, capsys):
    run([*ARGUMENTS, "-o", str(tmp_path / "shop.json")])
    assert run(ARGUMENTS) == 0
    assert capsys.readouterr().out == (tmp_path / "shop.json").read_text()


def test_an_unknown_kind_is_refused(capsys):
    assert run(["generate", "plantd"]) == 2
    assert 'Did you mean "planted"' in capsys.readouterr().err
