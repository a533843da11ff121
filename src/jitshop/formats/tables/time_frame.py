"""Settles the time unit and the start, from the options, the settings, the headers and the cells."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from jitshop.formats.tables.cells import Cell, Spot
from jitshop.formats.tables.draft import Draft, Given
from jitshop.formats.tables.headers import Header
from jitshop.formats.tables.layout import JOB_POINTS, WEIGHTS, Layout
from jitshop.formats.tables.numerals import HOUR
from jitshop.formats.tables.reader import Reader
from jitshop.model.clock import SECONDS_IN, as_datetime
from jitshop.model.errors import quoted

UNIT_OF_SECONDS = {seconds: unit for unit, seconds in SECONDS_IN.items()}
POINTS = (*JOB_POINTS, "fixed_start", "closed_from", "closed_to")
NAME_THE_UNIT = 'Add it to the header, as in "Duration (min)", or give --time-unit'


class NumberColumn(NamedTuple):
    role: str
    header: Header
    spot: Spot
    cells: set[Cell]


def number_columns(layout: Layout) -> Iterator[NumberColumn]:
    """The columns of durations, then those of points in time and of weights."""
    for wanted in ("duration", *POINTS, *WEIGHTS):
        for table in layout.tables:
            columns = [table.roles[wanted]] if wanted in table.roles else []
            for column in columns or (table.stages if wanted == "duration" else ()):
                spot = table.spot(table.header_row, column)
                yield NumberColumn(wanted, table.headers[column], spot, set(table.column(column)))


def settle_unit(columns: list[NumberColumn], reader: Reader, draft: Draft) -> None:
    for column in columns:
        if column.header.uneven_unit:
            message = (
                f"{quoted(column.header.uneven_unit)} is not a time unit. Use seconds, minutes, hours or days"
            )
            reader.findings.fault(column.spot, message)
    if "time_unit" not in draft.shop.values:
        seconds = _implied_seconds([column for column in columns if column.role not in WEIGHTS], reader)
        if seconds is None:
            return
        draft.shop.values["time_unit"] = Given(UNIT_OF_SECONDS.get(seconds, "days"), None)
    reader.unit = draft.shop.values["time_unit"].value


def _implied_seconds(columns: list[NumberColumn], reader: Reader) -> int | None:
    headed = [column.header.unit for column in columns if column.header.unit]
    unheaded = [
        (column, {reader.spelled_unit(cell, column.header) for cell in column.cells})
        for column in columns
        if not column.header.unit
    ]
    bare = [column for column, units in unheaded if 0 in units]
    spelled = {unit for _, units in unheaded for unit in units if unit}
    if not headed and not spelled:
        return None
    if not bare:
        return headed[0] if headed else spelled.pop() if len(spelled) == 1 else HOUR
    if len(set(headed)) == 1 and headed[0] in UNIT_OF_SECONDS:
        return headed[0]
    if not headed and any(HOUR in units for column, units in unheaded if column.role == "duration"):
        notice = "Some durations are in hours, so numbers without a unit are too. Wrong? Give --time-unit."
        reader.findings.notices.append(notice)
    else:
        message = f"{quoted(bare[0].header.text)} has numbers whose unit is unclear. {NAME_THE_UNIT}"
        reader.findings.fault(bare[0].spot, message)
    return HOUR


def settle_start(columns: list[NumberColumn], reader: Reader, draft: Draft) -> None:
    """Dates need a start and a unit. Stand-ins for missing ones let the other faults be found."""
    values = draft.shop.values
    if "start" not in values and reader.first_date:
        first, spot = reader.first_date
        releases = [job.values.get("release", Given(None, None)).value for job in draft.jobs.values()]
        if releases and all(isinstance(release, date) for release in releases):
            first = min(map(as_datetime, releases))
            notice = "The plan starts at the earliest release. For another start, give --start."
            reader.findings.notices.append(notice)
        else:
            reader.findings.fault(
                spot,
                "there are dates, but nothing says when the plan starts. Give --start, or add a row such as "
                '"Start | 2027-03-01 08:00" (two cells) above the header or to a sheet "Settings"',
            )
        values["start"] = Given(first, spot)
    if "start" in values and "time_unit" not in values:
        place = columns[0].spot if columns else None
        reader.findings.fault(place, f"with dates, the durations need a unit. {NAME_THE_UNIT}")
        values["time_unit"] = Given("seconds", None)
