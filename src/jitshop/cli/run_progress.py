"""The progress of many runs on standard error: a line as each ends, and in a terminal a bar below."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from jitshop.cli.terminal import is_terminal, printable, tell
from jitshop.study.runner import Tally
from jitshop.study.runs import FAILED, Row


@contextmanager
def run_progress() -> Iterator[Callable[[Tally], None]]:
    """Gives the callback for `run_all`, and says after Ctrl-C how to go on."""
    console = Console(stderr=True)
    bar = Progress(BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), console=console, transient=True)
    task = bar.add_task("runs", total=None)

    def show(tally: Tally) -> None:
        bar.update(task, completed=tally.done, total=tally.total)
        if not (line := _line(tally)):
            return
        if bar.live.is_started:
            console.out(printable(line), highlight=False)
        else:
            tell(line)

    try:
        if is_terminal(sys.stderr):
            with bar:
                yield show
        else:
            yield show
    except KeyboardInterrupt:
        tell("Stopped. The finished runs are saved, and the same command goes on from there.")
        raise


def _line(tally: Tally) -> str:
    row = tally.row
    if row is None:
        return f"{tally.done:,} of {tally.total:,} runs are recorded already." if tally.done else ""
    engine = f"{row['engine']} {row['formulation']}".strip()
    return f"[{tally.done}/{tally.total}] {row['problem']}, {engine}, seed {row['seed']}: {_outcome(row)}"


def _outcome(row: Row) -> str:
    if row["status"] == FAILED:
        return f"error: {row['message']}"
    figures = {"cost": row["cost"], "bound": row["lower_bound"], "best known": row.get("best_known")}
    shown = [f"{name} {value}" for name, value in figures.items() if value]
    return ", ".join([row["status"], *shown, f"{float(row['seconds']):.2f} s"])
