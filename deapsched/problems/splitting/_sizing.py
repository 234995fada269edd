"""The compiled decoder: exact lot sizes for a given placement of lots.

Sizing is a linear program. Its basic solutions link operators and split jobs in a forest, and on
a tree it has a closed form: prices spread from a root, and they fix the time at which all of the
tree's operators end together. Lots that close a cycle or come out too small are dropped.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import fill
from deapsched._kernels.jit import helper, inline, kernel
from deapsched._kernels.scoring import MACHINE_TIME, SETUPS, SLACK, Goal, Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems.splitting._tables import SMALLEST_SHARE, Tables

_LINK = np.dtype(
    [(name, np.int64) for name in ("job", "machine", "position", "next_of_job", "next_of_operator")]
    + [("time", np.float64), ("share", np.float64)]
)
_NODE = np.dtype(
    [(name, np.int64) for name in ("first_link", "parent_link", "leader", "lots")]
    + [(name, np.float64) for name in ("load", "price", "left")]
)


class Lots(NamedTuple):
    #: `[machine, position]`
    jobs: Ints
    size: Ints


class Forest(NamedTuple):
    """Work space. Operators are the first nodes and jobs the rest; a link is a split job's lot."""

    nodes: Any
    links: Any
    tree: Ints
    #: `[machine]`: its time without links, and then with them.
    load: Floats
    operators: int


def new_forest(tables: Tables) -> Forest:
    (jobs, machines), operators = tables.processing.shape, int(tables.operator.max()) + 1
    size = operators + jobs
    return Forest(
        np.zeros(size, _NODE),
        np.zeros(size, _LINK),
        np.zeros(size, np.int64),
        np.zeros(machines),
        operators,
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
def _link(tables: Tables, lots: Lots, forest: Forest, timetable: Timetable) -> int:
    """Add up the fixed loads and link the split jobs. Returns the links, or -1 after a drop."""
    nodes, operators, count, setups = forest.nodes, forest.operators, 0, 0.0
    for node in range(len(nodes)):
        nodes[node].first_link, nodes[node].leader, nodes[node].lots, nodes[node].load = (
            -1,
            node,
            0,
            0.0,
        )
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
                if own == other:
                    drop(lots, machine, position)
                    dropped = True
                    continue
                nodes[other].leader, link = own, forest.links[count]
                # A lot of no length takes the whole job, by way of a tiny time.
                link.job, link.machine, link.position, link.time = (
                    job,
                    machine,
                    position,
                    max(time, 1e-30),
                )
                link.next_of_job, link.next_of_operator = (
                    node.first_link,
                    nodes[operator].first_link,
                )
                node.first_link = nodes[operator].first_link = count
                count, time = count + 1, 0.0
            setup = tables.setup[machine, tables.row[previous], tables.column[job]]
            setups, load, previous, position = (
                setups + setup,
                load + setup + time,
                job,
                position + 1,
            )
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
def _fill_to_horizon(
    tables: Tables, forest: Forest, goal: Goal, first: int, timetable: Timetable
) -> bool:
    """For total machine time, all of a tree's operators but one work up to the horizon."""
    leader, best, lowest = _leader(forest.nodes, first), -1, math.inf
    ends = timetable.machine_end
    for root in range(first, forest.operators):
        if _leader(forest.nodes, root) == leader:
            size = _grow(tables, forest, root)[0]
            smallest = _share_out(tables, forest, size, goal.horizon)
            if (
                forest.links[smallest].share >= SMALLEST_SHARE
                and forest.nodes[root].left >= -SLACK / 2
            ):
                _add_links(forest, size, 1.0)
                _finish_times(tables, forest.load, ends)
                _add_links(forest, size, -1.0)
                total = 0.0
                for end in ends:
                    total += end
                if total < lowest:
                    best, lowest = root, total
    if best >= 0:
        _share_out(tables, forest, _grow(tables, forest, best)[0], goal.horizon)
    return best >= 0


@helper
def _add_links(forest: Forest, size: int, sign: float) -> None:
    for i in range(1, size):
        link = forest.links[forest.nodes[forest.tree[i]].parent_link]
        forest.load[link.machine] += sign * link.share * link.time


@helper
def size_lots(tables: Tables, goal: Goal, lots: Lots, forest: Forest, timetable: Timetable) -> int:
    """Drop useless lots, size the rest, and set the machines' ends. Returns the links."""
    links = -1
    while links < 0:
        links = _link(tables, lots, forest, timetable)
        for operator in range(forest.operators):
            forest.nodes[operator].price = -1.0
        for root in range(forest.operators if links > 0 else 0):
            if forest.nodes[root].price >= 0 or forest.nodes[root].first_link < 0:
                continue
            filled = goal.code == MACHINE_TIME and _fill_to_horizon(
                tables, forest, goal, root, timetable
            )
            size, end = _grow(tables, forest, root)
            if not filled:
                link = forest.links[_share_out(tables, forest, size, end)]
                if not link.share >= SMALLEST_SHARE:
                    drop(lots, link.machine, link.position)
                    links = -1
                    break
            _add_links(forest, size, 1.0)
    _finish_times(tables, forest.load, timetable.machine_end)
    return links


@kernel
def decode(tables: Tables, goal: Goal, lots: Lots, forest: Forest, timetable: Timetable) -> None:
    links = size_lots(tables, goal, lots, forest, timetable)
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
    for unused in range(count, len(timetable.tasks)):
        timetable.tasks[unused].job = -1
