"""The compiled decoder: exact lot sizes for a given placement of lots.

Sizing is a linear program. Where split jobs link operators in a tree it has a closed form: prices
spread from a root, and they fix the time at which all of the tree's operators end together. If that
gives every lot a share it is optimal; otherwise the simplex method takes over. A lot that gets
nothing is dropped, unless it bridges a dearer changeover.
"""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import fill, record
from deapsched._kernels.jit import helper, inline
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems.splitting._simplex import Program, new_program, optimise
from deapsched.problems.splitting._tables import BRIDGE_SHARE, Tables, most_lots

# The search drops a lot that would make less of its job than this.
_WORTHWHILE_SHARE = 1e-3
# What a unit past the horizon costs, against a unit of machine time.
_OVERRUN_PRICE = 1e7

_LINK = record(
    whole=("job", "machine", "position", "next_of_job", "next_of_operator"), real=("time", "share")
)
_NODE = record(
    whole=("first_link", "parent_link", "leader", "lots", "cycles", "number"),
    real=("load", "price", "left"),
)


class Lots(NamedTuple):
    #: `[machine, position]`
    jobs: Ints
    size: Ints


@by_reference
class Forest(NamedTuple):
    """Work space. Operators are the first nodes and jobs the rest; a link is a split job's lot."""

    nodes: Any
    links: Any
    tree: Ints
    #: `[machine]`: its time without links, and then with them.
    load: Floats
    #: `[machine]`: how many of its operator's machines end no sooner, itself included.
    weight: Floats
    program: Program
    operators: int
    #: Whether sizes minimise the total machine time, rather than the makespan.
    for_machine_time: bool


def new_forest(tables: Tables, for_machine_time: bool) -> Forest:
    (jobs, machines), operators = tables.processing.shape, int(tables.operator.max()) + 1
    size, lots = operators + jobs, most_lots(tables)
    return Forest(
        np.zeros(size, _NODE),
        np.zeros(lots, _LINK),
        np.zeros(size, np.int64),
        np.zeros(machines),
        np.zeros(machines),
        new_program(lots, jobs, operators),
        operators,
        for_machine_time,
    )


@inline
def drop(lots: Lots, machine: int, position: int) -> None:
    lots.size[machine] -= 1
    for i in range(position, lots.size[machine]):
        lots.jobs[machine, i] = lots.jobs[machine, i + 1]


@inline
def _leader(nodes: Any, node: int) -> int:
    while nodes[node].leader != node:
        nodes[node].leader = nodes[nodes[node].leader].leader
        node = nodes[node].leader
    return node


@helper
def _bridges(tables: Tables, lots: Lots, machine: int, position: int) -> bool:
    """Whether the machine's setups would take longer without this lot."""
    if position + 1 == lots.size[machine]:
        return False
    queue, setup = lots.jobs[machine], tables.setup[machine]
    row, job = tables.row[queue[position - 1] if position else -1], queue[position]
    column = tables.column[queue[position + 1]]
    return setup[row, tables.column[job]] + setup[tables.row[job], column] < setup[row, column]


@helper
def _link(tables: Tables, lots: Lots, forest: Forest, timetable: Timetable, exact: bool) -> int:
    """Add up the fixed loads and link the split jobs. Returns the links, or -1 after a drop."""
    nodes, operators, count, setups = forest.nodes, forest.operators, 0, 0.0
    for number in range(len(nodes)):
        node = nodes[number]
        node.first_link, node.leader, node.lots, node.cycles, node.load = -1, number, 0, 0, 0.0
    for machine in range(len(lots.size)):
        for position in range(lots.size[machine]):
            nodes[operators + lots.jobs[machine, position]].lots += 1
    dropped = False
    for machine in range(len(lots.size)):
        operator, previous, load, position = tables.operator[machine], -1, 0.0, 0
        while position < lots.size[machine]:
            job = lots.jobs[machine, position]
            time, node = tables.processing[job, machine], nodes[operators + job]
            if node.lots > 1:
                own, other = _leader(nodes, operator), _leader(nodes, operators + job)
                if own == other and not exact and not _bridges(tables, lots, machine, position):
                    drop(lots, machine, position)
                    dropped = True
                    continue
                nodes[own].cycles += 1 if own == other else nodes[other].cycles
                nodes[other].leader, link = own, forest.links[count]
                link.job, link.machine, link.position = job, machine, position
                # In the closed form, a lot of no length takes the whole job by way of a tiny time.
                link.time = max(time, 1e-30)
                link.next_of_job, link.next_of_operator = (
                    node.first_link,
                    nodes[operator].first_link,
                )
                node.first_link = nodes[operator].first_link = count
                count, time = count + 1, 0.0
            setup = tables.setup[machine, tables.row[previous], tables.column[job]]
            setups, load = setups + setup, load + setup + time
            previous, position = job, position + 1
        forest.load[machine] = load
        nodes[operator].load += load
    timetable.totals[SETUPS] = setups
    return -1 if dropped else count


