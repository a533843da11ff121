"""How fast tables are read. Usage: python benchmarks/reading.py

Each file is read in a fresh process. Times are those of `jitshop.read`, with the table reader's imports.
"""

import csv
import json
import random
import subprocess
import sys
import tempfile
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import xlsxwriter

SIZES = (5_000, 15_000, 50_000)
STAGES, MACHINES = 5, 2
START = datetime(2027, 3, 1, 8)
HEADER = ["job", "due", "earliness_weight", "tardiness_weight", "stage", "machine", "duration (h)"]
UNPACKED_MB = 1_000

READ_ONE = """
import json, sys, time, jitshop, psutil
began = time.perf_counter()
try:
    outcome = f"{len(jitshop.read(sys.argv[1], start=sys.argv[2]).jobs):,} jobs"
except jitshop.InputError as error:
    outcome = "refused" if "past the limit" in str(error) else str(error)
seconds = time.perf_counter() - began
try:
    peak = next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith("VmHWM"))
except OSError:
    peak = psutil.Process().memory_info().rss
print(json.dumps([outcome, seconds, peak / 1e6]))
"""


class Reading(NamedTuple):
    outcome: str
    seconds: float
    megabytes: float


def long_rows(count: int) -> list[list[object]]:
    draw = random.Random(count)
    rows: list[list[object]] = []
    for job in range(count // (STAGES * MACHINES)):
        due = START + timedelta(minutes=draw.randrange(300_000))
        values = [f"Order {job:05}", due, draw.randint(1, 20) / 10, draw.randint(1, 9)]
        rows += [
            [*values, f"Stage {stage}", f"Machine {stage}.{machine}", draw.randint(10, 2000) / 100]
            for stage in range(STAGES)
            for machine in range(MACHINES)
        ]
    return rows


def write_csv(path: Path, rows: list[list[object]]) -> Path:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([HEADER, *rows])
    return path


def write_xlsx(path: Path, rows: list[list[object]], stray_cell: bool = False) -> Path:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([HEADER, *rows]):
            sheet.write_row(index, 0, row)
        if stray_cell:
            sheet.write("XFD1048576", "x")
    return path


def write_swollen(path: Path, source: Path) -> Path:
    with zipfile.ZipFile(source) as small, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as large:
        for name in small.namelist():
            with large.open(name, "w") as part:
                part.write(small.read(name))
                for _ in range(UNPACKED_MB if name.endswith("sheet1.xml") else 0):
                    part.write(b" " * 10**6)
    return path


def read(path: Path) -> Reading:
    command = [sys.executable, "-c", READ_ONE, str(path), START.isoformat()]
    return Reading(*json.loads(subprocess.run(command, check=True, capture_output=True).stdout))


def show(case: str, reading: Reading, target: str) -> None:
    print(f"| {case} | {reading.outcome} | {reading.seconds:.2f} s | {reading.megabytes:.0f} MB | {target} |")


def main(folder: Path) -> None:
    print("| File | Read as | Time | Peak memory | Target |\n|---|---|---|---|---|")
    for kind, write in {"csv": write_csv, "xlsx": write_xlsx}.items():
        readings = [read(write(folder / f"{size}.{kind}", long_rows(size))) for size in SIZES]
        for size, reading in zip(SIZES, readings, strict=True):
            show(f"{kind.upper()}, {size:,} rows", reading, "under 5 s" if size == SIZES[-1] else "")
        growth, linear = readings[-1].seconds / readings[0].seconds, SIZES[-1] // SIZES[0]
        print(
            f"| {kind.upper()}, {linear} times the rows | | {growth:.1f} times | | about {linear} or less |"
        )
    stray = write_xlsx(folder / "stray.xlsx", long_rows(100), stray_cell=True)
    show("XLSX, 100 rows and a cell in row 1,048,576", read(stray), "little time and memory")
    swollen = write_swollen(folder / "swollen.xlsx", stray)
    show(f"XLSX that unpacks to {UNPACKED_MB:,} MB", read(swollen), "refused, in little time and memory")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
