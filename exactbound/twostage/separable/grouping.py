"""Which factors to put together in one part."""

from math import prod

import numpy as np

from exactbound.twostage.separable.tableau import Numbers

Groups = list[tuple[int, ...]]


def merged(groups: Groups, sizes: dict[int, int], interactions: Numbers, budget: int) -> Groups:
    """Join groups while their nodes fit the budget, first those that interact most for the nodes they add."""
    groups = list(groups)
    nodes = np.array([float(prod(sizes[f] for f in group)) for group in groups])
    members = np.array([np.isin(np.arange(len(interactions)), group) for group in groups], float)
    between = members @ interactions @ members.T
    noise = 1e-9 * interactions.sum()
    while len(groups) > 1:
        added = np.outer(nodes, nodes) - nodes[:, None] - nodes
        worth = np.triu(between * (between > noise) * (nodes.sum() + added <= budget), 1) / (
            1 + np.abs(added)
        )
        a, b = divmod(int(worth.argmax()), len(groups))
        if worth[a, b] <= 0:
            break
        groups[a] = tuple(sorted(groups[a] + groups.pop(b)))
        nodes[a] *= nodes[b]
        between[a] += between[b]
        between[:, a] += between[:, b]
        nodes, between = np.delete(nodes, b), np.delete(np.delete(between, b, 0), b, 1)
    return groups