@helper
def _grow(tables: Tables, forest: Forest, root: int) -> tuple[int, float]:
    """List the root's tree, parents first. Returns its size and its operators' common end."""
    nodes, tree, operators = forest.nodes, forest.tree, forest.operators
    tree[0], size, head, work, prices = root, 1, 0, 0.0, 0.0
    nodes[root].parent_link, nodes[root].price = -1, 1.0
    while head < size:
        node, is_operator = nodes[tree[head]], tree[head] < operators
        work += node.price * (node.load if is_operator else 1.0)
        prices += node.price if is_operator else 0.0
        number = node.first_link
        while number >= 0:
            link = forest.links[number]
            if number != node.parent_link:
                tree[size] = operators + link.job if is_operator else tables.operator[link.machine]
                child = nodes[tree[size]]
                child.parent_link, size = number, size + 1
                child.price = node.price * link.time if is_operator else node.price / link.time
            number = link.next_of_operator if is_operator else link.next_of_job
        head += 1
    return size, work / prices


@helper
def _share_out(tables: Tables, forest: Forest, size: int, end: float) -> int:
    """Fill every operator but the root up to `end`. Returns the link with the smallest share."""
    nodes, tree, operators, smallest = forest.nodes, forest.tree, forest.operators, -1
    for i in range(size):
        nodes[tree[i]].left = end - nodes[tree[i]].load if tree[i] < operators else 1.0
    for i in range(size - 1, 0, -1):
        node = nodes[tree[i]]
        link = forest.links[node.parent_link]
        if tree[i] < operators:
            link.share = node.left / link.time
            nodes[operators + link.job].left -= link.share
        else:
            link.share = node.left
            nodes[tables.operator[link.machine]].left -= link.share * link.time
        if smallest < 0 or link.share < forest.links[smallest].share:
            smallest = node.parent_link
    return smallest


@helper
def _finish_times(tables: Tables, load: Floats, machine_end: Floats) -> None:
    """An operator works through one machine after another, the shortest first."""
    for machine in range(len(load)):
        end = 0.0
        for other in range(len(load)):
            ahead = load[other] < load[machine] or (
                load[other] == load[machine] and other <= machine
            )
            if ahead and tables.operator[other] == tables.operator[machine]:
                end += load[other]
        machine_end[machine] = end


@helper
def _by_simplex(tables: Tables, goal: Goal, forest: Forest, leader: int, links: int) -> int:
    """Size the lots of one group of linked operators. Returns how many there are."""
    nodes, program, rows, lots, jobs = forest.nodes, forest.program, 0, 0, 0
    by_machine = forest.for_machine_time
    for number in range(forest.operators):
        if _leader(nodes, number) == leader:
            program.room[rows] = (goal.horizon if by_machine else 0.0) - nodes[number].load
            nodes[number].number, rows = rows, rows + 1
    for link in forest.links[:links]:
        nodes[forest.operators + link.job].number = -1
    for number in range(links):
        link, lot = forest.links[number], program.lots[lots]
        operator, job = tables.operator[link.machine], nodes[forest.operators + link.job]
        if _leader(nodes, operator) == leader:
            if job.number < 0:
                job.number, jobs = jobs, jobs + 1
            lot.link, lot.row, lot.job = number, nodes[operator].number, job.number
            lot.machine, lot.time, lot.cost = (
                link.machine,
                tables.processing[link.job, link.machine],
                0.0,
            )
            lots += 1
    if by_machine:
        _best_machine_order(tables, forest, leader, rows, lots, jobs)
    else:
        optimise(program, rows, lots, jobs, 1.0)
    for lot in program.lots[:lots]:
        forest.links[lot.link].share = lot.share
    return lots


