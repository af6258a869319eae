"""What an expression means, written from docs/certificates/statements.md with none of the library's code."""

import json
import operator
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise
from math import prod

import mpmath

RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}
INFEASIBLE = Fraction(10**200)  # stands for the growing value of an infeasible recourse
INFINITE = 10**150  # whatever passes this is taken to grow with it
_STEEP = 1000

number = cache(Fraction)


class Undefined(ArithmeticError):
    pass


class Meaning:
    """Values are exact, except that an irrational one is rounded to 80 digits and sets `rounded`."""

    def __init__(self, recourse=None, convex=None):
        """`convex` maps names to functions."""
        self.programs = {name: json.dumps(program) for name, program in (recourse or {}).items()}
        self.convex, self.rounded = convex or {}, False

    def holds(self, event, point):
        head, *parts = event
        if head in RELATIONS:
            return RELATIONS[head](self.value(parts[0], point), self.value(parts[1], point))
        truths = (self.holds(part, point) for part in parts)
        return all(truths) if head == "and" else any(truths) if head == "or" else not next(truths)

    def value(self, tree, point):
        if isinstance(tree, str):
            return point[tree] if tree in point else number(tree)
        head, *parts = tree
        if head == "if":
            return self.value(parts[1] if self.holds(parts[0], point) else parts[2], point)
        if head == "call":
            arguments = tuple(self.value(part, point) for part in parts[1:])
            if parts[0] in self.programs:
                return _least_cost(self.programs[parts[0]], arguments)
            return self.convex[parts[0]](*arguments)
        values = [self.value(part, point) for part in parts]
        try:
            return self._apply(head, values)
        except ZeroDivisionError:
            raise Undefined from None

    def _apply(self, head, values):
        match head, values:
            case "+" | "*" | "max" | "min", _:
                return {"+": sum, "*": prod, "max": max, "min": min}[head](values)
            case "-", [a, *rest]:
                return a - rest[0] if rest else -a
            case "/", [a, b]:
                return a / b
            case "finite", [a]:  # the oracle's own head, around the integrand of a given
                if self.programs and abs(a) > INFINITE:
                    raise Undefined
                return a
            case "abs", [a]:
                return abs(a)
            case "sqrt", [a]:
                return self._apply("^", [a, Fraction(1, 2)])
            case "^", [a, p] if p.denominator == 1:
                return a**p.numerator
        result, is_exact = _irrational(head, *values)
        self.rounded |= not is_exact
        return result


@lru_cache(100_000)
def _irrational(head, *values):
    if (head == "log" and values[0] <= 0) or (head == "^" and values[0] < 0):
        raise Undefined
    if head == "exp" and abs(values[0]) > 3000:
        raise OverflowError
    with mpmath.workdps(80):
        functions = {"^": mpmath.power, "pi": lambda: +mpmath.pi}
        result = (functions.get(head) or getattr(mpmath, head))(
            *(mpmath.mpf(x.numerator) / x.denominator for x in values)
        )
    if not mpmath.isfinite(result):
        raise Undefined
    result = Fraction(*map(int, mpmath.libmp.to_rational(result._mpf_)))
    if head == "^":
        simple = result.limit_denominator(10**30)
        if simple and simple ** values[1].denominator == values[0] ** values[1].numerator:
            return simple, True
    return result, bool(values) and values[0] == int(head == "log")


@lru_cache(100_000)
def _least_cost(text, arguments):
    """By Fourier–Motzkin elimination. A row is a constant, then slopes in the cost and in each unknown."""
    program = json.loads(text)
    origin = dict(zip(program["arguments"], arguments, strict=True)) | dict.fromkeys(
        program["over"], Fraction(0)
    )

    def row(tree, cost=0):
        constant = Meaning().value(tree, origin)
        slopes = (Meaning().value(tree, origin | {name: Fraction(1)}) - constant for name in program["over"])
        return (constant, cost, *slopes)

    rows = {row(["-", program["minimize"]], cost=1)}
    for relation, a, b in program["subject_to"]:
        rows |= {row(["-", a, b])} if relation != "<=" else set()
        rows |= {row(["-", b, a])} if relation != ">=" else set()
    for _ in program["over"]:
        pairs = [(r, s) for r in rows if r[-1] > 0 for s in rows if s[-1] < 0]
        rows = {r[:-1] for r in rows if not r[-1]}
        rows |= {tuple(a / r[-1] - b / s[-1] for a, b in zip(r[:-1], s[:-1], strict=True)) for r, s in pairs}
    if any(constant < 0 for constant, cost in rows if not cost):
        return INFEASIBLE
    floors = [-constant / cost for constant, cost in rows if cost]
    if not floors:
        raise Undefined
    return max(floors)


def convex_functions(table):
    """Convex functions of one argument with these values: the interpolant, and one that sags in each gap."""
    known = sorted((number(x), number(y)) for (x,), y in table["values"]) or [(0, 0)]
    slopes = [(d - b) / (c - a) for (a, b), (c, d) in pairwise(known)]
    if slopes != sorted(slopes):
        return []
    steep = _STEEP * (1 + max(map(abs, slopes), default=0))
    lines = [(*known[0], -steep), *((*p, s) for p, s in zip(known, [*slopes, steep], strict=True))]
    choices = [lines, *(lines[:k] + lines[k + 1 :] for k in range(1, len(lines) - 1))]
    return [lambda x, chosen=chosen: max(b + s * (x - a) for a, b, s in chosen) for chosen in choices]
