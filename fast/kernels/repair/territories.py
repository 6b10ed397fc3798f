"""Grow a territory around each residue. reference/_repair/territories.py explains it, and cells.py the grid.

The queue is a linked list of moves for each bucket. Node `4 * k + direction` is the move from `offered[k]`,
and the first nodes head the lists. `links` has the node after each, and `tails` the last one of each list.
"""

import numpy as np
from repair.cells import (
    LEFT,
    OWNER,
    TOP,
    TRIP,
    edge_of,
    end_of,
    one_way,
    reverse,
    round_trip,
    start_of,
    unsigned,
    way_home,
)
from repair.contacts import (
    CHARGE,
    GROWING,
    HIGH,
    LENGTH_SHIFT,
    LOW,
    PARENT,
    RADIUS,
    RANK,
    join_clusters,
    mark_growing,
    note_contact,
    toll,
)
from repair.pricing import AREA, price_square, scratch_planes

from definitions.repair import BUCKETS, FARTHEST, FIRST_RADIUS, FIRST_TERRITORY, FREE, HASTY_ROUNDS

# Three more lists, for the moves that are left for a later round, touch another territory, or stay at home.
LATER = BUCKETS
ABROAD = BUCKETS + 1
AT_HOME = BUCKETS + 2
FIRST_NODE = BUCKETS + 4


def price_around(terms, grid, cell):
    """The four edges of a cell belong to three cells."""
    for far in range(min(len(grid), 3)):
        near: int = cell + (terms[4] if far == 2 else far)
        if grid[4 * near + TOP] == 0:
            price_square(terms, near - terms[4], grid)


def enqueue(links, tails, node, price, owner, own, start, shift):
    """With no branch to mispredict."""
    due: int = min((start + round_trip(price)) >> shift, LATER)
    taken: int = min(int(owner) * ABROAD, ABROAD) + int((int(owner) ^ own) < 4)
    bucket: int = unsigned(max(due, taken))
    links[int(tails[bucket])] = node
    tails[bucket] = node


def offer(grid, width, lands, offered, links, tails, node, cell, shift):
    """Queue the four moves from a cell, as the nodes from `node` on."""
    here: int = 4 * cell
    above: int = 4 * unsigned(cell - width)
    below: int = 4 * unsigned(cell + width)
    own: int = int(grid[here + OWNER])
    start: int = int(grid[here + TRIP]) - lands[(own & ~3) + RADIUS]
    offered[unsigned(node) >> 2] = cell
    enqueue(links, tails, node, grid[here + TOP], grid[above + OWNER], own, start, shift)
    enqueue(
        links, tails, node + 1, grid[here + LEFT], grid[4 * unsigned(cell - 1) + OWNER], own, start, shift
    )
    enqueue(links, tails, node + 2, grid[below + TOP], grid[below + OWNER], own, start, shift)
    enqueue(links, tails, node + 3, grid[here + 4 + LEFT], grid[here + 4 + OWNER], own, start, shift)


def move_at(offered, node):
    return int(offered[node >> 2]) << 2 | node & 3


def flood(terms, grid, lands, offered, links, tails, nodes, shift):
    """Take the queued moves in order."""
    width: int = terms[4]
    free: int = nodes
    for due in range(BUCKETS):
        node: int = due
        while node != tails[due]:
            node = int(links[node])
            move: int = int(offered[node >> 2]) << 2 | node & 3
            cell: int = end_of(move, width)
            if grid[4 * cell + OWNER] == FREE:
                before: int = 4 * start_of(move)
                grid[4 * cell + OWNER] = int(grid[before + OWNER]) & ~3 | node & 3
                grid[4 * cell + TRIP] = int(grid[before + TRIP]) + round_trip(grid[edge_of(move, width)])
                below: int = 4 * unsigned(cell + width)
                if grid[4 * cell + TOP] == 0 or grid[4 * cell + 4 + LEFT] == 0 or grid[below + TOP] == 0:
                    price_around(terms, grid, cell)
                offer(grid, width, lands, offered, links, tails, free, cell, shift)
                free += 4
        tails[due] = due


def grow_panel(terms, grid, graph, lands, queue, shift, frontier):
    """One round for the territories of a panel.

    `frontier` has `territory << 32 | cell` for each of their cells that had a free neighbour, before and after.
    """
    width: int = terms[4]
    table, contacts = graph
    offered, links, tails = queue
    free: int = FIRST_NODE
    resting: int = 0
    for entry in frontier:
        if lands[4 * unsigned(entry >> 32) + GROWING]:
            offer(grid, width, lands, offered, links, tails, free, unsigned(entry), shift)
            free += 4
        else:
            frontier[unsigned(resting)] = entry
            resting += 1
    while len(frontier) > resting:
        frontier.pop()
    flood(terms, grid, lands, offered, links, tails, free, shift)
    node: int = ABROAD
    while node != tails[ABROAD]:
        node = int(links[node])
        note_contact(table, contacts, grid, width, terms[6][2], move_at(offered, node))
    node = LATER
    last: int = 0
    while node != tails[LATER]:
        node = int(links[node])
        move: int = move_at(offered, node)
        if (grid[4 * end_of(move, width) + OWNER] == FREE) & (start_of(move) != last):
            last = start_of(move)
            frontier.append(int(grid[4 * last + OWNER]) >> 2 << 32 | last)
    for head in range(LATER, FIRST_NODE):
        tails[head] = head


