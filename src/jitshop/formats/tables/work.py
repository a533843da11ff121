"""Jobs and their operations, from the rows of long and wide tables."""

from collections.abc import Callable
from typing import Any

from jitshop.formats.tables.cells import Cell, Row, Spot, is_nothing, listed
from jitshop.formats.tables.draft import Draft, Given, JobDraft, OperationDraft
from jitshop.formats.tables.headers import Header
from jitshop.formats.tables.layout import JOB_POINTS, WEIGHTS, Layout
from jitshop.formats.tables.names import names_in
from jitshop.formats.tables.reader import Reader
from jitshop.formats.tables.table import Table
from jitshop.model import limits
from jitshop.model.errors import did_you_mean, quoted
from jitshop.model.validation import refuse_past

MOST_HINTS = 20
MOST_NAMES_COMPARED = 2_000
WORDS = {"due": "due date", "after": 'list for "after"', "pausable": 'answer for "pausable"'}

Read = Callable[[Cell, Header], Any]


def read_work(layout: Layout, reader: Reader, draft: Draft) -> None:
    if layout.jobs:
        _Rows(layout.jobs, reader, draft).read_wide()
    known = dict.fromkeys(draft.jobs)
    rows = _Rows(layout.work, reader, draft)
    if "duration" in layout.work.roles:
        rows.read_long()
    else:
        rows.read_wide()
    if layout.jobs:
        for index, name in enumerate(name for name in draft.jobs if name not in known):
            hint = did_you_mean(name, list(known)[:MOST_NAMES_COMPARED]) if index < MOST_HINTS else ""
            message = f"the job {quoted(name)} is not on the sheet {quoted(layout.jobs.sheet.name)}."
            reader.findings.fault(draft.jobs[name].spot, message + (hint or " Add it there."))