@inline
def _best_machine_order(
    tables: Tables, forest: Forest, leader: int, rows: int, lots: int, jobs: int
) -> None:
    """A machine's time counts again for each that waits for it; exchange pairs while that gains."""
    weight, load, operator = forest.weight, forest.load, tables.operator
    for machine in range(len(weight)):
        weight[machine] = 0
        for other in range(len(weight)):
            follows = load[other] > load[machine] or (
                load[other] == load[machine] and other >= machine
            )
            weight[machine] += follows and operator[other] == operator[machine]
    lowest, gained = _weighted_cost(forest, rows, lots, jobs), True
    while gained:
        gained = False
        for first in range(len(weight)):
            is_linked = _leader(forest.nodes, operator[first]) == leader
            for second in range(first if is_linked else 0):
                if operator[first] == operator[second]:
                    weight[first], weight[second] = weight[second], weight[first]
                    cost = _weighted_cost(forest, rows, lots, jobs)
                    if cost < lowest * (1 - 1e-12):
                        lowest, gained = cost, True
                    else:
                        weight[first], weight[second] = weight[second], weight[first]
    _weighted_cost(forest, rows, lots, jobs)


@helper
def _weighted_cost(forest: Forest, rows: int, lots: int, jobs: int) -> float:
    for lot in forest.program.lots[:lots]:
        lot.cost = forest.weight[lot.machine] * lot.time
    cost = optimise(forest.program, rows, lots, jobs, _OVERRUN_PRICE)
    for machine in range(len(forest.load)):
        cost += forest.weight[machine] * forest.load[machine]
    return cost


@inline
def _drop_empty(tables: Tables, lots: Lots, forest: Forest, count: int) -> bool:
    """Drop the lots that the simplex method left empty, or give a bridge the least share."""
    dropped = False
    for i in range(count - 1, -1, -1):  # Backwards, so that the positions stay right.
        link = forest.links[forest.program.lots[i].link]
        if link.share < BRIDGE_SHARE and not _bridges(tables, lots, link.machine, link.position):
            drop(lots, link.machine, link.position)
            dropped = True
    for lot in forest.program.lots[: 0 if dropped else count]:
        link = forest.links[lot.link]
        if link.share < BRIDGE_SHARE:
            largest, number = link, forest.nodes[forest.operators + link.job].first_link
            while number >= 0:
                other = forest.links[number]
                largest, number = (
                    other if other.share > largest.share else largest,
                    other.next_of_job,
                )
            largest.share -= BRIDGE_SHARE - link.share
            link.share = BRIDGE_SHARE
    return dropped


@helper
def size_lots(
    tables: Tables, goal: Goal, lots: Lots, forest: Forest, timetable: Timetable, exact: bool
) -> int:
    """Drop useless lots, size the rest, and set the machines' ends. Returns the links.

    Unless it is to be `exact`, it drops a lot that closes a cycle or comes out small, since that is
    far quicker than finding which others should go instead.
    """
    links = -1
    while links < 0:
        links = _link(tables, lots, forest, timetable, exact)
        for root in range(forest.operators if links > 0 else 0):
            node = forest.nodes[root]
            if node.leader != root or node.first_link < 0:
                continue
            if not node.cycles and not forest.for_machine_time:
                size, end = _grow(tables, forest, root)
                link = forest.links[_share_out(tables, forest, size, end)]
                if link.share >= _WORTHWHILE_SHARE:
                    continue
                if not exact and not _bridges(tables, lots, link.machine, link.position):
                    drop(lots, link.machine, link.position)
                    links = -1
                    break
            if _drop_empty(tables, lots, forest, _by_simplex(tables, goal, forest, root, links)):
                links = -1
                break
    for link in forest.links[:links]:
        forest.load[link.machine] += link.share * tables.processing[link.job, link.machine]
    _finish_times(tables, forest.load, timetable.machine_end)
    return links


@helper
def decode(tables: Tables, goal: Goal, lots: Lots, forest: Forest, timetable: Timetable) -> None:
    links = size_lots(tables, goal, lots, forest, timetable, True)
    link = count = 0
    fill(timetable.completion, 0.0)
    for machine in range(len(lots.size)):
        time, previous = max(0.0, timetable.machine_end[machine] - forest.load[machine]), -1
        for position in range(lots.size[machine]):
            job, task = lots.jobs[machine, position], timetable.tasks[count]
            task.job, task.machine, task.share, task.setup_start = job, machine, 1.0, time
            if (
                link < links
                and forest.links[link].machine == machine
                and forest.links[link].job == job
            ):
                task.share, link = forest.links[link].share, link + 1
            task.start = task.setup_end = (
                time + tables.setup[machine, tables.row[previous], tables.column[job]]
            )
            time = task.end = task.start + task.share * tables.processing[job, machine]
            timetable.completion[job] = max(timetable.completion[job], time)
            previous, count = job, count + 1
    while count < len(timetable.tasks) and timetable.tasks[count].job >= 0:
        timetable.tasks[count].job, count = -1, count + 1
