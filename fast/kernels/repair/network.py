"""The network of cells that charge moves through, and Dijkstra's search on it.

Cell `y * W + x` has pixel (y, x) as its upper left corner. Its top and left sides are that pixel's two
edges, numbered as in pricing.py. The cells of the last row and column lie outside the image; indices
wrap around, so they also serve as the outside above and to the left.

A void is a set of cells that dead edges connect: charge moves through it for nothing. The ground is the
void that includes the outside, or that surrounds an island.

Pythran has no classes, so `network` and `marks` are tuples, like the `image` of window.py.
"""

from repair.pricing import DEAD, UNPRICED, price_block
from repair.window import WIDTH
from shared.frontier import pop, push

# The parts of a network.
COSTS = 0
ADDED = 1  # cycles, on each edge
EXCESS = 2  # the charge that each cell still holds
RINGS = 3  # one of the kinds below or, on the rim of a hole, one more than the next cell on that rim

# The parts of the marks of a search.
DISTANCES = 0  # from 1 at the start; 0 means unreached
ENTRIES = 1
FRONTIER = 2
REACHED = 3

# Kinds of cell.
ORDINARY = 0
GROUND = -1
VOID = -2  # on the rim of a void that has not been looked at yet
INSIDE = -3

# How a search entered a cell: by a move in direction 0 to 3 (up, left, down, right), or otherwise.
BY_RING = 4
AT_START = 5


def move(cell, direction, width, cells):
    """The neighbour, the edge on the way, and the cycles added to it when a positive charge crosses."""
    reach = 1 if direction & 1 else width
    forward = direction >= 2
    neighbour: int = cell + reach if forward else cell - reach
    neighbour += cells if neighbour < 0 else -cells if neighbour >= cells else 0
    edge: int = (neighbour if forward else cell) + (cells if direction & 1 else 0)
    return neighbour, edge, 1 if (direction + 1) & 2 else -1


def first_cost(costs, edge, change):
    """The cost of the first cycle, with the sign of `change`, on an edge."""
    return int(costs[2 * edge + (1 if change < 0 else 0)])


def offer(marks, cell, distance, entry):
    known = marks[DISTANCES][cell]
    if known == 0:
        reached = marks[REACHED]
        reached.append(cell)
    if known == 0 or distance < known:
        marks[DISTANCES][cell] = distance
        marks[ENTRIES][cell] = entry
        push(marks[FRONTIER], (distance << 32) + cell)


def search(image, network, marks, price, stops):
    """Settle cells, nearest first, until `stops(cell, distance)`. Returns that cell, or −1 if none is left.

    `price(cell, neighbour, edge, change)` is the length of a move, and is never negative.
    """
    width, cells = image[WIDTH], len(network[EXCESS])
    while marks[FRONTIER]:
        key: int = pop(marks[FRONTIER])
        cell, distance = key & 0xFFFFFFFF, key >> 32
        if distance != marks[DISTANCES][cell]:
            continue
        if stops(cell, distance):
            return cell
        if network[RINGS][cell] > 0 and marks[ENTRIES][cell] != BY_RING:
            member: int = network[RINGS][cell] - 1
            while member != cell:
                offer(marks, member, distance, BY_RING)
                marks[ENTRIES][member] = BY_RING
                member = int(network[RINGS][member]) - 1
        for direction in range(4):
            neighbour, edge, change = move(cell, direction, width, cells)
            if network[COSTS][2 * edge] == UNPRICED:
                price_block(image, edge % cells, network[COSTS])
            if network[COSTS][2 * edge] != DEAD:
                offer(marks, neighbour, distance + price(cell, neighbour, edge, change), direction)
    return -1


def trace(network, marks, width, end):
    """The path that the search found to `end`: each edge, and the cycles that a positive charge adds to it."""
    path = []
    cell = end
    while marks[ENTRIES][cell] != AT_START:
        if marks[ENTRIES][cell] == BY_RING:
            cell = int(network[RINGS][cell]) - 1
        else:
            cell, edge, change = move(cell, int(marks[ENTRIES][cell]) ^ 2, width, len(network[EXCESS]))
            path.append((edge, -change))
    return path


def carry(network, path, charge):
    for edge, change in path:
        network[ADDED][edge] += change * charge


def forget(marks):
    """Make ready for another search. Returns how many cells the last one reached."""
    frontier, reached = marks[FRONTIER], marks[REACHED]
    count = len(reached)
    for cell in reached:
        marks[DISTANCES][cell] = 0
    frontier.clear()
    reached.clear()
    return count