def cost_home(grid, width, cell, cells):
    """For a positive charge, from a cell to the residue of its territory."""
    number: int = (int(grid[4 * cell + OWNER]) >> 2) - FIRST_TERRITORY
    home: int = cells[number] if number >= 0 else cell
    place: int = cell
    cost: int = 0
    while place != home:
        move: int = way_home(grid, place)
        cost += one_way(grid[edge_of(move, width)], move)
        place = end_of(move, width)
    return cost


def list_hops(grid, width, border, cells, table, contacts):
    """A row for each contact: its two territories, the cost from the first and that to it, and its rank."""
    hops = np.empty((int(table[0]), 5), np.int64)
    for hop in range(len(hops)):
        rank: int = contacts[4 * hop + 4 + RANK]
        move: int = rank & (1 << LENGTH_SHIFT) - 1
        near: int = start_of(move)
        far: int = end_of(move, width)
        price: int = int(grid[edge_of(move, width)])
        more: int = toll(price, contacts[4 * hop + 4 + LOW], border)
        balance: int = cost_home(grid, width, far, cells) - cost_home(grid, width, near, cells)
        hops[hop, 0] = contacts[4 * hop + 4 + HIGH]
        hops[hop, 1] = contacts[4 * hop + 4 + LOW]
        hops[hop, 2] = int(grid[4 * near + TRIP]) + one_way(price, move) + more + balance
        hops[hop, 3] = int(grid[4 * far + TRIP]) + one_way(price, reverse(move, width)) + more - balance
        hops[hop, 4] = rank
    return hops


# pythran export grow_territories((float32[:], float32[:], uint8[:], float32[:], int, bool), ((float, float, float, float, float, float), float, float, float, float), uint32[:], int64[:], int8[:], int64[:])
def grow_territories(image, pricing, grid, cells, charges, bounds):
    """From the residues at `cells`, which `bounds` cuts into panels. Returns the hops between them."""
    guide, evidence, valid, weights, width, bridge = image
    terms = (
        guide,
        evidence,
        valid,
        weights,
        width,
        bridge,
        pricing,
        scratch_planes(),
        np.empty(2 * AREA, np.int32),
    )
    count: int = FIRST_TERRITORY + len(cells)
    lands = np.zeros(4 * count, np.int64)
    for territory in range(FIRST_TERRITORY, count):
        lands[4 * territory + PARENT] = territory
        lands[4 * territory + RADIUS] = FIRST_RADIUS
        lands[4 * territory + CHARGE] = charges[territory - FIRST_TERRITORY]
        grid[4 * cells[territory - FIRST_TERRITORY] + OWNER] = territory << 2
        price_around(terms, grid, cells[territory - FIRST_TERRITORY])
    frontiers = [
        [(FIRST_TERRITORY + number) << 32 | cells[number] for number in range(bounds[p], bounds[p + 1])]
        for p in range(len(bounds) - 1)
    ]
    # Contacts form a planar graph, and a round offers a cell at most once. Little of the queue is touched.
    graph = np.zeros(8 * count, np.uint32), np.empty(12 * count, np.int64)
    most: int = FIRST_NODE + len(guide)
    queue = np.empty(most, np.uint32), np.empty(4 * most, np.uint32), np.arange(FIRST_NODE).astype(np.uint32)
    apart = np.empty(3 * count, np.uint32)
    waiting: int = 0
    known: int = 0
    shift: int = 0
    rounds: int = 0
    growing: bool = True
    while growing:
        growing = False
        for panel in range(len(frontiers)):
            first: int = FIRST_TERRITORY + bounds[panel]
            stop: int = FIRST_TERRITORY + bounds[panel + 1]
            if mark_growing(lands, first, stop) > 0:
                growing = True
                grow_panel(terms, grid, graph, lands, queue, shift, frontiers[panel])
                for member in range(first, stop):
                    lands[4 * member + RADIUS] += (BUCKETS << shift) * lands[4 * member + GROWING]
        while known < graph[0][0]:
            known += 1
            apart[waiting] = known
            waiting += 1
        waiting = join_clusters(graph[1], apart, waiting, lands)
        rounds += 1
        shift += int(BUCKETS << shift < FARTHEST >> 4) & int(rounds < HASTY_ROUNDS or rounds % 2 == 1)
    return list_hops(grid, width, pricing[2], cells, graph[0], graph[1])


# pythran export list_residues(int8[:], int, int)
def list_residues(charges, width, panel):
    """Their cells and charges, panel by panel, and the bounds of the panels that have any."""
    rows: int = len(charges) // max(width - 1, 1)
    cells, signs, bounds = np.empty(len(charges) + 1, np.int64), np.empty(len(charges) + 1, np.int8), [0]
    count: int = 0
    for top in range(0, rows, panel):
        for left in range(0, width - 1, panel):
            for y in range(top, min(top + panel, rows)):
                for x in range(left, min(left + panel, width - 1), 32):
                    first: int = unsigned(y * (width - 1) + x)
                    length: int = min(32, left + panel - x, width - 1 - x)
                    some = np.int8(0)
                    for i in range(32 if first + 32 <= len(charges) else 0):
                        some |= charges[first + i]
                    for k in range(length if some != 0 or first + 32 > len(charges) else 0):
                        cells[unsigned(count)] = (y + 1) * width + x + k
                        signs[unsigned(count)] = charges[first + k]
                        count += int(charges[first + k] != 0)
            if count > bounds[-1]:
                bounds.append(count)
    return cells[:count].copy(), signs[:count].copy(), np.array(bounds)
