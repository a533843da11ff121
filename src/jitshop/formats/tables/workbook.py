"""Reads the cells of an XLSX workbook in one pass.

The libraries fall short here. openpyxl shows either a formula or its value, and hides merged cells unless
it loads every cell; calamine reads errors and unsaved formulas as blank, which would drop work silently.
"""

import math
import re
from bisect import bisect_left, bisect_right
from datetime import datetime, time
from functools import cache, lru_cache

from jitshop.formats.tables import number_formats
from jitshop.formats.tables.cells import Broken, Cell, Row, Sheet, error_cell, refuse_past_cells, text_cell
from jitshop.formats.tables.number_formats import Meaning
from jitshop.formats.tables.package import DAMAGED, Attributes, LocalNames, Package
from jitshop.model.errors import InputError

MOST_SHEETS = 1_000
WIDEST_MERGE = 1_000
NUMBERS_REMEMBERED = 50_000
UNSAVED = Broken(
    "the formula has no saved value. Open the workbook in a spreadsheet program, recalculate it and save it"
)
DIGITS = "0123456789"
TRUE = ("1", "true")

_XML_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def read_workbook(data: bytes) -> list[Sheet]:
    package = Package(data)
    if "content.xml" in package or "xl/workbook.bin" in package or "_rels/.rels" not in package:
        raise InputError("this is not an XLSX workbook. Open it and save it as XLSX or CSV.")
    main = dict(package.links("").values()).get("officeDocument", "xl/workbook.xml")
    links = package.links(main)
    parts = dict(links.values())
    elements = package.elements(main, "workbookPr", "calcPr", "sheet")
    if len(elements) > MOST_SHEETS:
        raise InputError(f"the workbook is past the limit of {MOST_SHEETS:,} sheets. Remove some.")
    in_1904 = any(each.get("date1904") in TRUE for _, each in elements)
    epoch = number_formats.EPOCH_1904 if in_1904 else number_formats.EPOCH_1900
    reader = _CellReader(package, _meanings(package, parts.get("styles", ""), epoch))
    reader.never_calculated = any(each.get("fullCalcOnLoad") in TRUE for _, each in elements)
    if parts.get("sharedStrings", "") in package:
        reader.read_strings(parts["sharedStrings"])
    sheets = []
    for _, attributes in elements:
        kind, part = links.get(attributes.get("id", ""), ("", ""))
        if kind == "worksheet":
            hidden = attributes.get("state", "visible") != "visible"
            sheets.append(reader.read_sheet(part, Sheet(attributes.get("name", "?"), [], hidden=hidden)))
    return sheets