class _Rows:
    def __init__(self, table: Table, reader: Reader, draft: Draft) -> None:
        self.table, self.reader, self.draft = table, reader, draft
        self.fault = reader.findings.fault
        self.job_columns = self._columns(
            dict.fromkeys(JOB_POINTS, reader.point) | dict.fromkeys(WEIGHTS, reader.weight)
        )
        self.rule_columns = self._columns(
            {
                "after": lambda cell, _: tuple(names_in(cell)),
                "pausable": reader.flag,
                "fixed_start": reader.point,
                "fixed_machine": reader.name,
            }
        )
        self.used = {*table.roles.values(), *table.stages}
        self.last_read: dict[str, list[Cell | None]] = {}
        self.repeats: list[Spot] = []
        self.operation_count = 0

    def read_wide(self) -> None:
        for row in self._rows():
            name = self._name(row, "job")
            if name is None:
                self.fault(self._spot(row, "job"), "the row has no job. Name it, or delete the row")
                continue
            job = self._job(name, row)
            for column in sorted(row.cells.keys() & self.table.stages.keys()):
                stage, machine = self.table.stages[column]
                if not is_nothing(row.cells[column]):
                    self._duration(
                        self._operation(job, stage, row, column), (name, stage, machine), row, column
                    )
        self._tell_repeats()

    def read_long(self) -> None:
        """A blank job or stage continues the one in the row above."""
        roles = self.table.roles
        stage_role = "stage" if "stage" in roles else "machine"
        machine_role = "machine" if "machine" in roles else "stage"
        name: str | None = None
        stage: str | None = None
        for row in self._rows():
            above, name = name, self._name(row, "job") or name
            machine = self._name(row, machine_role)
            stage = self._name(row, stage_role) or (stage if name == above and machine else None)
            if name is None:
                self.fault(self._spot(row, "job"), "the row has no job. Name it, or delete the row")
                continue
            job = self._job(name, row)
            has_time = not is_nothing(self.table.cell(row, "duration"))
            if stage is None or (has_time and machine is None):
                if has_time or any(column in row.cells for _, column, _ in self.rule_columns):
                    role = stage_role if stage is None else machine_role
                    self.fault(self._spot(row, role), f"job {quoted(name)}: the {role} is missing. Name it")
                continue
            operation = self._operation(job, stage, row, roles[stage_role])
            if machine is not None:
                self._duration(operation, (name, stage, machine), row, roles["duration"])
            if self.rule_columns:
                self._rules(operation, name, machine, row)
        self._tell_repeats()
        self._check_operations()

    def _rows(self) -> list[Row]:
        return [row for row in self.table.rows if not self.used.isdisjoint(row.cells)]

    def _columns(self, readers: dict[str, Read]) -> list[tuple[str, int, Read]]:
        return [
            (role, self.table.roles[role], read) for role, read in readers.items() if role in self.table.roles
        ]

    def _spot(self, row: Row, role: str) -> Spot:
        return self.table.spot(row, self.table.roles[role])

    def _name(self, row: Row, role: str) -> str | None:
        column = self.table.roles[role]
        cell = row.cells.get(column)
        if cell is None or (type(cell) is str and "\\" not in cell):
            return cell
        if type(cell) is int:
            return str(cell)
        spot = self._spot(row, role)
        # A broken name gets a stand-in, so that the row's other cells are still checked.
        return self.reader.attempt(self.reader.name, cell, self.table.headers[column], spot) or f"in {spot}"

    def _job(self, name: str, row: Row) -> JobDraft:
        job = self.draft.jobs.get(name)
        if job is None:
            job = self.draft.jobs[name] = JobDraft(self._spot(row, "job"))
        cells = [row.cells.get(column) for _, column, _ in self.job_columns]
        if cells != self.last_read.get(name):
            self._values(job.values, self.job_columns, name, row)
            self.last_read[name] = cells
        return job

    def _operation(self, job: JobDraft, stage: str, row: Row, column: int) -> OperationDraft:
        if stage not in job.operations:
            job.operations[stage] = OperationDraft(self.table.spot(row, column))
            self.operation_count += 1
            refuse_past(limits.MOST_OPERATIONS, self.operation_count, "or more operations")
        return job.operations[stage]

    def _values(
        self, values: dict[str, Given], columns: list[tuple[str, int, Read]], job: str, row: Row
    ) -> None:
        for role, column, read in columns:
            cell = row.cells.get(column)
            if cell is not None and not is_nothing(cell):
                spot = Spot(self.table.sheet, row.number, column)
                value = self.reader.attempt(read, cell, self.table.headers[column], spot, job)
                if value is not None:
                    self._put(values, role, Given(value, spot), job)

    def _put(self, values: dict[str, Given], role: str, given: Given, job: str) -> None:
        first = values.setdefault(role, given)
        if first.value != given.value:
            shown, other = (quoted("; ".join(v) if isinstance(v, tuple) else v) for v in (given[0], first[0]))
            what = WORDS.get(role, role.replace("_", " "))
            message = f"job {quoted(job)}: the {what} is {shown} here, but {other} in {first.spot}. Keep one"
            self.fault(given.spot, message)

    def _duration(
        self, operation: OperationDraft, names: tuple[str, str, str], row: Row, column: int
    ) -> None:
        job, stage, machine = names
        cell, spot = row.cells.get(column), self.table.spot(row, column)
        time: Any = 0
        if cell is not None and not is_nothing(cell):
            time = self.reader.attempt(self.reader.duration, cell, self.table.headers[column], spot, job)
        if time is None:
            # A stand-in, so that the job is not also said to have no work.
            operation.durations.setdefault(machine, Given(1, None))
            return
        first = operation.durations.setdefault(machine, Given(time, spot))
        if first.spot is spot or first.spot is None:
            return
        if first.value == time:
            self.repeats.append(self.table.spot(row))
        else:
            self.fault(
                spot,
                f"job {quoted(job)}: {quoted(stage)} on {quoted(machine)} takes {time} here, but "
                f"{first.value} in {first.spot}. Keep one. A second visit needs another stage name",
            )

    def _rules(self, operation: OperationDraft, job: str, machine: str | None, row: Row) -> None:
        self._values(operation.values, self.rule_columns, job, row)
        on_this_row = "fixed_start" in operation.values and not is_nothing(
            self.table.cell(row, "fixed_start")
        )
        if on_this_row and machine and "fixed_machine" not in self.table.roles:
            self._put(operation.values, "fixed_machine", Given(machine, self._spot(row, "fixed_start")), job)

    def _check_operations(self) -> None:
        skipped = []
        for name, job in self.draft.jobs.items():
            for stage, operation in job.operations.items():
                self._check_fixed(name, operation)
                if not any(time.value for time in operation.durations.values()):
                    skipped.append(f"{quoted(stage)} of {quoted(name)}")
        if skipped:
            self.reader.findings.notices.append(f"Skipped for want of a duration: {listed(skipped, 5)}.")

    def _check_fixed(self, job: str, operation: OperationDraft) -> None:
        start, machine = operation.values.get("fixed_start"), operation.values.get("fixed_machine")
        if start and not machine and len(operation.durations) == 1:
            operation.values["fixed_machine"] = Given(next(iter(operation.durations)), start.spot)
        elif half := (None if start and machine else start or machine):
            self.fault(half.spot, f"job {quoted(job)}: fixed work needs a machine and a start. Give both")

    def _tell_repeats(self) -> None:
        if self.repeats:
            places = listed(dict.fromkeys(map(str, self.repeats)), 5)
            self.reader.findings.notices.append(f"Read once, though they repeat an earlier row: {places}.")
