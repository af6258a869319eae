"""The calls to HiGHS. Nothing that it returns is trusted."""

import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

Highs = Any  # highspy's stubs lack the methods that reach its factorization
Floats = NDArray[np.float64]
Indices = NDArray[np.int32]


@dataclass(frozen=True)
class Matrix:
    """Compressed columns."""

    height: int
    starts: Indices
    rows: Indices
    entries: Floats


def load(matrix: Matrix, costs: Floats, lower: Floats, upper: Floats) -> Highs | None:
    """A solver that holds the program, if it can. The bounds are the columns' and then the rows'."""
    highs: Highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", "simplex")
    highs.setOptionValue("small_matrix_value", 1e-12)
    width = len(costs)
    status = highs.passModel(
        *(width, matrix.height, len(matrix.entries)),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(costs, lower[:width], upper[:width], lower[width:], upper[width:]),
        *(matrix.starts, matrix.rows, matrix.entries, np.zeros(width, np.int32)),
    )
    return None if status == highspy.HighsStatus.kError else highs


def set_basis(highs: Highs, basic: list[bool], at_upper: list[bool]) -> None:
    """Each list covers the columns and then the rows."""
    status = highspy.HighsBasisStatus
    inside, high, low = status.kBasic, status.kUpper, status.kLower
    places = [inside if a else high if b else low for a, b in zip(basic, at_upper, strict=True)]
    basis, width = highspy.HighsBasis(), highs.getNumCol()
    basis.col_status, basis.row_status, basis.valid = places[:width], places[width:], True
    highs.setBasis(basis)


def run_watched(highs: Highs, show: Callable[[int], None]) -> None:
    """Run, telling `show` the count of pivots, and stop at Ctrl-C.

    HiGHS swallows what a callback raises, so the signal is held back until it has returned.
    """
    interrupted = threading.Event()

    def on_pivot(event: Any) -> None:
        show(event.data_out.simplex_iteration_count)
        event.data_in.user_interrupt = interrupted.is_set()

    highs.cbSimplexInterrupt.subscribe(on_pivot)
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        highs.run()
        return
    while True:
        signal.signal(signal.SIGINT, lambda *_: interrupted.set())
        try:
            highs.run()
        finally:
            signal.signal(signal.SIGINT, handler)
        if not interrupted.is_set():
            return
        interrupted.clear()
        handler(signal.SIGINT, None)  # the usual one raises KeyboardInterrupt


class Inverse:
    """Solves a square system in floats, with the sparse factorization of HiGHS."""

    def __init__(self, highs: Highs, order: Indices) -> None:
        self._highs = highs
        self._places = np.argsort(order)

    @classmethod
    def of(cls, matrix: Matrix) -> "Inverse | None":
        """None if the matrix is singular in floats."""
        size = matrix.height
        highs = load(matrix, np.zeros(size), np.zeros(2 * size), np.zeros(2 * size))
        if highs is None:
            return None
        highs.setOptionValue("factor_pivot_threshold", 0.4)
        set_basis(highs, [True] * size + [False] * size, [False] * (2 * size))
        status, order = highs.getBasicVariables()
        return cls(highs, order) if status != highspy.HighsStatus.kError and order.min() >= 0 else None

    def solve(self, column: Floats) -> Floats:
        solution: Floats = self._highs.getBasisSolve(column)[1]
        return solution[self._places]
