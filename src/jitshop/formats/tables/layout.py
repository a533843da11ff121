"""Which sheet holds what, and which columns of a wide table are stages."""

from dataclasses import dataclass, field

from jitshop.formats.tables.cells import Findings, Row, Sheet, Spot, column_letters, listed
from jitshop.formats.tables.headers import (
    ROWS_SEARCHED,
    Header,
    business_kind,
    header_of,
    key_of,
    misspelt_role,
    setting_of,
)
from jitshop.formats.tables.options import Options
from jitshop.formats.tables.table import Table, find_table, is_amount
from jitshop.model.errors import Fault, InputError, did_you_mean, quoted

WEIGHTS = ("earliness_weight", "tardiness_weight")
JOB_POINTS = ("due", "due_from", "release", "deadline")
JOB_VALUES = (*JOB_POINTS, *WEIGHTS)
RULES = ("after", "pausable", "fixed_start", "fixed_machine")
LONG_ROLES = ("job", "stage", "machine", "duration", *JOB_VALUES, *RULES)
MACHINE_ROLES = ("machine", "hours", "closed_from", "closed_to")
GUIDE_SHEET = "Guide"
UNMISTAKABLE_SYNONYMS = 3
MOST_HEADERS_SPELL_CHECKED = 200


@dataclass
class Layout:
    work: Table
    """The durations, in the long or the wide shape."""
    jobs: Table | None = None
    machines: Table | None = None
    settings: Sheet | None = None
    holidays: Sheet | None = None
    ignored_sheets: list[str] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)

    @property
    def tables(self) -> list[Table]:
        return [table for table in (self.jobs, self.work, self.machines) if table]

    @property
    def sheets(self) -> list[Sheet]:
        return [table.sheet for table in self.tables] + [s for s in (self.settings, self.holidays) if s]


def find_layout(sheets: list[Sheet], options: Options, findings: Findings) -> Layout:
    filled = [sheet for sheet in sheets if sheet.rows]
    shown = [sheet for sheet in filled if not sheet.hidden]
    by_name = {key_of(sheet.name): sheet for sheet in filled} if len(filled) > 1 else {}
    settings = by_name.get("settings") or next(filter(_lists_settings, by_name.values()), None)
    holidays = by_name.get("holidays")
    ignored = {key_of(name) for name in options.ignore_columns}
    candidates = [s for s in filled if not s.hidden or key_of(s.name) in ("jobs", "operations", "machines")]
    tables = [t for s in candidates if s not in (settings, holidays) and (t := find_table(s, ignored))]
    machines = _choose([table for table in tables if _lists_machines(table)], "Machines")
    with_jobs = [table for table in tables if "job" in table.roles and not _lists_machines(table)]
    if not with_jobs:
        raise _no_table(shown)
    if work := _choose([table for table in with_jobs if _is_long(table)], "Operations"):
        jobs = _choose([table for table in with_jobs if _lists_jobs(table)], "Jobs")
    else:
        work, jobs = _wide_tables(with_jobs)
    layout = Layout(work, jobs, machines, settings, holidays)
    layout.ignored_sheets = [s.name for s in filled if s not in layout.sheets and s.name != GUIDE_SHEET]
    _assign_columns(layout, findings)
    _refuse_unknown_columns(options, tables, findings)
    return layout


def _choose(tables: list[Table], name: str) -> Table | None:
    named = [table for table in tables if key_of(table.sheet.name) == name.lower()]
    if len(named or tables) > 1:
        raise InputError(
            f"the sheets {listed(quoted(table.sheet.name) for table in tables)} all hold {name.lower()}. "
            f'Name the one to read "{name}", or hide the others.'
        )
    return next(iter(named or tables), None)


def _lists_settings(sheet: Sheet) -> bool:
    labels = {setting_of(row.cells[min(row.cells)]) for row in sheet.rows[:20]}
    return "time_unit" in labels and find_table(sheet) is None


def _is_long(table: Table) -> bool:
    hours = table.headers[table.roles["hours"]].unit if "hours" in table.roles else None
    return bool(("duration" in table.roles or hours) and _naming_headers(table))


