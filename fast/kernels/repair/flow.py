"""Grow the forest of cuts. reference/_repair/flow.py explains it, and pricing.py the edges and `terms`.

Cell `(y + 1) * W + x` has pixel (y, x) as its upper left corner. The first and last rows of cells and the
last column lie beyond the image; that column also serves as the one to the left of the next row.

A move is `cell << 3 | again << 2 | direction`, and its key on the frontier is `time << TIME_SHIFT | move`.
"""

import numpy as np
from repair.calendar import LISTS, NOW, SPARE, TIME_SHIFT, next_due, schedule
from repair.pricing import price_square, scratch_planes

from definitions.repair import BLOCKED, FIRST_TERRITORY, FREE, GROUND, LATEST, WALL

AGAIN = 4
MOVE = (1 << TIME_SHIFT) - 1
CUT = 1 << 16 | 1  # the entry in `costs` of an edge that is free both ways

# The columns of `clusters`, which has 8 so that no row straddles two cache lines. The first four count only at a root.
PARENT = 0
CHARGE = 1
RESTING_SINCE = 2
WAITING = 3  # its last waiting move, from 1
DEGREE = 4
MEETINGS = 5  # the numbers of its meetings, combined by exclusive or: with one left, that is it
LOAD = 6


def stride(direction, width):
    reach = 1 if direction & 1 else width
    return reach if direction & 2 else -reach


def edge_of(cell, direction, width, size):
    return cell - width + max(stride(direction, width), 0) + (direction & 1) * size


def change_of(direction):
    """The cycles that a positive charge adds to the edge."""
    return ((direction + 1) & 2) - 1


def cost_in(entry, direction, charge):
    return (int(entry) >> (0 if (change_of(direction) > 0) == (charge > 0) else 16) & 0xFFFF) - 1


def find(clusters, territory):
    root: int = territory
    while clusters[root, PARENT] != root:
        clusters[root, PARENT] = clusters[clusters[root, PARENT], PARENT]
        root = clusters[root, PARENT]
    return root


def offer(terms, costs, owners, tails, keys, links, cell, now, charge):
    """Put the moves from a cell out of its territory on the frontier."""
    width: int = terms[4]
    size: int = len(costs) >> 1
    for direction in range(4):
        if owners[cell + stride(direction, width)] != owners[cell]:
            edge: int = edge_of(cell, direction, width, size)
            if costs[edge] == 0:
                price_square(terms, edge - (direction & 1) * size, costs)
            cost: int = cost_in(costs[edge], direction, charge)
            if cost != BLOCKED:
                schedule(tails, keys, links, min(now + cost, LATEST) << TIME_SHIFT | cell << 3 | direction)


def merge(clusters, own, other, now):
    """Returns the change in the number of clusters that are charged."""
    root: int = min(own, other)
    total: int = clusters[own, CHARGE] + clusters[other, CHARGE] if root >= FIRST_TERRITORY else 0
    change: int = int(total != 0) - int(clusters[own, CHARGE] != 0) - int(clusters[other, CHARGE] != 0)
    clusters[max(own, other), PARENT] = root
    clusters[root, CHARGE] = total
    clusters[root, RESTING_SINCE] = now
    return change


def grow(terms, costs, owners, ways, clusters, claimed, meetings):
    """Grow from the cells in `claimed`, and add those that follow. `meetings` gets the moves that merge."""
    width: int = terms[4]
    tails, keys, links = np.arange(SPARE + 1), [0] * LISTS, [0] * LISTS
    tails[NOW] = 0
    tails[SPARE] = 0
    waiting, earlier = [0], [0]  # linked lists of moves, with their delays in place of times
    charged: int = len(claimed)
    for source in claimed:
        offer(terms, costs, owners, tails, keys, links, source, 0, int(clusters[owners[source], CHARGE]))
    while charged > 0:
        key: int = next_due(tails, keys, links)
        now: int = key >> TIME_SHIFT
        move: int = key & MOVE
        cell: int = move >> 3
        end: int = cell + stride(move & 3, width)
        if owners[end] == owners[cell]:
            continue
        own: int = find(clusters, owners[cell])
        other: int = FREE if owners[end] == FREE else find(clusters, owners[end])
        if own < FIRST_TERRITORY or own == other:
            continue
        if clusters[own, CHARGE] == 0 and not move & AGAIN:
            earlier.append(int(clusters[own, WAITING]))
            clusters[own, WAITING] = len(waiting)
            waiting.append((now - clusters[own, RESTING_SINCE]) << TIME_SHIFT | move | AGAIN)
        elif other == FREE:
            owners[end] = owners[cell]
            ways[end] = move & 3
            claimed.append(end)
            offer(terms, costs, owners, tails, keys, links, end, now, int(clusters[own, CHARGE]))
        else:
            meetings.append(move)
            charged += merge(clusters, own, other, now)
            for woken in range(2 if other >= FIRST_TERRITORY else 0):
                place: int = clusters[other if woken else own, WAITING]
                clusters[other if woken else own, WAITING] = 0
                while place > 0:
                    time: int = min(now + (waiting[place] >> TIME_SHIFT), LATEST)
                    schedule(tails, keys, links, time << TIME_SHIFT | waiting[place] & MOVE)
                    place = earlier[place]


