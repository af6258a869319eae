"""A two-stage program, as users hold it."""

from collections.abc import Callable
from concurrent.futures import Executor
from numbers import Real

from exactbound.deadline import Deadline
from exactbound.errors import InputError
from exactbound.files import PathLike
from exactbound.formats.smps import read_smps
from exactbound.model.numbers import exact
from exactbound.model.stochastic_program import width
from exactbound.twostage.arrays import from_arrays
from exactbound.twostage.bracket import Bracket


class Model:
    """Minimize the expectation of c·z subject to A_ub·z ≤ b_ub, A_eq·z = b_eq and the bounds, as in SciPy.

    The first `first_stage` entries of z are chosen now, and the others once the random data are known.
    Any entry of c, A_ub, b_ub, A_eq and b_eq may be a law, independent of all others even if the same object
    stands twice, or an entry made by `Scenarios`.
    """

    def __init__(
        self,
        c: object,
        A_ub: object = None,
        b_ub: object = None,
        A_eq: object = None,
        b_eq: object = None,
        bounds: object = (0, None),
        *,
        first_stage: int,
        names: object = None,
        maximize: bool = False,
    ) -> None:
        self._program = from_arrays(c, (A_ub, b_ub), (A_eq, b_eq), bounds, first_stage, names, maximize)

    def bracket(
        self,
        *,
        gap: object = "1e-4",
        time_limit: float | None = None,
        executor: Executor | None = None,
        watch: Callable[[Bracket], object] | None = None,
    ) -> Bracket:
        """Prove bounds on the optimum whose difference is at most `gap` times the larger of their sizes.

        At the time limit in seconds, or on Ctrl-C, the result is the best bracket proved so far. `watch` is
        called with each bracket on the way. The certificate does not depend on the executor.
        """
        from exactbound.twostage.search import search
        from exactbound.twostage.workers import Workers

        if (tolerance := exact(gap, warn=False)) < 0:
            raise InputError(f"the gap must not be negative, as {gap} is")
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError(f"the time limit must be a number of seconds, not {time_limit!r:.40}")
        workers = Workers(executor, Deadline.after(None if time_limit is None else min(time_limit, 1e9)))
        return search(self._program, tolerance, workers, watch or (lambda _: None))

    def __repr__(self) -> str:
        program = self._program
        return (
            f"<Model: {program.first_stage} + {len(program.columns) - program.first_stage} columns, "
            f"{len(program.rows)} rows, {sum(map(width, program.factors))} random entries>"
        )

    def _repr_markdown_(self) -> str:
        from exactbound.formats.stochastic_json import program_to_json
        from exactbound.report import notebook

        return notebook.problem(program_to_json(self._program))


def read(
    core: PathLike, time: PathLike | None = None, stoch: PathLike | None = None, *, relax: bool = False
) -> Model:
    """Read SMPS files. The time and stoch files default to the core's namesakes, NAME.tim and NAME.sto."""
    model = Model.__new__(Model)
    model._program = read_smps([path for path in (core, time, stoch) if path is not None], relax=relax)
    return model
