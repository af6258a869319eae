"""Exact linear feasibility, by z3. A condition is a relation to zero, slopes by name, and a constant."""

from fractions import Fraction

import z3


def solve(conditions):
    """Values that meet the conditions, or None."""
    conditions = list(conditions)
    names = sorted({name for _, slopes, _ in conditions for name in slopes})
    lines = [f"(declare-const {name} Real)" for name in names]
    for relation, slopes, constant in conditions:
        terms = " ".join(f"(* {_real(slope)} {name})" for name, slope in slopes.items() if slope)
        lines.append(f"(assert ({relation} (+ 0.0 {_real(constant)} {terms}) 0.0))")
    solver = z3.SimpleSolver()
    solver.from_string("\n".join(lines))
    verdict = solver.check()
    assert verdict != z3.unknown
    return _Values(solver.model()) if verdict == z3.sat else None


class _Values:
    def __init__(self, model):
        self._model = model

    def __getitem__(self, name):
        return self._model.eval(z3.Real(name), model_completion=True).as_fraction()


def between(slopes, constant, low, high):
    ends = ((">=", low), ("<=", high))
    return [(relation, slopes, constant - Fraction(end)) for relation, end in ends if end is not None]


def _real(number):
    text = f"(/ {abs(number.numerator)}.0 {number.denominator}.0)"
    return f"(- {text})" if number < 0 else text
