"""Copy the tasks of a Dask array, so that its chunks are computed when a pass reaches them.

If both passes used the same chunks, Dask would hold the whole input from the first until the second.
`dask.graph_manipulation.bind` has this purpose, but loses dependencies of sliced and rechunked arrays.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from dask.task_spec import DataNode, Task, TaskRef

Graph = dict[Any, Any]


def repeatable_tasks(arrays: Sequence[Any]) -> Graph:
    """The tasks behind these arrays. Data that is already in memory, here or on a cluster, is left out."""
    try:
        from dask._task_spec import convert_legacy_graph
    except ImportError:  # It is private. Without it, the input is held between the passes.
        return {}
    tasks: Graph = {}
    for array in arrays:
        graph = convert_legacy_graph(dict(array.__dask_graph__()))
        # A cluster's peer-to-peer rechunking keeps state under its keys' names, so it cannot be copied.
        if not any(isinstance(key, str) and key.startswith("shuffle-barrier") for key in graph):
            tasks.update({key: task for key, task in graph.items() if not isinstance(task, DataNode)})
    return tasks


class Replay(NamedTuple):
    tasks: Graph
    token: str
    """Copies under one token are made once, and shared."""
    gate: TaskRef
    """What new copies wait for."""

    def copy_into(self, graph: Graph, key: Any) -> Any:
        """Add copies of the task `key` and of all that it needs; return the key of its copy."""
        pending = [key]
        while pending:
            original = pending.pop()
            if original in self.tasks and (copy := self._renamed(original)) not in graph:
                task = self.tasks[original]
                needs = list(task.dependencies)
                values = (TaskRef(self._renamed(need)) for need in needs)
                graph[copy] = Task(copy, partial(_run, task, needs), self.gate, *values)
                pending += needs
        return self._renamed(key)

    def _renamed(self, key: Any) -> Any:
        if key not in self.tasks:
            return key
        return (f"{key[0]}-{self.token}", *key[1:]) if isinstance(key, tuple) else f"{key}-{self.token}"


def _run(task: Any, needs: list[Any], _gate: int, *values: Any) -> Any:
    return task(dict(zip(needs, values, strict=True)))
