"""Each job's cheapest path through priced machine time, by dynamic programming over (set done, time)."""

from typing import NamedTuple

from jitshop.engines.bound.charges import CAP, Charges, add_load, charge_ends, finish_charge, scaled
from jitshop.engines.bound.grid import Grid, Singles
from jitshop.engines.bound.lanes import LANES, lower_to_sum, running_least, set_block
from jitshop.engines.bound.lattice import Groups
from jitshop.engines.kernels import inlined, inner, kernel
from jitshop.engines.shop import Ints

NO_PATH = -1

# Work, in units of one entry of a job's table: for a job, and for each cell of an option or a group.
JOB_WORK = 10_000
ROW_WORK = 6
UNEVEN_ROW_WORK = 80
FINISH_WORK = 24


class Paths(NamedTuple):
    # By job.
    value: Ints
    finish: Ints
    """The cell, or NO_PATH if the job uses no priced time."""
    # By operation.
    option: Ints
    end: Ints

    load: Singles
    """By machine and cell."""


class Scratch(NamedTuple):
    """Room for one job.

    A group's table has a line for each set: a block of CAP, and then at place u the least charge for having
    done the set by cell ``head[set] + u``. The full set's line is for ending in exactly that cell.
    """

    table: Charges
    rows: Charges
    """A row of charges for each of the job's options, `row_length` apart."""
    row_length: int
    is_useful: Ints
    """By the job's option: 0 if the fastest machine is never dearer."""
    head: Ints
    """By set: the fewest cells that it takes."""
    table_first: Ints
    """By group."""
    # By finish cell.
    total: Ints
    surcharge: Ints
    """The least extra charge for making some group end in exactly this cell."""
    last_group: Ints


@kernel
def price_jobs(
    grid: Grid,
    groups: Groups,
    paid: Ints,
    scale: float,
    jobs: Ints,
    done: int,
    enough: float,
    paths: Paths,
    scratch: Scratch,
) -> tuple[int, int]:
    """Find paths for `jobs[done:]` and add their load, until the work is enough. Returns done and work."""
    work = 0
    while done < len(jobs) and work < enough:
        work += JOB_WORK + _price_job(grid, groups, paid, scale, jobs[done], paths, scratch)
        done += 1
    return done, work


@inlined
def _price_job(
    grid: Grid, groups: Groups, paid: Ints, scale: float, job: int, paths: Paths, scratch: Scratch
) -> int:
    beyond = scaled(grid.beyond_cost[job], scale)
    ceiling = min(beyond, _old_path_charge(grid, paid, scale, job, paths, scratch))
    first, last = grid.first_finish[job], _last_finish_within(grid, job, scale, ceiling)
    # A finish after `last` costs more than the ceiling, so the lesser of the two is a lower bound.
    paths.value[job], paths.finish[job] = ceiling, NO_PATH
    if last < first:
        return 0
    first_option = grid.option_first[grid.job_first[job]]
    options = _fill_rows(grid, paid, job, last, scratch)
    total, surcharge = scratch.total[first : last + 1], scratch.surcharge[first : last + 1]
    for index in range(len(total)):
        total[index], surcharge[index] = finish_charge(grid, job, first + index, scale), CAP

    work, table_first = options * last * (ROW_WORK if grid.is_plain else UNEVEN_ROW_WORK), 0
    for group in range(groups.group_first[job], groups.group_first[job + 1]):
        head = _fill_heads(grid, groups, group, scratch.head)
        if head > last:
            return work
        stride = _stride(last, head)
        scratch.table_first[group] = table_first
        work += _fill_table(grid, groups, group, first_option, stride, scratch)
        table_first += stride * (groups.set_stop[group] - groups.set_first[group])
        _add_group(scratch, group, scratch.table[table_first - stride + LANES :], head, first, last)

    best = 0
    for index in range(len(total)):
        total[index] += surcharge[index]
        if total[index] < total[best]:
            best = index
    if total[best] <= ceiling and total[best] < CAP:
        paths.value[job], paths.finish[job] = total[best], first + best
        for group in range(groups.group_first[job], groups.group_first[job + 1]):
            _trace(grid, groups, group, first_option, first + best, last, paths, scratch)
    return work + FINISH_WORK * last * (groups.group_first[job + 1] - groups.group_first[job])


@inlined
def _fill_rows(grid: Grid, paid: Ints, job: int, last: int, scratch: Scratch) -> int:
    """Returns the number of options."""
    first_option, index = grid.option_first[grid.job_first[job]], 0
    for operation in range(grid.job_first[job], grid.job_first[job + 1]):
        fastest = scratch.rows[index * scratch.row_length :]
        for option in range(grid.option_first[operation], grid.option_first[operation + 1]):
            index = option - first_option
            row = scratch.rows[index * scratch.row_length :]
            charge_ends(grid, paid, option, min(0, last), last, row)
            is_useful = option == grid.option_first[operation]
            for cell in range(last + 1):
                is_useful |= row[cell] < fastest[cell]
            scratch.is_useful[index] = is_useful
        index += 1
    return index