def _lists_jobs(table: Table) -> bool:
    return not _is_long(table) and bool(table.roles.keys() & JOB_VALUES or key_of(table.sheet.name) == "jobs")


def _lists_machines(table: Table) -> bool:
    if key_of(table.sheet.name) == "machines":
        return not ("job" in table.roles and _is_long(table))
    return "job" not in table.roles and bool(table.roles.keys() & MACHINE_ROLES[1:])


def _no_table(sheets: list[Sheet]) -> InputError:
    if not sheets:
        return InputError("there is no table here. For a filled one to start from, run: jitshop template")
    widest = max(sheets[0].rows[:20], key=lambda row: len(row.cells))
    found = listed(map(quoted, widest.cells.values()), 8)
    message = f'no column names the jobs. Head that column "Job". This row holds {found}.'
    return InputError([Fault(message, place=sheets[0].place(widest.number))])


def _wide_tables(tables: list[Table]) -> tuple[Table, Table | None]:
    """The table of durations, and the one of the jobs' values if that is another."""
    wide = [table for table in tables if not _naming_headers(table) and _stage_columns(table)]
    wide = [table for table in wide if key_of(table.sheet.name) != "jobs"] or wide
    work = _choose(wide, "Operations")
    if work is None:
        raise _no_durations(next(filter(_naming_headers, tables), tables[0]))
    return work, _choose([table for table in tables if table not in wide and _lists_jobs(table)], "Jobs")


def _naming_headers(table: Table) -> list[Header]:
    """Those of columns that name stages or machines. A "Test" column of numbers is a stage of its own."""
    columns = (table.roles[role] for role in ("stage", "machine") if role in table.roles)
    return [
        table.headers[column]
        for column in columns
        if table.headers[column].rank < UNMISTAKABLE_SYNONYMS or not all(map(is_amount, table.column(column)))
    ]


def _no_durations(table: Table) -> InputError:
    message = 'no column holds durations. Add one for each stage, or the columns "Stage" and "Duration".'
    if not table.rows:
        message = "there are no jobs under the header. Add at least one."
    elif {"start", "end"} <= table.roles.keys():
        message = "this looks like a plan, not a problem. Give the problem file here."
    elif headers := _naming_headers(table):
        name = quoted(headers[0].text)
        message = (
            f'there is a column {name}, but none named "Duration". Add it. '
            f"If each stage has its own column, give --ignore-column {name}."
        )
    return InputError([Fault(message, place=str(table.spot(table.header_row)))])


def _stage_columns(table: Table) -> list[int]:
    def holds_work(column: int, header: Header) -> bool:
        cells = table.column(column)
        return any(map(is_amount, cells)) or ("/" in header.label and {type(cell) for cell in cells} != {str})

    columns = [
        column
        for column, header in table.headers.items()
        if (header.role in (None, "stage", "machine") or key_of(header.label) == "finish")
        and not business_kind(header)
        and holds_work(column, header)
    ]
    # Beside stages, "Time" is their total. Alone, it is the work of a shop with one machine.
    return columns or [table.roles[role] for role in ("duration", "hours") if role in table.roles][:1]


def _assign_columns(layout: Layout, findings: Findings) -> None:
    for table in layout.tables:
        table.join_dates_and_times()
    work = layout.work
    if _is_long(work):
        work.roles.setdefault("duration", work.roles.get("hours", -1))
        work.keep_roles(LONG_ROLES, findings)
    else:
        _assign_stages(work, findings)
    if layout.jobs:
        _refuse_rules(layout.jobs, findings)
        layout.jobs.keep_roles(("job", *JOB_VALUES), findings)
    if layout.machines:
        layout.machines.roles.setdefault("machine", layout.machines.roles.get("job", -1))
        layout.machines.keep_roles(MACHINE_ROLES, findings)
    work.drop_totals_and_notes(findings)
    if layout.jobs:
        layout.jobs.drop_totals_and_notes(findings, set(work.column(work.roles["job"])))
    found = {role for table in layout.tables for role in table.roles}
    for table in layout.tables:
        _refuse_misspelt(table, found, findings)
        layout.ignored_columns += _ignored_columns(table, findings)


