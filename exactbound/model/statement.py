"""A moment problem, field for field as a certificate states it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from exactbound.model.expression import Expression, Node
from exactbound.model.laws import Law

Point = tuple[Fraction, ...]


@dataclass(frozen=True)
class Hull:
    """The convex hull of the points plus the cone of the rays."""

    points: tuple[Point, ...]
    rays: tuple[Point, ...] = ()


@dataclass(frozen=True)
class Recourse:
    """The value of a linear program as a function of its arguments: +∞ where it is infeasible."""

    arguments: tuple[str, ...]
    over: tuple[str, ...]
    minimize: Expression
    subject_to: tuple[Node, ...]


@dataclass(frozen=True)
class ConvexFunction:
    """A function that its author declares convex. The theorem assumes so, and assumes the values used."""

    arity: int
    evaluate: Callable[[Point], Fraction]


@dataclass(frozen=True)
class Given:
    """`moments relation value`: a linear form in E, P, Var and Cov terms against a constant.

    Without a value, the relation is "=" and the value is the one that the laws give.
    """

    moments: Expression
    relation: str
    value: Expression | None


@dataclass(frozen=True)
class Statement:
    variables: tuple[str, ...]
    quantity: Node
    title: str = ""
    integers: tuple[str, ...] = ()
    support: tuple[Node, ...] = ()
    hull: Hull | None = None
    given: tuple[Given, ...] = ()
    independent: tuple[tuple[str, ...], ...] = ()
    majorant: Expression | None = None
    recourse: Mapping[str, Recourse] = field(default_factory=dict)
    convex: Mapping[str, ConvexFunction] = field(default_factory=dict)
    laws: Mapping[str, Law] = field(default_factory=dict)
    decisions: tuple[str, ...] = ()
    feasible: tuple[Node, ...] = ()
