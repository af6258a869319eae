"""The proof of a linear program's answer on paper: a point, multipliers or a ray, and the basis."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactbound.certificate import Certificate, Json
from exactbound.checker.linear_numbers import Ratios, vector
from exactbound.checker.numbers import rational
from exactbound.report.appendix.rank import are_independent
from exactbound.report.theorems.linear import end, label, written_out
from exactbound.report.theorems.phrases import column_names
from exactbound.report.typeset import numerals
from exactbound.report.typeset.document import Block, Paragraph, Table, joined
from exactbound.report.typeset.formulas import Notation, TooLong

_ZEROS = "Whatever the table leaves out is zero."
_STORED = {
    "optimal": "a feasible point with this value, and multipliers of the rows which prove by weak duality "
    "that no point is better",
    "infeasible": "multipliers of the rows which add them up to an inequality that no point within the "
    "bounds meets",
    "unbounded": "a feasible point, and a ray along which it stays feasible and the objective improves",
}


def proof(certificate: Certificate, source: str) -> tuple[list[Block], list[Block]]:
    """The proof, and what follows it."""
    statement, status = certificate.data["statement"], certificate.data["claim"]["status"]
    limits = [(end(low), end(high)) for low, high in _limits(statement)]
    if any(low is not None and high is not None and low > high for low, high in limits):
        return [Paragraph("A row or a column has a lower bound above its upper bound.")], []
    try:
        written_out(statement)
    except TooLong:
        return [Paragraph(f"The certificate {source} holds {_STORED[status]}.")], []
    program = _Program(statement, certificate.data["proof"])
    if status == "optimal":
        return list(program.optimal()), list(program.basis(limits))
    return list(program.infeasible() if status == "infeasible" else program.unbounded()), []


def tables(certificate: Certificate) -> list[Block]:
    """The numbers of the proof without its words, if the program is small."""
    found: list[Block] = [block for block in proof(certificate, "")[0] if isinstance(block, Table)]
    return found and [*found, Paragraph(_ZEROS)]


def _limits(statement: Json) -> list[Json]:
    """The bounds of the columns, and then those of the rows."""
    return [*(column[2:4] for column in statement["columns"]), *(row[1:] for row in statement["rows"])]


class _Program:
    def __init__(self, statement: Json, proof: Json) -> None:
        rows, columns = statement["rows"], statement["columns"]
        self._proof, self._minimizing = proof, statement["sense"] == "minimize"
        self._costs = [rational(column[1]) for column in columns]
        self._columns = [[rational(column[4].get(row[0], "0")) for row in rows] for column in columns]
        names = column_names([column[0] for column in columns])
        notation = Notation.of(names)
        self._symbols = [f"${notation.tex(name)}$" for name in names]
        self._labels = [label(i) * (row[1:] != [None, None]) for i, row in enumerate(rows)]  # as printed

    def _vector(self, key: str) -> list[Fraction]:
        length = len(self._labels if key in ("duals", "farkas") else self._symbols)
        tops, bottom = vector(self._proof[key], key, length, Ratios())
        return [Fraction(top, bottom) for top in tops]

    def _activities(self, x: Sequence[Fraction]) -> list[Fraction]:
        return [_dot([column[i] for column in self._columns], x) for i in range(len(self._labels))]

    def _table(self, vectors: dict[str, list[Fraction]]) -> Iterator[Block]:
        """Each vector has an entry for each column and then for each row. Lines of zeros are left out."""
        names = [*self._symbols, *self._labels]
        lines = [
            (name, *(f"${numerals.abridged(entry)}$" for entry in entries))
            for name, *entries in zip(names, *vectors.values(), strict=True)
            if name and any(entries)
        ]
        if len(lines) < len(list(filter(None, names))):
            yield Paragraph(_ZEROS if lines else "All of these are zero.")
        if lines:
            yield Table(["Column or row", *vectors], lines, "l" + "r" * len(vectors))

    def optimal(self) -> Iterator[Block]:
        x, y = self._vector("point"), self._vector("duals")
        reduced = [cost - _dot(column, y) for cost, column in zip(self._costs, self._columns, strict=True)]
        low, high = ("lower", "upper") if self._minimizing else ("upper", "lower")
        yield Paragraph(
            "The point below is feasible and has the stated value. Up to its constant, the objective is the "
            "sum of each column and each row times its multiplier. At this point, those with a positive "
            f"multiplier are at their {low} bounds, and those with a negative one at their {high} bounds. "
            f"So no feasible point makes any term {'smaller' if self._minimizing else 'larger'}."
        )
        yield from self._table({"Value": [*x, *self._activities(x)], "Multiplier": [*reduced, *y]})

    def infeasible(self) -> Iterator[Block]:
        y = self._vector("farkas")
        yield Paragraph(
            "The sum of each column and each row times its multiplier below is identically zero. Bound each "
            "term from below, by the lower bound if its multiplier is positive and by the upper bound if "
            "that is negative. These bounds add up to a positive number, so no point meets them all."
        )
        yield from self._table({"Multiplier": [*(-_dot(column, y) for column in self._columns), *y]})

    def unbounded(self) -> Iterator[Block]:
        x, ray = self._vector("point"), self._vector("ray")
        yield Paragraph(
            "The point below is feasible, and the ray moves no column or row toward a bound. "
            f"Each unit along the ray changes the objective by ${numerals.abridged(_dot(self._costs, ray))}$."
        )
        yield from self._table({"Point": [*x, *self._activities(x)], "Ray": [*ray, *self._activities(ray)]})

    def basis(self, limits: Sequence[tuple[Fraction | None, Fraction | None]]) -> Iterator[Block]:
        """What lies off its bounds is basic. If that is one variable for each row, it is the whole basis."""
        x, height = self._vector("point"), len(self._labels)
        slacks = [[Fraction(i == k) for i in range(height)] for k in range(height)]
        names = [*self._symbols, *(f"the slack of {tag or 'a free row'}" for tag in self._labels)]
        values, vectors = [*x, *self._activities(x)], [*self._columns, *slacks]
        inside = [k for k, (value, ends) in enumerate(zip(values, limits, strict=True)) if value not in ends]
        if not inside or not are_independent([vectors[k] for k in inside]):
            return
        listed = joined(names[k] for k in inside)
        if len(inside) == height:
            yield Paragraph(f"It consists of {listed}.", "Optimal basis")
        else:
            yield Paragraph(
                f"The point is a degenerate vertex, and each of its bases contains {listed}.", "Optimal basis"
            )


def _dot(first: Sequence[Fraction], second: Sequence[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(first, second, strict=True)), Fraction(0))
