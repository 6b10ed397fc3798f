"""Gather long cuts onto shared lines. Not in the report.

A true discontinuity is one line, however many cycles high. Minimum-cost flow charges for each cycle, so
it prefers to scatter them over short cuts across sound phase. Here the long cuts are lifted and laid
again as a forest, in which only the first cycle on an edge is paid for.
"""

from functools import partial

import numpy as np

from .network import Move, Network

LONG_CUT = 8  # edges
DEAR_CUT = 8192  # a cheaper one runs through noise
BORDER = 12  # pixels
BORDER_FACTOR = 4


def opening_cost(network: Network, move: Move) -> float:
    """Sound phase at the border goes on beyond it, unseen, so a cut into it is longer than it looks."""
    if network.added[move.edge] != 0:
        return 0
    # A cut heads for the top or bottom across rightward edges, and for the sides across downward ones.
    axis, *pixel = np.unravel_index(move.edge, (2, *network.shape))
    at_border = min(pixel[axis], network.shape[axis] - 1 - pixel[axis]) < BORDER
    return network.first_cost(move.edge, move.change) * (BORDER_FACTOR if at_border else 1)


def lift_cut(network: Network, source: int, sign: int) -> list[Move]:
    """Take one unit of flow off a path from `source`, as far as the flow goes."""
    cut: list[Move] = []
    node = source
    while node != network.ground:
        move = next((m for m in network.moves(node, sign) if network.added[m.edge] * m.change > 0), None)
        if move is None:
            break
        network.added[move.edge] -= move.change
        cut.append(move)
        node = move.end
    return cut


def bundle_cuts(network: Network) -> None:
    """Each loose charge in turn joins the nearest other, of either sign, until all cancel or are grounded."""
    length = partial(opening_cost, network)
    before, saved = network.added.copy(), 0.0
    loose: dict[int, int] = {}
    for source in np.flatnonzero(network.charges).tolist():
        sign = int(np.sign(network.charges[source]))
        cut = lift_cut(network, source, sign)
        if len(cut) >= LONG_CUT and sum(network.first_cost(m.edge, m.change) for m in cut) >= DEAR_CUT:
            saved += sum(map(length, cut))
            loose[source] = loose.get(source, 0) + sign
            loose[cut[-1].end] = loose.get(cut[-1].end, 0) - sign
        else:
            network.carry(cut)

    def is_goal(node: int) -> bool:
        return node == network.ground or loose.get(node, 0) != 0

    for source in list(loose):
        if source != network.ground and (charge := loose.pop(source)):
            path, distances = network.shortest_path(source, int(np.sign(charge)), length, is_goal)
            network.carry(path * abs(charge))
            loose[path[-1].end] = loose.get(path[-1].end, 0) + charge
            saved -= distances[path[-1].end]
    if saved <= 0:
        network.added = before