def _meanings(package: Package, part: str, epoch: datetime) -> dict[str, Meaning | None]:
    """The meaning of numbers in each cell style, by the style's index."""
    if part not in package:
        return {}
    codes = {str(index): code for index, code in number_formats.BUILT_IN.items()}
    styles: list[str] = []
    section = ""
    for tag, attributes in package.elements(
        part, "numFmts", "cellStyleXfs", "cellXfs", "dxfs", "numFmt", "xf"
    ):
        if tag == "numFmt" and section == "numFmts":
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")[:255]
        elif tag == "xf" and section == "cellXfs":
            styles.append(attributes.get("numFmtId", ""))
        elif tag.endswith("s"):
            section = tag
    meanings = {index: number_formats.meaning_of(codes.get(index, ""), epoch) for index in set(styles)}
    return {str(style): meanings[index] for style, index in enumerate(styles)}


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise InputError(DAMAGED)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _address(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(DIGITS)
    return int(reference[len(letters) :]), _column(letters)


def _text(text: str) -> Cell | None:
    if "_x" in text:
        text = _XML_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text_cell(text.replace("\r\n", "\n"))


class _CellReader:
    """Handlers for the XML parser. They run for every cell, so they do little."""

    def __init__(self, package: Package, meanings: dict[str, Meaning | None]) -> None:
        self.package, self.meanings = package, meanings
        self.never_calculated = False
        """Programs that cannot calculate save 0 for each formula, and ask for a calculation on opening."""
        self.local = LocalNames()
        self.number = lru_cache(NUMBERS_REMEMBERED)(self._number)
        self.strings: list[Cell | None] = []
        self.count = 0
        self.pieces: list[str] = []
        self.value: str | None = None
        self.in_formula = self.in_phonetics = False
        self.cell: Attributes = {}
        self.column = -1
        self.row = Row(0, {})
        self.rows: list[Row] = []
        self.merges: list[str] = []
        self.hidden_rows: set[int] = set()

    def read_strings(self, part: str) -> None:
        self.package.parse(part, self._start, self._end, self.pieces.append)

    def read_sheet(self, part: str, sheet: Sheet) -> Sheet:
        self.row, self.rows, self.merges, self.hidden_rows = Row(0, {}), sheet.rows, [], set()
        self.package.parse(part, self._start, self._end, self.pieces.append)
        try:
            self._fill_merges(sheet)
        except InputError:
            raise
        except ValueError:
            raise InputError(DAMAGED) from None
        if hidden := [row.number for row in sheet.rows if row.number in self.hidden_rows]:
            first = sheet.place(hidden[0])
            sheet.notices.append(f"Hidden rows were read too: {len(hidden):,}, from {first}.")
        return sheet

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = self.local[tag]
        if tag == "c":
            self.cell, self.value, self.in_formula = attributes, None, False
            self.column = _column(attributes["r"].rstrip(DIGITS)) if "r" in attributes else self.column + 1
        elif tag == "v" or tag == "t":
            self.pieces.clear()
        elif tag == "row":
            self.row, self.column = Row(int(attributes.get("r", self.row.number + 1)), {}), -1
            if attributes.get("hidden") in TRUE:
                self.hidden_rows.add(self.row.number)
        elif tag == "f":
            self.in_formula = True
        elif tag == "si":
            self.value = None
        elif tag == "rPh":
            self.in_phonetics = True
        elif tag == "mergeCell":
            self.merges.append(attributes["ref"])

    def _end(self, tag: str) -> None:
        tag = self.local[tag]
        if tag == "v":
            self.value = "".join(self.pieces)
        elif tag == "c":
            if (cell := self._cell()) is not None:
                self.row.cells[self.column] = cell
        elif tag == "row":
            if self.row.cells:
                self.rows.append(self.row)
                self._count(len(self.row.cells))
        elif tag == "t" and not self.in_phonetics:
            self.value = (self.value or "") + "".join(self.pieces)
        elif tag == "si":
            self.strings.append(_text(self.value or ""))
            refuse_past_cells(len(self.strings))
        elif tag == "rPh":
            self.in_phonetics = False

    def _cell(self) -> Cell | None:
        kind, value = self.cell.get("t", "n"), self.value
        if not value:
            gave_empty_text = kind == "str" and value is not None
            return UNSAVED if self.in_formula and not gave_empty_text else None
        if self.in_formula and self.never_calculated and value == "0":
            return UNSAVED
        if kind == "s":
            return self.strings[int(value)]
        if kind == "n":
            return self.number(value, self.cell.get("s", "0"))
        if kind == "b":
            return value in TRUE
        if kind == "d" and "T" in value and not value.startswith("P"):
            moment = datetime.fromisoformat(value).replace(tzinfo=None)
            return moment.date() if moment.time() == time() else moment
        return error_cell(value) if kind == "e" else _text(value)

    def _number(self, value: str, style: str) -> Cell:
        number = int(value) if value.isdigit() and len(value) < 20 else float(value)
        if isinstance(number, float):
            if not math.isfinite(number):
                return error_cell(value)
            number = int(number) if number.is_integer() and abs(number) < 1e15 else number
        meaning = self.meanings.get(style)
        return meaning(number) if meaning else number

    def _count(self, cells: int) -> None:
        self.count += cells
        refuse_past_cells(self.count)

    def _fill_merges(self, sheet: Sheet) -> None:
        """Give a merged cell's value to all that it covers, in rows that hold something else."""
        numbers = [row.number for row in self.rows]
        for merge in self.merges:
            first, _, last = merge.partition(":")
            (top, left), (bottom, right) = _address(first), _address(last or first)
            begin, end = bisect_left(numbers, top), bisect_right(numbers, bottom)
            if begin < end and numbers[begin] == top and left in self.rows[begin].cells:
                covered = range(left, min(right + 1, left + WIDEST_MERGE))
                self._count((end - begin) * max(1, len(covered)))
                sheet.spanned.update([top] if right > left else [])
                for row in self.rows[begin:end]:
                    row.cells.update(dict.fromkeys(covered, self.rows[begin].cells[left]))
