"""Which runs each section of the benchmark needs, and the file that keeps their results."""

import csv
import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

RESULTS = "results.jsonl"
WORKERS = 2
SHORT = 10
"""The seconds at which the rivals' costs are compared, whatever the length of their runs."""
RIVALS = ("rival-cpsat", "rival-pyjobshop")
THOUSAND_JOBS = "suite/large-n1000-s5-m3-tight-unrelated.json"
PLANTED = {500: "suite/planted-n500-s8-m3.json", 5000: "suite/planted-n5000-s8-m3.json"}
PLANTED_BETWEEN = {1500: "made/planted-n1500.json"}
CALENDAR_SHOP = "made/calendar.json"
DEADLINE_SHOP = "made/deadlines.json"
TINY_SHOP = "made/tiny.json"
COMPILED_ON = "suite/medium-n50-s5-m2-tight-similar.json"
UNUSED_RULES = "made/unused-rules/"


class Trial(NamedTuple):
    """`shop` is a path in the shared folder, or one under made/. `solver` is an engine or a rival."""

    shop: str
    solver: str
    seconds: int
    seed: int
    empty_cache: bool = False


def reference(shared: Path, folder: str) -> dict[str, dict[str, str]]:
    """The rows of a folder's reference.csv, by shop."""
    with (shared / folder / "reference.csv").open(newline="", encoding="utf-8") as file:
        return {f"{folder}/{row.get('file') or row['name'] + '.json'}": row for row in csv.DictReader(file)}


def tiers(shared: Path, *names: str) -> list[str]:
    return [shop for shop in reference(shared, "suite") if Path(shop).name.startswith(names)]


def sections(shared: Path, seeds: list[int]) -> dict[str, list[Trial]]:
    """Sections that judge costs use every seed, and the others the first."""

    def every_seed(shops: Iterable[str], solver: str, seconds: int) -> list[Trial]:
        return [Trial(shop, solver, seconds, seed) for shop in shops for seed in seeds]

    def once(shops: Iterable[str], solver: str, seconds: int) -> list[Trial]:
        return [Trial(shop, solver, seconds, seeds[0]) for shop in shops]

    small, larger = tiers(shared, "small"), tiers(shared, "medium", "large")
    suite = small + larger
    return {
        "compile": [Trial(shop, "auto", SHORT, seeds[0], True) for shop in (COMPILED_ON, TINY_SHOP)],
        "suite": every_seed(suite, "auto", SHORT),
        "one-second": once(larger, "auto", 1),
        "calendar": once([CALENDAR_SHOP], "auto", SHORT) + once([CALENDAR_SHOP], "cpsat", SHORT),
        "deadlines": once([DEADLINE_SHOP], "auto", SHORT),
        "planted": every_seed(PLANTED.values(), "auto", 30) + once(PLANTED_BETWEEN.values(), "auto", SHORT),
        "bounds": once(larger, "auto", 30),
        "proofs": once(small, "auto", 60),
        "rival-bounds": once(larger, "rival-cpsat", 30),
        "rival-proofs": once(small, "rival-cpsat", 60),
        "rivals": [trial for rival in RIVALS for trial in once(suite, rival, SHORT)],
        "public": every_seed(reference(shared, "public"), "auto", SHORT),
        "unused-rules": every_seed([UNUSED_RULES + shop for shop in suite], "auto", SHORT),
        "no-bound": every_seed(suite, "search", SHORT),
    }


def read_records(folder: Path) -> dict[Trial, dict]:
    """The latest record of each trial. A line that a stop cut off is passed over."""
    path = folder / RESULTS
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    records = [json.loads(line) for line in lines if _is_whole(line)]
    return {Trial(*(record[field] for field in Trial._fields)): record for record in records}


def _is_whole(line: str) -> bool:
    return line.endswith("}")


def append_record(folder: Path, record: dict) -> None:
    # The line end comes first, to close a line that was cut off.
    with (folder / RESULTS).open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps(record))
