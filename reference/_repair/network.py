"""The network that residues move through: its nodes are cells, and crossing an edge adds a cycle to it."""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._tiled.differences import Floats, Integers
from .._tiled.residues import residues


class Move(NamedTuple):
    start: int
    end: int
    edge: int
    change: int
    """The cycles added to the edge: 1 or −1."""


class Network:
    """Cells that dead edges connect are one node. The one that includes the outside is the ground.

    `costs` is (2, H, W, 2) as `edge_costs` gives it, NaN on dead edges. Cell (y, x) has pixel (y, x) as
    its upper left corner; the last row and column stand for the outside, on all four sides.
    """

    def __init__(self, guide: Floats, costs: Floats) -> None:
        self.shape = guide.shape
        self.costs = costs.reshape(-1, 2)
        self.added = np.zeros(len(self.costs), np.int64)
        # Adding a cycle carries a positive charge down across a rightward edge, left across a downward one.
        cells = np.arange(guide.size).reshape(guide.shape)
        tails = np.stack([np.roll(cells, 1, 0), cells]).ravel()
        heads = np.stack([cells, np.roll(cells, 1, 1)]).ravel()
        dead = np.isnan(self.costs[:, 0])
        links = sparse.coo_array((np.ones(dead.sum()), (tails[dead], heads[dead])), (guide.size,) * 2)
        count, self.nodes = connected_components(links, directed=False)
        self.ground = int(self.nodes[-1])
        charges = np.pad(residues(guide), (0, 1)).ravel()
        self.charges = np.bincount(self.nodes, charges, count).astype(np.int64)

        edges = np.flatnonzero(~dead & (self.nodes[tails] != self.nodes[heads]))
        a, b, one = self.nodes[tails[edges]], self.nodes[heads[edges]], np.ones_like(edges)
        moves: Integers = np.concatenate([np.c_[a, b, edges, one], np.c_[b, a, edges, -one]])
        self._moves = moves[np.argsort(moves[:, 0], kind="stable")]
        self._firsts = np.searchsorted(self._moves[:, 0], np.arange(count + 1))

    def moves(self, node: int, sign: int) -> Iterator[Move]:
        """The moves that a charge of this sign can make from a node."""
        for start, end, edge, change in self._moves[self._firsts[node] : self._firsts[node + 1]].tolist():
            yield Move(start, end, edge, change * sign)

    def first_cost(self, edge: int, change: int) -> float:
        """The cost of the first cycle, with the sign of `change`, on an edge."""
        return float(self.costs[edge, int(change < 0)])

    def shortest_path(
        self, source: int, sign: int, length: Callable[[Move], float], is_goal: Callable[[int], bool]
    ) -> tuple[list[Move], dict[int, float]]:
        """Dijkstra's search for the nearest goal: the path, and the distance to each node settled."""
        distances: dict[int, float] = {}
        entries: dict[int, Move] = {}
        frontier = [(0.0, Move(source, source, 0, 0))]
        while True:
            distance, entry = heapq.heappop(frontier)
            if (node := entry.end) in distances:
                continue
            distances[node], entries[node] = distance, entry
            if is_goal(node):
                break
            for move in self.moves(node, sign):
                if move.end not in distances:
                    heapq.heappush(frontier, (distance + length(move), move))
        path = []
        while node != source:
            path.append(entries[node])
            node = entries[node].start
        return path[::-1], distances

    def carry(self, path: list[Move]) -> None:
        for move in path:
            self.added[move.edge] += move.change