def _assign_stages(table: Table, findings: Findings) -> None:
    _refuse_other_shapes(table)
    _refuse_rules(table, findings)
    seen = set()
    for column in _stage_columns(table):
        stage, _, machine = (part.strip() for part in table.headers[column].label.partition("/"))
        pair = table.stages[column] = stage or machine, machine or stage
        if pair in seen:
            message = f"the column {quoted(table.headers[column].text)} stands twice. Rename or remove one"
            findings.fault(table.spot(table.header_row, column), message)
        seen.add(pair)
    table.keep_roles(("job", *JOB_VALUES), findings)


def _refuse_other_shapes(table: Table) -> None:
    """Two common layouts would pass for the wide shape, and give a plan for another shop."""
    numbered: dict[tuple[str | None, str], str] = {}
    for header in table.headers.values():
        word = header.label.rstrip("0123456789")
        if word != header.label and "/" not in word:
            numbered[header_of(word).role, header.label.removeprefix(word)] = quoted(header.text)
    for (role, number), name in numbered.items():
        if role in ("stage", "machine") and (time := numbered.get(("duration", number))):
            message = (
                f"pairs of columns such as {name} and {time} are not read. Give each step its own row, "
                'under "Job", "Stage", "Machine", "Duration" and, for their order, "After".'
            )
            raise InputError([Fault(message, place=str(table.spot(table.header_row)))])
    if "due" not in table.roles:
        for row in table.rows[:ROWS_SEARCHED]:
            if isinstance(name_cell := table.cell(row, "job"), str) and header_of(name_cell).role == "due":
                message = (
                    f"{quoted(name_cell)} stands among the jobs, so the table seems to lie on its side. "
                    "Transpose it, to give each job a row."
                )
                raise InputError([Fault(message, place=str(table.spot(row, table.roles["job"])))])


def _refuse_rules(table: Table, findings: Findings) -> None:
    for column in (table.roles[role] for role in RULES if role in table.roles):
        if table.column(column):
            name = quoted(table.headers[column].text)
            findings.fault(
                table.spot(table.header_row, column),
                f"{name} is a rule of one operation, so it needs a table with a row for each stage. "
                f"Use that shape, or give --ignore-column {name}",
            )


def _refuse_misspelt(table: Table, found: set[str], findings: Findings) -> None:
    """A misspelt due date must not become a stage, nor a misspelt rule be dropped."""
    for column, header in list(table.headers.items())[:MOST_HEADERS_SPELL_CHECKED]:
        near = None if header.role or business_kind(header) else misspelt_role(header)
        if near and near[0] in (*JOB_VALUES, *RULES, *MACHINE_ROLES[1:]) and near[0] not in found:
            name = quoted(header.text)
            message = f'{name} is nearly "{near[1]}". Correct it, rename it, or give --ignore-column {name}'
            findings.fault(table.spot(table.header_row, column), message)


def _ignored_columns(table: Table, findings: Findings) -> list[str]:
    headers = table.headers | table.dismissed
    used = {*table.roles.values(), *table.stages}
    unheaded: dict[int, Row] = {}
    for row in table.rows:
        for column in row.cells.keys() - headers.keys():
            unheaded.setdefault(column, row)
            if column > max(headers) and table.sheet.separator and is_amount(row.cells[column]):
                message = "the row is longer than the header. Head this column, or quote values with commas"
                findings.fault(Spot(table.sheet, row.number, column), message)
    for column, header in table.headers.items():
        if business_kind(header) == "sequence" and "after" not in table.roles and column not in used:
            findings.notices.append(
                f'The column {quoted(header.text)} sets no order. Stages run in any order without "After".'
            )
    names = [quoted(header.text) for column, header in sorted(headers.items()) if column not in used]
    return names + [f"{column_letters(column)} (no header)" for column in sorted(unheaded)]


def _refuse_unknown_columns(options: Options, tables: list[Table], findings: Findings) -> None:
    dismissed = [header for table in tables for header in table.dismissed.values()]
    keys = {key_of(text) for header in dismissed for text in (header.text, header.label)}
    for name in options.ignore_columns:
        if key_of(name) not in keys:
            hint = did_you_mean(name, (header.text for table in tables for header in table.headers.values()))
            findings.fault(None, f"there is no column {quoted(name)} to ignore.{hint}")
