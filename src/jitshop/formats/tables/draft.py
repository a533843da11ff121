"""A problem as it is gathered from cells. Each value keeps its cell, so that a fault can point to it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from jitshop.formats.tables.cells import Spot
from jitshop.model.errors import KeyPath
from jitshop.model.parts import Fixed, Job, Machine, Operation
from jitshop.model.problem import Problem


class Given(NamedTuple):
    value: Any
    spot: Spot | None


@dataclass(slots=True)
class OperationDraft:
    spot: Spot
    durations: dict[str, Given] = field(default_factory=dict)
    values: dict[str, Given] = field(default_factory=dict)


@dataclass(slots=True)
class JobDraft:
    spot: Spot
    values: dict[str, Given] = field(default_factory=dict)
    operations: dict[str, OperationDraft] = field(default_factory=dict)


@dataclass(slots=True)
class CalendarDraft:
    spot: Spot | None
    values: dict[str, Given] = field(default_factory=dict)
    closed: list[Given] = field(default_factory=list)


@dataclass
class Draft:
    jobs: dict[str, JobDraft] = field(default_factory=dict)
    machines: dict[str, CalendarDraft] = field(default_factory=dict)
    shop: CalendarDraft = field(default_factory=lambda: CalendarDraft(None))
    holidays: list[Given] = field(default_factory=list)

    def problem(self) -> Problem:
        return Problem(
            [Job(name, _operations(job), **_plain(job.values)) for name, job in self.jobs.items()],
            [Machine(name, **_calendar(machine)) for name, machine in self.machines.items()],
            holidays=[day.value for day in self.holidays],
            **_calendar(self.shop),
        )

    def places(self, paths: list[KeyPath]) -> list[str]:
        """The cell, or else the row, that each of the model's key paths came from."""
        owners = {"jobs": list(self.jobs.values()), "machines": list(self.machines.values())}
        spots = []
        for path in paths:
            match path:
                case ("jobs" | "machines" as kind, int(index), *rest):
                    spots.append(_spot_in(owners[kind][index], tuple(rest)))  # type: ignore[index]
                case ("holidays", int(index)):
                    spots.append(self.holidays[index].spot)
                case _:
                    spots.append(_spot_in(self.shop, path))
        return ["" if spot is None else str(spot) for spot in spots]


def _spot_in(part: JobDraft | OperationDraft | CalendarDraft, path: KeyPath) -> Spot | None:
    match part, path:
        case JobDraft(operations=operations), ("operations", int(index), *rest):
            return _spot_in(list(operations.values())[index], tuple(rest))
        case OperationDraft(durations=durations), ("durations", str(machine)):
            return durations[machine].spot
        case CalendarDraft(closed=closed), ("closed", int(index)):
            return closed[index].spot
    given = part.values.get("_".join(map(str, path)))
    return given.spot if given else part.spot


def _plain(values: dict[str, Given]) -> dict[str, Any]:
    return {key: given.value for key, given in values.items()}


def _calendar(calendar: CalendarDraft) -> dict[str, Any]:
    return {"closed": [span.value for span in calendar.closed], **_plain(calendar.values)}


def _operations(job: JobDraft) -> list[Operation]:
    operations = []
    for stage, operation in job.operations.items():
        if not operation.values:
            operations.append(Operation(stage, _plain(operation.durations)))
            continue
        rules = _plain(operation.values)
        if "after" in rules:
            rules["after"] = [name for part in rules["after"] for name in _stages_in(part, job)]
        machine, start = rules.pop("fixed_machine", None), rules.pop("fixed_start", None)
        fixed = None if machine is None or start is None else Fixed(machine, start)
        operations.append(Operation(stage, _plain(operation.durations), fixed=fixed, **rules))
    return operations


def _stages_in(text: str, job: JobDraft) -> list[str]:
    """Commas part stages too, unless a stage has one in its name."""
    return [text] if text in job.operations else [name.strip() for name in text.split(",") if name.strip()]
