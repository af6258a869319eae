"""Expression trees. docs/certificates/statements.md lists the heads and what they mean."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

RELATIONS = ("<", "<=", "=", ">=", ">")
MOMENTS = ("E", "P", "Var", "Cov")


@dataclass(frozen=True)
class Node:
    """An operation on expressions. The head of a user's function is "call", and its name comes first."""

    head: str
    arguments: tuple["Expression", ...]


Expression = Fraction | str | Node
"""A number, a name or an operation. Events and moments are expressions too."""


def node(head: str, *arguments: Expression) -> Node:
    return Node(head, arguments)


def operands(tree: Node) -> tuple[Expression, ...]:
    """The arguments that are expressions, which leaves out the name in a call."""
    return tree.arguments[1:] if tree.head == "call" else tree.arguments


def walk(tree: Expression) -> Iterator[Expression]:
    yield tree
    if isinstance(tree, Node):
        for operand in operands(tree):
            yield from walk(operand)


def names(tree: Expression) -> set[str]:
    return {part for part in walk(tree) if isinstance(part, str)}


def substitute(tree: Expression, values: Mapping[str, Expression]) -> Expression:
    if isinstance(tree, Node):
        name = tree.arguments[:1] if tree.head == "call" else ()
        return Node(tree.head, (*name, *(substitute(operand, values) for operand in operands(tree))))
    return values.get(tree, tree) if isinstance(tree, str) else tree


def is_event(tree: Expression) -> bool:
    return isinstance(tree, Node) and (tree.head in RELATIONS or tree.head in ("and", "or", "not"))


def conjuncts(event: Expression) -> tuple[Node, ...]:
    """The events that "and" joins at the top."""
    if not isinstance(event, Node):
        return ()
    if event.head != "and":
        return (event,)
    return tuple(part for argument in event.arguments for part in conjuncts(argument))


def depth(tree: Expression) -> int:
    """How many operations lie inside one another. It does not recurse, so it can guard what does."""
    levels, layer = 0, [tree]
    while nodes := [part for part in layer if isinstance(part, Node)]:
        levels, layer = levels + 1, [argument for part in nodes for argument in part.arguments]
    return levels
