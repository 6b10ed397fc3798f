"""The cycles that cancel every residue: a forest of cheap cuts, grown from all residues at once.

Each residue claims the cells around it, cheapest first. Territories that meet become one cluster, which
rests once its charges cancel or it reaches the border, and wakes if a charged one runs into it. The meetings
form a forest, so there is one way to carry the charges along it. This is the primal–dual method of Goemans
and Williamson (1995). It claims each cell once, and it pays for a line once, however many cycles high.
"""

import heapq
import itertools
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._definitions.fitted import FITTED, Fitted
from ..._definitions.repair import BLOCKED, LATEST, PANELS
from ..._definitions.stages import Guide
from .._tiled.differences import Integers
from .pricing import edge_costs
from .squares import Flags

Cell = tuple[int, int]
"""Named after the pixel at its upper left corner."""

# The cells beyond the image, and those between two panels, are one node each.
GROUND, WALL = (-3, 0), (-2, 0)


class Move(NamedTuple):
    """From a cell to its neighbour, across one edge."""

    start: Cell
    again: bool
    """Whether it has waited for its cluster to wake. It waits only once, which bounds the work."""
    direction: int
    """Up, left, down or right."""

    @property
    def end(self) -> Cell:
        down, right = ((-1, 0), (0, -1), (1, 0), (0, 1))[self.direction]
        return self.start[0] + down, self.start[1] + right

    @property
    def edge(self) -> tuple[int, int, int]:
        return self.direction % 2, *max(self.start, self.end)

    @property
    def change(self) -> int:
        """The cycles that a positive charge adds to the edge."""
        return 1 if self.direction in (1, 2) else -1


class Forest:
    """The growth from `charges`, within one panel."""

    def __init__(self, charges: dict[Cell, int], costs: Integers, side: int) -> None:
        self.costs, self.side = costs, side
        self.territory = {cell: cell for cell in (GROUND, WALL, *charges)}
        self.parent = dict(self.territory)
        self.charge = Counter(charges)
        self.branches: list[Move] = []
        self.frontier: list[tuple[int, int, Move]] = []
        self.tickets = itertools.count()  # moves that fall due together keep their order
        self.waiting: dict[Cell, list[tuple[int, Move]]] = defaultdict(list)
        self.resting_since: dict[Cell, int] = {}
        for cell in charges:
            self.offer(cell, 0)
        self.charged = set(charges)
        while self.charged:
            self.advance(*heapq.heappop(self.frontier))

    def node(self, cell: Cell) -> Cell:
        if not all(0 <= place < size - 1 for place, size in zip(cell, self.costs.shape[1:3], strict=True)):
            return GROUND
        return WALL if on_wall(cell, self.side) else cell

    def cluster(self, cell: Cell) -> Cell:
        root = self.territory[self.node(cell)]
        while self.parent[root] != root:
            root = self.parent[root]
        return root

    def cost(self, move: Move, charge: int) -> int:
        return int(self.costs[*move.edge, int(move.change * (1 if charge > 0 else -1) < 0)])

    def schedule(self, time: int, move: Move) -> None:
        heapq.heappush(self.frontier, (min(time, LATEST), next(self.tickets), move))

    def offer(self, cell: Cell, now: int) -> None:
        """Each move from the cell falls due when its cost has passed."""
        for direction in range(4):
            move = Move(cell, False, direction)
            if (cost := self.cost(move, self.charge[self.cluster(cell)])) != BLOCKED:
                self.schedule(now + cost, move)

    def advance(self, now: int, _ticket: int, move: Move) -> None:
        own = self.cluster(move.start)
        other = self.cluster(move.end) if self.node(move.end) in self.territory else None
        if own in (GROUND, WALL, other):
            return
        if self.charge[own] == 0 and not move.again:
            self.waiting[own].append((now - self.resting_since[own], move._replace(again=True)))
            return
        self.branches.append(move)
        if other is None:
            self.territory[move.end] = self.territory[move.start]
            self.offer(move.end, now)
        else:
            self.merge(min(own, other), max(own, other), now)
            for delay, woken in self.waiting.pop(own, [])[::-1] + self.waiting.pop(other, [])[::-1]:
                self.schedule(now + delay, woken)

    def merge(self, root: Cell, other: Cell, now: int) -> None:
        self.parent[other], self.resting_since[root] = root, now
        self.charge[root] += self.charge[other]
        self.charged -= {root, other}
        if self.charge[root] and root not in (GROUND, WALL):
            self.charged.add(root)


def on_wall(cell: Cell, side: int) -> bool:
    return side - 1 in (cell[0] % side, cell[1] % side)


def carry(forest: Forest, charges: dict[Cell, int], added: Integers) -> None:
    """Pass each leaf's charge along its branch and pluck it, until only roots are left."""
    load, branches_at = Counter(charges), defaultdict(set)
    for move in forest.branches:
        if forest.cluster(move.start) != WALL:
            for cell in move.start, forest.node(move.end):
                branches_at[cell].add(move)
    for leaf in list(branches_at):
        while leaf != GROUND and len(branches_at[leaf]) == 1:
            move = branches_at[leaf].pop()
            stem, sense = (forest.node(move.end), 1) if leaf == move.start else (move.start, -1)
            if load[leaf]:
                added[move.edge] += sense * move.change * load[leaf]
                forest.costs[move.edge] = 0  # a later cut may follow this one
            load[stem] += load[leaf]
            branches_at[stem].remove(move)
            leaf = stem


def cancel_residues(charges: NDArray[np.int8], costs: Integers, panels: tuple[int, ...] = PANELS) -> Integers:
    """(2, H, W): the cycles to add to the difference rightward and downward from each pixel.

    A cluster that reaches the wall of its panel starts again in a larger one.
    """
    costs, added = costs.copy(), np.zeros(costs.shape[:3], np.int64)
    left = {(y, x): int(charges[y, x]) for y, x in np.argwhere(charges).tolist()}
    longest: int = max(added.shape)
    for side in *(side for side in panels if 2 * side < longest), longest:
        by_panel: dict[Cell, dict[Cell, int]] = defaultdict(dict)
        for (y, x), charge in left.items():
            if not on_wall((y, x), side):
                by_panel[y // side, x // side][y, x] = charge
        for inside in by_panel.values():
            forest = Forest(inside, costs, side)
            carry(forest, inside, added)
            for cell in inside:
                if forest.cluster(cell) != WALL:
                    del left[cell]
    return added


def find_cuts(
    guide: Guide,
    valid: Flags | None,
    weights: NDArray[Any] | None,
    bridge: bool = False,
    workers: int = 1,
    fitted: Fitted = FITTED,
) -> Integers | None:
    """`cancel_residues` for a guide, or None if it has no residue. `workers` is ignored."""
    if not guide.charges.any():
        return None
    valid = np.ones(guide.phase.shape, np.bool_) if valid is None else valid
    return cancel_residues(guide.charges, edge_costs(guide, valid, weights, bridge, fitted.pricing))
