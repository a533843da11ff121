import sys
from fractions import Fraction
from types import SimpleNamespace

import pytest

from jitshop import Progress
from jitshop.cli.lifetime import Lifetime
from jitshop.cli.live import Live, standing


@pytest.fixture
def clock():
    return SimpleNamespace(elapsed=0.0, stop=Lifetime().stop)


def test_a_log_gets_the_first_plan_at_once_and_then_only_news_now_and_then(clock, capsys):
    live = Live(clock)
    for clock.elapsed, cost in [(0.1, None), (0.2, 9), (0.3, 8), (1.5, 8), (4.0, 8), (4.1, 7)]:
        live.progress(Progress(0, cost, 0))
    assert [line.split()[:4:3] for line in capsys.readouterr().err.splitlines()] == [
        ["0.2", "9"],
        ["1.5", "8"],
        ["4.1", "7"],
    ]


def test_a_terminal_gets_one_line_that_makes_way_for_notices(clock, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    live = Live(clock)
    live.progress(Progress(0, 9, 3))
    live.notice("Mind the saw.")
    live.close(["Mind the saw."])
    _, line, blank, notice = capsys.readouterr().err.split("\r")
    assert "cost 9  bound 3  gap 66.7%" in line
    assert blank.isspace()
    assert len(blank) >= len(line)
    assert notice == "Mind the saw.\n"


def test_a_small_gap_never_looks_like_a_proof():
    assert standing(1_000_000, Fraction(1_999_999, 2)) == "cost 1,000,000  bound 999,999.5  gap under 0.1%"
