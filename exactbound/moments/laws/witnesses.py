"""Couplings whose value can be enclosed: independent, or moving together or against each other."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactbound.certificate import Json
from exactbound.errors import Unsupported
from exactbound.model.enclosure import Enclosure
from exactbound.model.expression import Expression, Node, names, node, operands, substitute
from exactbound.model.laws import Exponential, Law, Normal, Uniform
from exactbound.model.statement import Statement
from exactbound.moments.laws.means import Mean
from exactbound.moments.laws.quantities import Quantity
from exactbound.moments.pointwise.polynomial import ONE, ZERO
from exactbound.moments.rows import Integrand
from exactbound.moments.workspace import Workspace
from exactbound.rationals import to_fraction

_SUPPORT_BOXES = 200  # for each event
_ROUGH = fmpq(1, 30)
_NOTHING, _ALL = Fraction(0), Fraction(1)


class Image(NamedTuple):
    """A variable as an affine function of another, or as a constant."""

    source: str | None
    slope: Fraction
    offset: Fraction

    @property
    def expression(self) -> Expression:
        return node("+", node("*", self.slope, self.source), self.offset) if self.source else self.offset


class Witness(NamedTuple):
    attained: fmpq
    json: Json


class Coupling:
    """The variables with images follow them, and the others are independent."""

    def __init__(self, workspace: Workspace, integrand: Integrand, images: Mapping[str, Image]) -> None:
        self._images, values = images, {name: image.expression for name, image in images.items()}
        body, condition = integrand
        self._integrand = Integrand(substitute(body, values), condition and substitute(condition, values))
        support = [substitute(event, values) for event in workspace.statement.support]
        self._workspace, self._support = workspace, support

    def admitted(self) -> list[Json] | None:
        """The proof that it stays on the support, and where the quantity is defined, with probability one."""
        statement, trees = (
            self._workspace.statement,
            (*self._support, self._integrand.on_condition(self._integrand.body)),
        )
        events = [*self._support, *(event for tree in trees for event in domain_of(tree))]
        if statement.hull or not all(names(tree) <= statement.laws.keys() for tree in trees):
            return None
        try:
            breaches = Mean(self._workspace, [(ONE, node("if", event, _NOTHING, -_ALL)) for event in events])
            while (
                breaches.widest
                and (breaches.floor(-1) or ZERO) <= 0
                and breaches.boxes < _SUPPORT_BOXES * len(events)
            ):
                breaches.refine()
        except Unsupported:
            return None
        return breaches.json(1) if breaches.floor(1) == 0 else None

    def quantity(self) -> Quantity:
        return Quantity(self._workspace, self._integrand)

    def witness(
        self, admitted: list[Json], quantity: Quantity, direction: int, tolerance: fmpq
    ) -> Witness | None:
        ceiling = quantity.rounded(-direction, tolerance)
        if ceiling is None:
            return None
        images = {
            name: [source, str(slope), str(offset)] for name, (source, slope, offset) in self._images.items()
        }
        proofs = {
            "support": admitted,
            "condition": quantity.parts_of_mass(),
            "attained": quantity.parts(-direction, ceiling),
        }
        return Witness(-direction * ceiling, {"images": images, **proofs})


def best_witness(
    workspace: Workspace,
    integrand: Integrand,
    direction: int,
    tolerance: fmpq,
    points: Sequence[Sequence[Fraction]],
) -> Witness | None:
    """The best of a few couplings. Variables without a law keep their values in one of the points."""
    candidates = []
    for images in _images(workspace.statement, points):
        coupling = Coupling(workspace, integrand, images)
        try:
            if (admitted := coupling.admitted()) is not None:
                quantity = coupling.quantity()
                quantity.refine(-direction, max(tolerance, _ROUGH))
                if (ceiling := quantity.ceiling(-direction)) is not None:
                    candidates.append((ceiling, coupling, admitted, quantity))
        except Unsupported:
            continue
    if not candidates:
        return None
    _, coupling, admitted, quantity = min(candidates, key=lambda candidate: candidate[0])
    quantity.refine(-direction, max(tolerance / 4, _ROUGH / 30))
    return coupling.witness(admitted, quantity, direction, tolerance)


def _images(statement: Statement, points: Sequence[Sequence[Fraction]]) -> Iterator[dict[str, Image]]:
    lawless = [(k, name) for k, name in enumerate(statement.variables) if name not in statement.laws]
    constants = dict.fromkeys(tuple(point[k] for k, _ in lawless) for point in points) or {
        (_NOTHING,) * len(lawless): None
    }
    linked: list[dict[str, Image]] = [{}]
    for turn in (1, -1):
        images = {}
        for group in statement.independent or (statement.variables,):
            source, *others = [name for name in group if name in statement.laws] or [""]
            for k, name in enumerate(others, 1):
                if line := _line(statement.laws[source], statement.laws[name], turn**k):
                    images[name] = Image(source, *line)
        if images not in linked:
            linked.append(images)
    for values in list(constants)[:4]:
        for images in linked:
            yield images | {
                name: Image(None, _NOTHING, x) for (_, name), x in zip(lawless, values, strict=True)
            }


def _line(source: Law, target: Law, sign: int) -> tuple[Fraction, Fraction] | None:
    """The slope, of this sign, and the offset that carry one law to the other, if they are rational."""
    match source, target:
        case Exponential(a), Exponential(b) if sign > 0:
            return b / a, _NOTHING
        case Uniform(a, b), Uniform(c, d):
            slope = sign * (d - c) / (b - a)
            return slope, (c if sign > 0 else d) - slope * a
        case Normal(a, v), Normal(b, w) if (
            ratio := (Enclosure.of(w / v) ** Fraction(1, 2)).exact
        ) is not None:
            return sign * to_fraction(ratio), b - sign * to_fraction(ratio) * a
    return None


def domain_of(tree: Expression) -> Iterator[Node]:
    """The events under which each operation is defined, as the specification lists them."""
    if not isinstance(tree, Node):
        return
    head, parts = tree.head, operands(tree)
    if head == "if":
        yield from domain_of(parts[0])
        for elsewhere, branch in ((node("not", parts[0]), parts[1]), (parts[0], parts[2])):
            yield from (node("or", elsewhere, event) for event in domain_of(branch))
        return
    power = parts[1] if head == "^" and isinstance(parts[1], Fraction) else _ALL
    if head == "log" or head == "sqrt" or power.denominator > 1:
        yield node(">" if head == "log" or power < 0 else ">=", parts[0], _NOTHING)
    elif power < 0 or (head == "/" and not (isinstance(parts[1], Fraction) and parts[1])):
        yield node("not", node("=", parts[head == "/"], _NOTHING))
    for part in parts:
        yield from domain_of(part)
