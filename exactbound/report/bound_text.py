"""Bounds as text for a terminal."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from exactbound.checker import Theorem
from exactbound.checker.numbers import written
from exactbound.decimals import brief, nearest, outward, rounded_up
from exactbound.report.terminal import printable, shortened, table

if TYPE_CHECKING:
    from exactbound.bound import Bound

_ROWS = 12  # of a list; the rest are counted
_COLUMNS = 8
_EXACT_WIDTH = 64
_THEOREM_LINES = 40
_THEOREM_WIDTH = 400
_INWARD = {"upper": "lower", "lower": "upper"}


def describe(bound: "Bound") -> list[str]:
    """The theorem, the numbers, the witness and the prices, in paragraphs."""
    paragraphs = [
        [printable(bound.certificate.data["statement"]["title"])],
        _theorem(bound.certificate.theorem),
        table(_numbers(bound), indent=""),
        _witness(bound),
        _prices(bound),
        _conflict(bound),
        [f"Note: {printable(note)}" for note in bound.notes],
    ]
    return [line for paragraph in paragraphs if any(paragraph) for line in ("", *paragraph)][1:]


def summary(bound: "Bound") -> str:
    if bound.value is None:
        return _status(bound)
    exact = _exact(bound.value, 24)
    value = exact or outward(bound.value, bound.side)
    caveat = " for the enclosed givens" * _is_enclosed(bound)
    return f"at {'most' if bound.side == 'upper' else 'least'} {value}, {_sharpness(bound)}{caveat}"


def overview(bounds: Sequence[tuple[str, "Bound"]]) -> list[str]:
    """One row for each file, and then what any of their theorems assume."""
    rows, remarks = [("File", "Bound", "Exact", "Sharpness", "Title")], []
    for file, bound in bounds:
        title = shortened(bound.certificate.data["statement"]["title"], 60)
        star = "*" * _is_enclosed(bound)
        if bound.value is None:
            rows.append((file, _status(bound) + star, "", "", title))
        else:
            decimal = f"{'≤' if bound.side == 'upper' else '≥'} {outward(bound.value, bound.side)}"
            exact = _exact(bound.value, 28) or _length(bound.value)
            rows.append((file, decimal, exact, _sharpness(bound) + star, title))
        if bound.decision:
            remarks.append(f"{file}: for {_decision(bound)}")
        remarks += [f"{file}: assumes that {text}" for text in bound.certificate.theorem.assumptions]
        remarks += [f"{file}: {note}" for note in bound.notes]
    if any(_is_enclosed(bound) for _, bound in bounds):
        remarks.insert(0, "* The witness meets an irrational given only within its enclosure.")
    return [*table(rows, indent=""), *[""] * bool(remarks), *map(printable, remarks)]


def _is_enclosed(bound: "Bound") -> bool:
    """Whether the theorem says that its witness meets a given only within an enclosure."""
    return any(" only within " in line for line in bound.certificate.theorem.lines)


def _status(bound: "Bound") -> str:
    if bound.status == "unbounded":
        return f"unbounded {'above' if bound.side == 'upper' else 'below'}"
    return bound.status


def _theorem(theorem: Theorem) -> list[str]:
    whole = [printable(line) for line in str(theorem).split("\n")]
    lines = [shortened(line, _THEOREM_WIDTH) for line in whole]
    if len(lines) > _THEOREM_LINES:
        kept = _THEOREM_LINES // 4
        lines[kept:-kept] = [f"  … {len(lines) - 2 * kept:,} more lines …"]
    abridged = " (abridged; 'exactbound check' prints it in full)" * (lines != whole)
    return [f"Theorem, verified by the checker{abridged}", *(f"  {line}" for line in lines)]


def _numbers(bound: "Bound") -> list[tuple[str, str]]:
    if bound.value is None:
        return [("Status", _status(bound))]
    rows = [(f"{bound.side.capitalize()} bound", _both_forms(bound.value, bound.side))]
    if bound.attained is None:
        rows.append(("Sharpness", "not shown: no witness was found"))
    elif bound.attained == bound.value:
        rows.append(("Sharpness", "sharp: a witness attains the bound"))
    else:
        rows.append(("Attained", _both_forms(bound.attained, _INWARD[bound.side])))
        rows.append(
            ("Sharpness", f"the best bound is within {_gap(bound.value, bound.attained)} of this one")
        )
    if bound.decision:
        rows.append(("Decision", _decision(bound)))
        best = bound.best_possible
        rows.append(
            ("Best possible", "not shown" if best is None else _both_forms(best, _INWARD[bound.side]))
        )
    return rows


def _both_forms(number: Fraction, side: str) -> str:
    decimal, exact = outward(number, side), _exact(number, _EXACT_WIDTH)
    if decimal == outward(number, _INWARD[side]):
        return decimal if exact in (decimal, None) else f"{exact} = {decimal}"
    rounded = f"{decimal}, rounded {'up' if side == 'upper' else 'down'}"
    return f"{exact} ({rounded})" if exact else f"{rounded} from {_length(number)}"


def _exact(number: Fraction, width: int) -> str | None:
    text = written(number)
    return text if len(text) <= width else None


def _length(number: Fraction) -> str:
    return f"a fraction of {sum(map(str.isdigit, written(number))):,} digits"


def _gap(value: Fraction, attained: Fraction) -> str:
    return rounded_up(abs(value - attained), 2)


def _sharpness(bound: "Bound") -> str:
    if bound.value is None or bound.attained is None:
        return "sharpness not shown"
    return "sharp" if bound.value == bound.attained else f"sharp within {_gap(bound.value, bound.attained)}"


def _decision(bound: "Bound") -> str:
    """Exact at any length, because the bound holds for no rounded decision."""
    return ", ".join(f"{name} = {written(value)}" for name, value in (bound.decision or {}).items())


def _witness(bound: "Bound") -> list[str]:
    if not bound.distribution or bound.value is None:
        return []
    more = ["…"] * (len(bound.variables) > _COLUMNS)
    rows = [["probability", *bound.variables[:_COLUMNS], *more]]
    atoms = sorted(bound.distribution, key=lambda atom: -atom[1])[:_ROWS]
    rows += [[brief(mass), *map(_coordinate, point[:_COLUMNS]), *more] for point, mass in sorted(atoms)]
    heading = "Worst-case distribution" if bound.attained == bound.value else "Witness distribution"
    return [heading, *table(rows), *_rest(len(bound.distribution), "lighter atoms")]


def _coordinate(number: Fraction) -> str:
    """An atom just past a boundary is shown with its offset, since a decimal would put it on the boundary."""
    text, simple = brief(number), number.limit_denominator(1000)
    if text.startswith("≈") and 0 < abs(number - simple) < abs(simple) / 10**9:
        return f"{brief(simple)} {'+' if number > simple else '-'} {nearest(abs(number - simple), 2)}"
    return text


def _prices(bound: "Bound") -> list[str]:
    if bound.value is None or not bound.multipliers:
        return []
    prices = list(bound.multipliers.items())
    if len(prices) > _ROWS:
        prices.sort(key=lambda price: not price[1])
    rows = [
        (shortened(given, 70), brief(price), "binds" if price else "does not bind")
        for given, price in prices[:_ROWS]
    ]
    heading = "Price of each given (the change in the bound per unit of its value)"
    return [heading, *table(rows), *_rest(len(prices), "givens")]


def _conflict(bound: "Bound") -> list[str]:
    if not bound.conflict:
        return []
    givens = table([shortened(given, 100)] for given in bound.conflict[:_ROWS])
    heading = "These givens conflict on the support" if len(givens) > 1 else "This given cannot be met"
    return [heading, *givens, *_rest(len(bound.conflict), "givens")]


def _rest(count: int, what: str) -> list[str]:
    return [f"  and {count - _ROWS:,} more {what}"] * (count > _ROWS)