def cut(costs, added, width, cell, direction, load):
    edge = edge_of(cell, direction, width, len(costs) >> 1)
    added[edge] += change_of(direction) * load
    costs[edge] = CUT


def carry(costs, added, width, owners, ways, clusters, claimed, meetings):
    """Pluck the leaves of the forest of territories, and then those within each. Frees the claimed cells."""
    loads = np.zeros(len(meetings), np.int64)
    for number, move in enumerate(meetings):
        for far in range(2):
            territory = owners[(move >> 3) + far * stride(move & 3, width)]
            clusters[territory, DEGREE] += 1
            clusters[territory, MEETINGS] ^= number
    for first in range(FIRST_TERRITORY, len(clusters)):
        leaf: int = first
        while leaf >= FIRST_TERRITORY and clusters[leaf, DEGREE] == 1 and find(clusters, leaf) != WALL:
            last: int = clusters[leaf, MEETINGS]
            start = meetings[last] >> 3
            stem: int = owners[start] + owners[start + stride(meetings[last] & 3, width)] - leaf
            loads[last] = clusters[leaf, LOAD] * (1 if owners[start] == leaf else -1)
            clusters[leaf, DEGREE] = 0
            clusters[stem, DEGREE] -= 1
            clusters[stem, MEETINGS] ^= last
            clusters[stem, LOAD] += clusters[leaf, LOAD]
            leaf = stem
    # From here on, `owners` holds the charge that must flow into each claimed cell from the one before it.
    grounded = [owners[(move >> 3) + stride(move & 3, width)] == GROUND for move in meetings]
    for cell in claimed:
        owners[cell] = 0
    for number, move in enumerate(meetings):
        if loads[number] != 0:
            cut(costs, added, width, move >> 3, move & 3, loads[number])
            owners[move >> 3] += loads[number]
            if not grounded[number]:
                owners[(move >> 3) + stride(move & 3, width)] -= loads[number]
    for place in range(len(claimed) - 1, -1, -1):
        cell = claimed[place]
        if owners[cell] != 0 and place >= len(clusters) - FIRST_TERRITORY:
            before = cell - stride(int(ways[cell]), width)
            cut(costs, added, width, before, int(ways[cell]), owners[cell])
            owners[before] += owners[cell]
        owners[cell] = FREE


# pythran export cancel_in_panels((float32[:], float32[:], uint8[:], float32[:], int, bool), ((float, float, float, float, float, float, float), (float, float, float, float, float, float, float), float, float, float, float), (uint32[:], int16[:], int32[:], uint8[:]), int64[:], int8[:], int)
def cancel_in_panels(image, pricing, network, cells, charges, panel_side):
    """Cancel the charges at these cells, which lie in one row of panels; zero those that are done.

    `network` is (costs, added, owners, ways), with the ground and the walls marked in `owners`. `ways` is
    for the direction in which each cell was entered.
    """
    guide, evidence, valid, weights, width, bridge = image
    terms = guide, evidence, valid, weights, width, bridge, pricing, scratch_planes()
    costs, added, owners, ways = network
    panels = np.array(
        [cell % width // panel_side if owners[cell] == FREE else -1 for cell in cells], np.int32
    )
    for panel in range((width + panel_side - 1) // panel_side):
        numbers = [number for number in range(len(cells)) if panels[number] == panel]
        if len(numbers) == 0:
            continue
        clusters = np.zeros((FIRST_TERRITORY + len(numbers), 8), np.int32)
        claimed, meetings = [int(cells[number]) for number in numbers], [0]
        meetings.clear()  # Pythran learns the type of a list from what it first holds
        for territory in range(len(clusters)):
            clusters[territory, PARENT] = territory
        for place, number in enumerate(numbers):
            owners[cells[number]] = FIRST_TERRITORY + place
            clusters[FIRST_TERRITORY + place, CHARGE] = clusters[FIRST_TERRITORY + place, LOAD] = charges[
                number
            ]
        grow(terms, costs, owners, ways, clusters, claimed, meetings)
        carry(costs, added, width, owners, ways, clusters, claimed, meetings)
        for place, number in enumerate(numbers):
            if find(clusters, FIRST_TERRITORY + place) != WALL:
                charges[number] = 0
