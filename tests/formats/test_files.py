import os
import stat

import pytest

import jitshop
from jitshop import InputError, Job, Operation, Problem

SHOP = Problem([Job("101", [Operation("Cut", {"Saw": 2})], due=3)])


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_new_file_has_the_usual_permissions_and_an_old_one_keeps_its_own(tmp_path):
    path = tmp_path / "shop.json"
    (tmp_path / "usual").touch()
    jitshop.write(SHOP, path)
    assert mode(path) == mode(tmp_path / "usual")
    path.chmod(0o640)
    jitshop.write(SHOP, path)
    assert mode(path) == 0o640


def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "latest.json").symlink_to("monday.json")
    jitshop.write(SHOP, tmp_path / "latest.json")
    assert (tmp_path / "latest.json").is_symlink()
    assert jitshop.read(tmp_path / "monday.json") == SHOP


def test_a_full_disk_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "shop.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"shop\.json: No space left"):
        jitshop.write(SHOP, tmp_path / "shop.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("shop.png", "a problem cannot be written as"),
        ("shop", "no extension"),
        ("a/b.json", "does not exist"),
        (".", "folder"),
    ],
)
def test_bad_targets(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        jitshop.write(SHOP, tmp_path / name)


@pytest.mark.parametrize("extension", ["json", "csv"])
def test_a_missing_file_suggests_its_neighbour(tmp_path, extension):
    (tmp_path / f"monday.{extension}").touch()
    with pytest.raises(InputError, match=f'no such file. Did you mean "monday.{extension}"'):
        jitshop.read(tmp_path / f"mondya.{extension}")


@pytest.mark.parametrize("text", ["job\tdue\tCut/Saw\n101\t3\t2\n", "job;due;Cut/Saw\n101;3;2\n"])
def test_a_table_is_recognised_without_its_extension(tmp_path, text):
    (tmp_path / "export.txt").write_text(text, "utf-16")
    assert jitshop.read(tmp_path / "export.txt") == SHOP


def test_rows_are_read_with_a_line_on_what_they_held():
    notices = []
    jitshop.read([{"job": "101", "due": 3, "Cut/Saw": 2}], time_unit="h", on_notice=notices.append)
    assert notices[0] == "Read the rows: 1 job, 1 stage, 1 machine; times in hours."


def test_options_are_never_ignored(tmp_path):
    jitshop.write(SHOP, tmp_path / "shop.json")
    with pytest.raises(InputError, match="not a table"):
        jitshop.read(tmp_path / "shop.json", time_unit="hours")
    with pytest.raises(InputError, match='Did you mean "job-shop"'):
        jitshop.read(tmp_path / "shop.json", input_format="jobshop")
    with pytest.raises(TypeError, match='Did you mean "ignore_columns"'):
        jitshop.read(tmp_path / "shop.json", ignore_column=["Quantity"])
