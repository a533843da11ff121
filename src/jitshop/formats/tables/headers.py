"""What a column's header or a setting's label means."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from jitshop.formats.tables.cells import Cell
from jitshop.formats.tables.numerals import HOUR, SECONDS_IN_WORD

ROWS_SEARCHED = 200
LONGEST_HEADER = 200
NAME_ROLES = ("job", "stage", "machine")

# Where a table has two synonyms of one role, the earlier one here is read.
SYNONYMS = {
    "job": "job, job name, job id, job no, job number, order, order no, order number, order id, work order, "
    "work order no, production order, wo, auftrag, visitor, patient, sample, batch, lot, name, id, "
    "project, item, part, product",
    "stage": "stage, stage name, operation, operation name, process, task, test, activity, step, "
    "process step, op, exam, arbeitsgang, vorgang",
    "machine": "machine, machine name, machine id, machine no, resource, work center, work centre, "
    "workstation, station, equipment, maschine, room",
    "duration": "duration, processing time, process time, proc time, run time, operation time, machine time, "
    "dauer, time, minutes, mins, hrs, days, seconds",
    "due": "due, due date, due time, due by, due at, due to, due until, date due, due day, delivery date, "
    "promised date, promise date, required date, need by, target date, ship date, "
    "need date, need by date, needed by, date needed, required by, date required, requested date, "
    "liefertermin, termin, fallig",
    "due_from": "due from, due date from, earliest due, earliest due date, earliest finish, "
    "earliest delivery, window start",
    "earliness_weight": "earliness weight, earliness penalty, earliness cost, early weight, early penalty, "
    "early cost, weight early, penalty early, holding cost, storage cost, earliness",
    "tardiness_weight": "tardiness weight, tardiness penalty, tardiness cost, late weight, late penalty, "
    "late cost, lateness weight, lateness penalty, lateness cost, weight late, penalty late, delay penalty, "
    "delay cost, late fee, penalty, tardiness",
    "release": "release, release date, release time, earliest start, ready, ready date, ready time, "
    "available from, available, not before, arrival, arrival time, arrival date, released",
    "deadline": "deadline, hard deadline, latest finish, latest end",
    "after": "after, comes after, predecessor, predecessors, depends on, follows, after stage",
    "pausable": "pausable, can pause, may pause, interruptible",
    "fixed_start": "fixed start, fixed, fixed at, booked start",
    "fixed_machine": "fixed machine, fixed on",
    "hours": "hours, working hours, opening hours, shifts, shift",
    "closed_from": "closed from, closed, down from",
    "closed_to": "closed to, closed until, down to, down until",
    "start": "start, start time, starts, begin, planned start, start date",
    "end": "end, end time, ends, finish, planned end, end date",
}
SETTINGS = {
    "start": "start, plan start, start date, start time, planning start",
    "time_unit": "time unit, time units",
    "objective": "objective",
    "hours": "hours, working hours, shop hours, opening hours",
    "holidays": "holiday, holidays",
    "closed": "closed",
    "description": "description",
}
SEQUENCE_WORDS = (
    "sequence, seq, step no, op no, operation no, operation number, position, pos, route, routing"
)
BUSINESS_WORDS = (
    "quantity, qty, count, pieces, pcs, units, amount, priority, prio, rank, weight, size, batch size, "
    "lot size, length, width, height, volume, price, unit price, value, revenue, margin, cost, "
    "total, sum, slack, "
    "customer, client, supplier, owner, planner, operator, status, note, notes, comment, comments, remarks, "
    "description, material, colour, color, type, category, family, sku, article, po, reference, ref, "
    "index, date time, days left, days remaining, days late, days overdue, "
    "row, line, no, nr, number, year, month, week, date, age, phone, zip, lead time, revision, version, "
    "menge, anzahl, stuck, kunde, preis, prioritat"
)
_BUSINESS_FORM = re.compile(
    r"^(?:total|sum|unnamed|customer|number|no|qty|quantity)\b"
    r"|\b(?:no|nr|number|id|code|qty|quantity|price|cost|value|total|priority|date)$|^$"
)
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_UNIT_AT_END = re.compile(r"(.+?)(?:[ _,]+in +|[ _,]+per[ _]+| ?/ ?|[ _,]+)([a-z]+)\.?", re.IGNORECASE)
_UNEVEN_UNIT = re.compile(r"\b(?:months?|years?|shifts?|(?:working|work|business) ?days?|ms)\b")


class Header(NamedTuple):
    text: str
    label: str
    """The text without its unit."""
    role: str | None = None
    rank: int = 0
    unit: int | None = None
    """The seconds in the unit that the header names."""
    uneven_unit: str = ""
    clock_unit: int = HOUR
    """What the 1 in 1:30 counts."""


def words_of(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:LONGEST_HEADER]).casefold()
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def key_of(text: str) -> str:
    """The text without case, accents, spaces and punctuation."""
    return words_of(text).replace(" ", "")


def _index(synonyms: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    return {
        key_of(word): (role, rank)
        for role, words in synonyms.items()
        for rank, word in enumerate(words.split(", "))
    }


_ROLES, _SETTINGS = _index(SYNONYMS), _index(SETTINGS)
_BUSINESS = _index({"sequence": SEQUENCE_WORDS, "business": BUSINESS_WORDS})


@lru_cache(1024)
def header_of(text: str) -> Header:
    text = " ".join(text.split())
    if len(text) > LONGEST_HEADER:
        return Header(text, text)
    remark = " ".join(_BRACKETS.findall(text)).lower()
    bare = _BRACKETS.sub("", text).strip()
    unit = unit_in(remark)
    role, rank = _ROLES.get(key_of(bare), (None, 0))
    if role is None and (split := _UNIT_AT_END.fullmatch(bare)) and split[2].lower() in SECONDS_IN_WORD:
        found = _ROLES.get(key_of(split[1]))
        # "Test/M" is a stage with its machine.
        if found and found[0] not in NAME_ROLES:
            (role, rank), unit = found, SECONDS_IN_WORD[split[2].lower()]
    if role in ("duration", "hours"):
        unit = unit or SECONDS_IN_WORD.get(key_of(bare))
    uneven = _UNEVEN_UNIT.search(remark)
    label = bare if unit else text
    return Header(
        text, label, role, rank, unit, uneven[0] if uneven else "", 60 if remark == "mm:ss" else HOUR
    )


def unit_in(remark: str) -> int | None:
    """The seconds in the unit that a remark such as ``min``, ``€ per day`` or ``h:mm`` names."""
    if clock := re.fullmatch(r"(h+):mm(?::ss)?|mm:ss", remark):
        return HOUR if clock[1] else 60
    if re.search(r"yy|dd", remark):
        return None
    units = {SECONDS_IN_WORD[word] for word in re.findall(r"[^\W_]+", remark) if word in SECONDS_IN_WORD}
    return units.pop() if len(units) == 1 else None


def header_score(cells: Iterable[Cell]) -> tuple[int, int]:
    """The roles that a row names, if it could head a table, and then its number of texts."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    roles = {header_of(text).role for text in texts if len(text) < LONGEST_HEADER} - {None}
    return (len(roles) if roles & {"job", "machine"} else 0), len(texts)


def setting_of(cell: Cell) -> str | None:
    return _SETTINGS.get(key_of(_BRACKETS.sub("", cell)), (None,))[0] if isinstance(cell, str) else None


def business_kind(header: Header) -> str | None:
    """``sequence`` or ``business`` for a well-known column that holds no durations."""
    words = words_of(_BRACKETS.sub("", header.text))
    kind = _BUSINESS.get(words.replace(" ", ""), (None,))[0]
    return kind or ("business" if "/" not in header.label and _BUSINESS_FORM.search(words) else None)


def misspelt_role(header: Header) -> tuple[str, str] | None:
    """The role and the synonym that an unknown header nearly spells."""
    for key in get_close_matches(key_of(header.label), _ROLES, n=1, cutoff=0.88):
        role, rank = _ROLES[key]
        return role, SYNONYMS[role].split(", ")[rank]
    return None
