"""Every small change to a certificate, in its statement and its claim as in its proof."""

import re
from fractions import Fraction

FAMILIES = [
    text.split()
    for text in (
        *("< <= = >= >", "+ - * /", "max min", "abs exp log sqrt erf", "and or", "E P Var Cov", "inf -inf"),
        *("upper lower", "above below", "bounded optimal unbounded infeasible", "minimize maximize"),
        *("sum empty", "cut ends tail", "Uniform Normal Exponential", "x y z"),
    )
]
_NUMBER = re.compile(r"-?\d+(/\d+)?")
_HAIR = Fraction(1, 1000)


def changes(certificate):
    """Pairs of a path and what to put there. A path of None replaces one text by another everywhere."""
    texts = {}
    for key in ("statement", "claim", "proof"):
        for path, node in _nodes(certificate[key], (key,)):
            yield from ((path, other) for other in _alternatives(node) if other != node)
            if isinstance(node, str):
                texts[node] = texts.get(node, 0) + 1
    for text in (text for text, count in texts.items() if count > 1):
        yield from ((None, (text, other)) for other in _alternatives(text) if other not in (text, None))


def changed(node, path, new):
    """The parts that do not change are shared."""
    if path is None:
        if isinstance(node, dict):
            return {key: changed(part, None, new) for key, part in node.items()}
        return (
            [changed(part, None, new) for part in node]
            if isinstance(node, list)
            else new[1]
            if node == new[0]
            else node
        )
    if not path:
        return new
    copy = node.copy()
    copy[path[0]] = changed(node[path[0]], path[1:], new)
    return copy


def _nodes(node, path):
    yield path, node
    if isinstance(node, dict | list):
        for key, part in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _nodes(part, (*path, key))


def _alternatives(node):
    match node:
        case None:
            return ["0", "1", "-1"]
        case bool():
            return [not node]
        case int():
            return [node + 1, node - 1, 0, 2 * node]
        case str() if _NUMBER.fullmatch(node) and not re.search("/0+$", node):
            x = Fraction(node)
            return [*map(str, (x + 1, x - 1, -x, 2 * x, x / 2, x + _HAIR, x - _HAIR, 0)), None]
        case str() if re.fullmatch("-?0x[0-9a-f]+", node):
            return [hex(x) for x in (int(node, 16) + 1, -int(node, 16), 0)]
        case str():
            return [word for family in FAMILIES if node in family for word in family]
        case dict():
            return [None, *({k: v for k, v in node.items() if k != key} for key in node if len(node) < 5)]
    places = range(len(node))
    dropped = [node[:k] + node[k + 1 :] for k in places]
    repeated = [node[: k + 1] + node[k:] for k in places]
    swapped = [[*node[: k - 1], node[k], node[k - 1], *node[k + 1 :]] for k in places[1:]]
    is_operation = node and isinstance(node[0], str) and any(node[0] in family for family in FAMILIES[:5])
    return [
        [],
        *dropped,
        *repeated,
        *swapped,
        *([["-", node], ["not", node], *node[1:]] if is_operation else []),
    ]
