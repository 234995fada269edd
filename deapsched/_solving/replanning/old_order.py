"""What each task of an earlier plan followed."""

from collections import defaultdict

from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.times import after


class OldOrder:
    """Tasks go by their positions in the plan."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._shop, self._tasks = shop, plan.tasks
        self._job = {name: i for i, name in enumerate(shop.jobs)}
        self._machine = {name: i for i, name in enumerate(shop.machines)}
        self.of_job: dict[str, list[int]] = defaultdict(list)
        for position in sorted(range(len(plan.tasks)), key=lambda p: plan.tasks[p].start):
            self.of_job[plan.tasks[position].job].append(position)

    def occupied(self, task: Task) -> list[tuple[str, str]]:
        """The kinds and names of what it occupies."""
        shop = self._shop
        tool = shop.tool[self._job[task.job]] if shop.tool else None
        operator = shop.operator[self._machine[task.machine]] if shop.operator else None
        held = (("machine", task.machine), ("tool", tool), ("operator", operator))
        return [(kind, name) for kind, name in held if name is not None]

    def ahead(self, position: int) -> list[int]:
        """The tasks that the plan had it follow: those of its route, and of its predecessors."""
        shop, old = self._shop, self._tasks
        jobs = [old[position].job] * (not shop.splits_jobs)
        jobs += shop.after[self._job[old[position].job]] if shop.after else ()
        route = self.of_job[old[position].job]
        before = route[: route.index(position)]
        return [
            other
            for job in jobs
            for other in self.of_job[job]
            if other in before
            or (job != old[position].job and not after(old[other].end, old[position].start))
        ]

    def leading_up_to(self, begun: set[int]) -> set[int]:
        """The others that these await, and all that comes before such on its machine or tool."""
        tasks, users = self._tasks, defaultdict[tuple[str, str], list[int]](list)
        listed = {
            p for p, t in enumerate(tasks) if t.job in self._job and t.machine in self._machine
        }
        for position in sorted(listed - begun, key=lambda p: -tasks[p].start):
            for held in self.occupied(tasks[position]):
                users[held].append(position)
        pending, found = [own for p in begun & listed for own in self.ahead(p)], set[int]()
        while pending:
            position = pending.pop()
            if position in listed and position not in begun and position not in found:
                found.add(position)
                pending += self.ahead(position)
                for queue in map(users.__getitem__, self.occupied(tasks[position])):
                    while queue and not after(tasks[queue[-1]].start, tasks[position].start):
                        pending.append(queue.pop())
        return found