@inlined
def _stride(last: int, head: int) -> int:
    return ((last - head) // LANES + 2) * LANES


@inlined
def _old_path_charge(grid: Grid, paid: Ints, scale: float, job: int, paths: Paths, scratch: Scratch) -> int:
    if not grid.first_finish[job] <= paths.finish[job] <= grid.last_finish[job]:
        return CAP
    charge = finish_charge(grid, job, paths.finish[job], scale)
    for operation in range(grid.job_first[job], grid.job_first[job + 1]):
        end = paths.end[operation]
        charge_ends(grid, paid, paths.option[operation], end, end, scratch.rows)
        charge += scratch.rows[end]
    return charge


@inlined
def _last_finish_within(grid: Grid, job: int, scale: float, ceiling: int) -> int:
    last = float(grid.last_finish[job])
    if grid.tardiness_weight[job] > 0 and ceiling < CAP:
        latest = grid.due[job] + (ceiling + 2) / scale / grid.tardiness_weight[job]
        last = min(last, latest / grid.width + 2)
    return int(last)


@inner
def _fill_heads(grid: Grid, groups: Groups, group: int, head: Ints) -> int:
    """Returns the full set's head."""
    first, sets = groups.set_first[group], groups.set_stop[group] - groups.set_first[group]
    head[0] = 0
    for index in range(1, sets):
        step = groups.step_first[first + index]
        operation = groups.members[groups.member_first[group] + groups.step_place[step]]
        head[index] = head[groups.step_source[step]] + grid.lag[grid.option_first[operation]]
    return int(head[sets - 1])


@inlined
def _fill_table(
    grid: Grid, groups: Groups, group: int, first_option: int, stride: int, scratch: Scratch
) -> int:
    table, rows, origin = scratch.table, scratch.rows, scratch.table_first[group] + LANES
    first, sets = groups.set_first[group], groups.set_stop[group] - groups.set_first[group]
    members, places, passes = groups.members[groups.member_first[group] :], stride - LANES, 0
    for index in range(sets):
        line = origin + index * stride
        set_block(table, line - LANES, CAP)
        for place in range(0, places, LANES):
            set_block(table, line + place, CAP if index else 0)
        for step in range(groups.step_first[first + index], groups.step_first[first + index + 1]):
            operation = members[groups.step_place[step]]
            fastest = grid.option_first[operation]
            for option in range(fastest, grid.option_first[operation + 1]):
                if not scratch.is_useful[option - first_option]:
                    continue
                slower = grid.lag[option] - grid.lag[fastest]
                source = origin + groups.step_source[step] * stride - slower
                row = (option - first_option) * scratch.row_length + scratch.head[index]
                for place in range(slower & -LANES, places, LANES):
                    lower_to_sum(table, line + place, source + place, rows, row + place)
                passes += 1
        if 0 < index < sets - 1:
            for place in range(0, places, LANES):
                running_least(table, line + place)
    return (passes + 4 * sets) * (places + 4 * LANES)


@inlined
def _add_group(scratch: Scratch, group: int, exact: Charges, head: int, first: int, last: int) -> None:
    for cell in range(first, head):
        scratch.total[cell] += CAP
    least = CAP
    for place in range(last - head + 1):
        least = min(least, exact[place])
        cell = head + place
        if cell >= first:
            scratch.total[cell] += least
            if exact[place] - least < scratch.surcharge[cell]:
                scratch.surcharge[cell], scratch.last_group[cell] = exact[place] - least, group


@inlined
def _trace(
    grid: Grid,
    groups: Groups,
    group: int,
    first_option: int,
    finish: int,
    last: int,
    paths: Paths,
    scratch: Scratch,
) -> None:
    """Walk the group's table backwards from the finish."""
    head = _fill_heads(grid, groups, group, scratch.head)
    stride, table = _stride(last, head), scratch.table[scratch.table_first[group] + LANES :]
    members = groups.members[groups.member_first[group] : groups.member_first[group + 1]]
    first = groups.set_first[group]
    index, place = groups.set_stop[group] - first - 1, finish - head
    if scratch.last_group[finish] != group:
        for sooner in range(place - 1, -1, -1):
            if table[index * stride + sooner] < table[index * stride + place]:
                place = sooner
    while index > 0:
        line, reached = index * stride, index
        value, end = table[line + place], scratch.head[index] + place
        for step in range(groups.step_first[first + index], groups.step_first[first + index + 1]):
            operation, source = members[groups.step_place[step]], groups.step_source[step]
            fastest = grid.option_first[operation]
            for option in range(fastest, grid.option_first[operation + 1]):
                before = place - (grid.lag[option] - grid.lag[fastest])
                charge = scratch.rows[(option - first_option) * scratch.row_length + end]
                if index == reached and before >= 0 and table[source * stride + before] + charge == value:
                    paths.option[operation], paths.end[operation] = option, end
                    add_load(grid, option, end, paths.load)
                    index, place = source, before
        if index == reached:  # The job waits here.
            place -= 1
            while place > 0 and table[line + place - 1] == value:
                place -= 1
