"""The cycles that cancel every residue at least cost, by successive shortest paths. Not in the report."""

import numpy as np

from .network import Move, Network


def cancel_residues(network: Network) -> None:
    """Send each unit of charge along the cheapest path to an opposite one, or to the ground.

    Undoing an earlier move refunds its cost. Potentials on the nodes keep the lengths that Dijkstra's
    search sees non-negative all the same, and with that the flow optimal.
    """
    excess = network.charges.copy()
    potentials = np.zeros(len(excess))

    def send(source: int, sign: int) -> None:
        def reduced_cost(move: Move) -> float:
            undoes = network.added[move.edge] * move.change < 0
            cost = network.first_cost(move.edge, -move.change if undoes else move.change)
            return float((-cost if undoes else cost) + sign * (potentials[move.start] - potentials[move.end]))

        path, distances = network.shortest_path(
            source, sign, reduced_cost, lambda node: node == network.ground or excess[node] * sign < 0
        )
        network.carry(path)
        end = path[-1].end
        excess[source] -= sign
        excess[end] += sign
        for node, distance in distances.items():
            potentials[node] += sign * (distance - distances[end])

    for source in np.flatnonzero(excess).tolist():
        while excess[source] != 0 and source != network.ground:
            send(source, int(np.sign(excess[source])))
