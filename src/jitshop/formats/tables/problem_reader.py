"""From sheets to a checked problem, with every fault at its cell."""

from collections.abc import Callable
from itertools import chain

from jitshop.formats.tables.calendars import find_settings, read_basic_settings, read_calendars
from jitshop.formats.tables.cells import Findings, Sheet, listed
from jitshop.formats.tables.doubts import doubts
from jitshop.formats.tables.draft import Draft, Given
from jitshop.formats.tables.layout import Layout, find_layout
from jitshop.formats.tables.options import Options
from jitshop.formats.tables.plan_reader import saved_code
from jitshop.formats.tables.reader import Reader
from jitshop.formats.tables.time_frame import number_columns, settle_start, settle_unit
from jitshop.formats.tables.work import read_work
from jitshop.model.errors import Fault, InputError, quoted
from jitshop.model.problem import Problem


def problem_from(sheets: list[Sheet], options: Options, on_notice: Callable[[str], object] | None) -> Problem:
    if saved_code(sheets) is not None:
        raise InputError("this is a plan, not a problem. Give the problem file here.")
    findings, draft = Findings(), Draft()
    layout = find_layout(sheets, options, findings)
    settings = find_settings(layout, findings)
    columns = list(number_columns(layout))
    dated = (
        each.cell for key, values in settings if key in ("start", "holidays", "closed") for each in values
    )
    reader = Reader(chain(dated, *(column.cells for column in columns)), layout.work.sheet, options, findings)

    read_basic_settings(settings, reader, draft)
    _apply_options(options, reader, draft)
    settle_unit(columns, reader, draft)
    read_work(layout, reader, draft)
    read_calendars(settings, layout.machines, reader, draft)
    settle_start(columns, reader, draft)
    problem = _checked(draft, findings)

    if on_notice:
        of_sheets = (notice for sheet in layout.sheets for notice in sheet.notices)
        for notice in [*_columns_read(layout), *of_sheets, *findings.notices, *doubts(problem, draft)]:
            on_notice(notice)
    return problem


def _apply_options(options: Options, reader: Reader, draft: Draft) -> None:
    values = draft.shop.values
    if options.time_unit:
        values["time_unit"] = Given(options.time_unit, None)
    if options.start is not None:
        try:
            values["start"] = Given(reader.day(options.start), None)
        except ValueError as error:
            raise InputError(f"the start: {error}.") from None
    reader.start = values["start"].value if "start" in values else None


def _checked(draft: Draft, findings: Findings) -> Problem:
    try:
        problem = draft.problem()
    except InputError as error:
        places = draft.places([fault.path for fault in error.faults])
        taken = {fault.place for fault in findings.faults} - {""}
        placed = (
            Fault(fault.message, place=place) for fault, place in zip(error.faults, places, strict=True)
        )
        raise InputError([*findings.faults, *(each for each in placed if each.place not in taken)]) from None
    findings.raise_faults()
    return problem


def _columns_read(layout: Layout) -> list[str]:
    lists = {
        "Columns read as stages": [quoted(layout.work.headers[column].text) for column in layout.work.stages],
        "Ignored columns": list(dict.fromkeys(layout.ignored_columns)),
        "Ignored sheets": list(map(quoted, layout.ignored_sheets)),
    }
    return [f"{title}: {listed(names, 60)}." for title, names in lists.items() if names]
