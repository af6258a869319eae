"""What all searches for one certificate share: symbols, functions, events, and the steps proved so far."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq

from exactbound.certificate import Json
from exactbound.deadline import Deadline
from exactbound.errors import InputError
from exactbound.model.expression import Expression, Node, names, node
from exactbound.model.laws import Discrete, Exponential, Law, Uniform
from exactbound.model.notation import show
from exactbound.model.statement import ConvexFunction, Recourse, Statement
from exactbound.moments.pointwise.cells import Cell
from exactbound.moments.pointwise.lowering import Functions, Lowering, affine
from exactbound.moments.pointwise.polyhedron import Polyhedron
from exactbound.moments.pointwise.polynomial import Polynomial, Vector
from exactbound.moments.pointwise.recourse import RecourseFunction
from exactbound.moments.pointwise.signs import infinity_of
from exactbound.moments.pointwise.symbols import ConvexOracle, Symbols
from exactbound.rationals import to_fmpq, to_fraction


@dataclass
class Workspace:
    statement: Statement
    deadline: Deadline
    symbols: Symbols
    functions: Functions
    events: list[Node]  # in the checker's order: the support, the ranges of laws, and what has vanished
    steps: list[Json] = field(default_factory=list)

    @staticmethod
    def of(statement: Statement, deadline: Deadline) -> "Workspace":
        functions = {name: _recourse(name, program) for name, program in statement.recourse.items()}
        oracles = {name: _oracle(name, function) for name, function in statement.convex.items()}
        ranges = [
            event
            for x in statement.variables
            if x in statement.laws
            for event in _range(x, statement.laws[x])
        ]
        symbols = Symbols(statement.variables, statement.integers)
        return Workspace(
            statement, deadline, symbols, {**functions, **oracles}, [*statement.support, *ranges]
        )

    def with_function(self, oracle: ConvexOracle) -> "Workspace":
        return replace(self, functions={**self.functions, oracle.name: oracle})

    def variables_of(self, tree: Expression) -> set[int]:
        return {self.symbols.position[name] for name in names(tree)}

    def at(self, point: Vector) -> Lowering:
        """Evaluation at a point. It records the bases and the values that the checker will need there."""
        return Lowering(Cell(self.symbols, Polyhedron(()), self.deadline), self.functions, point=point)

    def floor_of_mean(self, tree: Expression, atoms: Sequence[tuple[Vector, fmpq]]) -> fmpq | None:
        """An expectation, from below where it is irrational. None where it is not finite."""
        mean = Polynomial.combination((weight, self.at(point).value(tree)) for point, weight in atoms)
        return None if infinity_of(self.symbols, mean) else self.symbols.floor_at(mean, {})


def _recourse(name: str, program: Recourse) -> RecourseFunction:
    symbols = Symbols((*program.arguments, *program.over))

    def linear(tree: Expression) -> Polynomial:
        lowered = affine(symbols, tree)
        if lowered is None:
            raise InputError(f"recourse.{name}: {show(tree)} must be affine, with rational coefficients")
        return lowered

    rows = [
        (
            linear(node("-", *(event.arguments[::-1] if event.head == "<=" else event.arguments))),
            event.head == "=",
        )
        for event in program.subject_to
    ]
    return RecourseFunction(name, symbols, len(program.arguments), linear(program.minimize), rows)


def _oracle(name: str, function: ConvexFunction) -> ConvexOracle:
    return ConvexOracle(name, lambda point: to_fmpq(function.evaluate(tuple(map(to_fraction, point)))))


def _range(name: str, law: Law) -> Iterator[Node]:
    if isinstance(law, Exponential):
        yield node(">=", name, 0 * law.mean)
    if isinstance(law, Uniform):
        yield from (node(">=", name, law.low), node("<=", name, law.high))
    if isinstance(law, Discrete):
        yield from (node(">=", name, law.values[0]), node("<=", name, law.values[-1]))
        yield node("or", *(node("=", name, value) for value in law.values))
