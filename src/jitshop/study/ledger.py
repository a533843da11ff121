"""The CSV file of a batch: a line for each finished run, safe against a stop at any moment."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from jitshop.formats import disk
from jitshop.model.errors import InputError, quoted
from jitshop.study.runs import Row

LONGEST_CELL = 2_000
ENCODING = "utf-8-sig"
"""With a byte order mark, without which Excel garbles names."""


@dataclass(frozen=True)
class Ledger:
    path: Path
    columns: tuple[str, ...]

    def read(self) -> list[Row]:
        """The whole rows. A last line without a line end was cut off, and does not count."""
        with disk.naming(self.path):
            disk.check_writable(self.path)
            data = disk.read_bytes(self.path) if self.path.exists() else b""
            if self._lines([], header=True).encode(ENCODING).startswith(data):
                return []
            try:
                text = data[: data.rfind(b"\n") + 1].decode(ENCODING)
                lines = list(csv.reader(io.StringIO(text, newline="")))
            except (UnicodeDecodeError, csv.Error):
                lines = []
            return self._rows(lines)

    def rewrite(self, rows: Iterable[Row]) -> None:
        with disk.naming(self.path):
            disk.write_bytes(self.path, self._lines(rows, header=True).encode(ENCODING))

    def append(self, row: Row) -> None:
        with disk.naming(self.path), self.path.open("ab") as file:
            file.write(self._lines([row]).encode())
            file.flush()
            os.fsync(file.fileno())

    def _rows(self, lines: Sequence[list[str]]) -> list[Row]:
        if not lines or tuple(lines[0]) != self.columns:
            raise InputError(
                "this file exists, and does not have the columns that this command writes. "
                "It was left as it is. Choose another output file."
            )
        for number, line in enumerate(lines, start=1):
            if any(line) and len(line) != len(self.columns):
                raise InputError(
                    f"line {number}, which starts with {quoted(line[0])}, has {len(line)} cells in place of "
                    f"{len(self.columns)}. Delete the line, and its run is made again."
                )
        return [dict(zip(self.columns, line, strict=True)) for line in lines[1:] if any(line)]

    def _lines(self, rows: Iterable[Row], header: bool = False) -> str:
        text = io.StringIO()
        writer = csv.DictWriter(text, self.columns, lineterminator="\n")
        if header:
            writer.writeheader()
        writer.writerows(row | {"message": row.get("message", "")[:LONGEST_CELL]} for row in rows)
        return text.getvalue()
