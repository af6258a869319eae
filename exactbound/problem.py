"""Moment problems, as users hold them."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from exactbound.bound import Bound, from_answer
from exactbound.deadline import Deadline
from exactbound.errors import InputError
from exactbound.files import PathLike
from exactbound.formats.mistakes import at
from exactbound.formats.problem_entries import build_statement, read_side
from exactbound.formats.problem_file import read_statement
from exactbound.formats.python_input import as_entries
from exactbound.model.notation import show
from exactbound.model.numbers import exact
from exactbound.model.statement import Statement
from exactbound.report.terminal import shortened


class Problem:
    """A quantity to bound, and what is known about the distribution.

    Each keyword is a key of a problem file, and SymPy works wherever text does. With SymPy, `variables`
    defaults to the symbols. `convex` maps names to callables on Fractions that the caller declares convex;
    the theorem then assumes that they are. Raises InputError if the problem is malformed.
    """

    def __init__(
        self,
        quantity: object,
        *,
        variables: object = None,
        side: str = "upper",
        support: object = None,
        hull: object = None,
        integers: object = None,
        given: object = None,
        independent: object = None,
        majorant: object = None,
        recourse: object = None,
        convex: Mapping[str, Callable[..., object]] | None = None,
        laws: object = None,
        decisions: object = None,
        feasible: object = None,
        title: str = "",
    ) -> None:
        keywords = {
            "quantity": "" if quantity is None else quantity,
            "variables": variables,
            "support": support,
            "hull": hull,
            "integers": integers,
            "given": given,
            "independent": independent,
            "majorant": majorant,
            "recourse": recourse,
            "laws": laws,
            "decisions": decisions,
            "feasible": feasible,
            "title": title,
        }
        self._statement = build_statement(as_entries(keywords), convex)
        self._side = read_side(side)

    @property
    def statement(self) -> Statement:
        """The parsed problem. Its fields follow the certificate format, and are no stable interface."""
        return self._statement

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the random variables, in the order of the coordinates of atoms."""
        return self._statement.variables

    @property
    def side(self) -> str:
        return self._side

    def upper_bound(self, *, tol: object = "1e-9", time_limit: float | None = None) -> Bound:
        """Prove an upper bound, refining until a witness is within the relative tolerance `tol` of it.

        After `time_limit` seconds, or on Ctrl-C, the best bound proved so far is the result.
        Raises Unsupported if the problem lies outside what can be proved, and NoProofFound if nothing was.
        """
        return self._prove("upper", tol, time_limit)

    def lower_bound(self, *, tol: object = "1e-9", time_limit: float | None = None) -> Bound:
        """The mirror image of `upper_bound`."""
        return self._prove("lower", tol, time_limit)

    def bound(self, *, tol: object = "1e-9", time_limit: float | None = None) -> Bound:
        """`upper_bound` or `lower_bound`, as `side` says."""
        return self._prove(self._side, tol, time_limit)

    def _prove(self, side: str, tol: object, time_limit: float | None) -> Bound:
        unlimited = time_limit is None or time_limit == float("inf")
        deadline = Deadline.after(None if unlimited else float(_nonnegative("time_limit", time_limit)))
        tolerance = _nonnegative("tol", tol)

        from exactbound.moments.search import find_bound

        return from_answer(self._statement, find_bound(self._statement, side, tolerance, deadline))

    def __repr__(self) -> str:
        variables, givens = len(self.variables), len(self._statement.given)
        counts = f"{variables} variable{'s' * (variables != 1)}, {givens} given{'s' * (givens != 1)}"
        return f"<Problem: {shortened(show(self._statement.quantity), 60)}, {counts}>"

    def _repr_markdown_(self) -> str:
        from exactbound.formats.statement_json import statement_to_json
        from exactbound.report import notebook

        return notebook.problem(statement_to_json(self._statement), self._side)


def load(path: PathLike) -> Problem:
    """Read a problem file."""
    return from_statement(*read_statement(path))


def from_statement(statement: Statement, side: str = "upper") -> Problem:
    problem = Problem.__new__(Problem)
    problem._statement, problem._side = statement, side
    return problem


def _nonnegative(name: str, value: object) -> Fraction:
    with at(name):
        number = exact(value, warn=False)
        if number < 0:
            raise InputError(f"expected a number that is not negative, found {value!r:.60}")
    return number
