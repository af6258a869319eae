"""The quantity under independent laws, enclosed from both sides."""

import math
from fractions import Fraction

from flint import fmpq

from exactbound.certificate import Json
from exactbound.deadline import OutOfTime
from exactbound.moments.laws.means import Mean
from exactbound.moments.laws.sums import terms_of
from exactbound.moments.pointwise.polynomial import ONE
from exactbound.moments.pointwise.rounding import decimal_above
from exactbound.moments.rows import Integrand
from exactbound.moments.workspace import Workspace

_FEW_BOXES = 1000  # always allowed
_MOST_BOXES = 40_000  # allowed only if they are expected to reach the tolerance


class Quantity:
    """E[body; condition] over P[condition]. A direction is 1 for upper bounds and -1 for lower ones."""

    def __init__(self, workspace: Workspace, integrand: Integrand) -> None:
        self._deadline = workspace.deadline
        self._sum = Mean(
            workspace, [(w, integrand.on_condition(tree)) for w, tree in terms_of(integrand.body)]
        )
        self._mass = Mean(workspace, [(ONE, integrand.on_condition(Fraction(1)))])

    def ceiling(self, direction: int) -> fmpq | None:
        """An upper bound on the quantity times the direction."""
        floor, least, most = self._sum.floor(-direction), self._mass.floor(1), self._mass.floor(-1)
        if floor is None or least is None or most is None or least <= 0:
            return None
        return -floor / least if floor <= 0 else floor / most

    def failure(self, direction: int) -> str | None:
        return self._sum.failure(-direction) or self._mass.failure(1) or self._mass.failure(-1)

    @property
    def boxes(self) -> int:
        return self._sum.boxes + self._mass.boxes

    def refine(self, direction: int, tolerance: fmpq) -> str | None:
        """Cut boxes until the tolerance is met. If it is not, return the reason."""
        try:
            return self._refine(direction, tolerance)
        except OutOfTime:
            return "the time limit passed"
        except KeyboardInterrupt:
            return "the search was interrupted"
        finally:
            self._sum.recount()
            self._mass.recount()

    def _refine(self, direction: int, tolerance: fmpq) -> str | None:
        review, earlier, first_gap = self.boxes + _FEW_BOXES // 2, None, None
        while self._sum.widest or self._mass.widest:
            self._deadline.check()
            value, mass = self.ceiling(direction), self._mass.floor(1)
            if value is None or mass is None:
                if not self._mass.widest or self.boxes > review + _FEW_BOXES:
                    break
                self._mass.refine()
                continue
            gap, wanted = (self._sum.gap + abs(value) * self._mass.gap) / mass, tolerance * abs(value) * 3 / 4
            if gap <= wanted / (1 + tolerance):
                break
            first_gap = first_gap or gap
            if gap >= abs(value) and gap <= tolerance * first_gap / 1000:
                return "the value is too close to zero for a relative one"
            if self.boxes >= review:
                if earlier and not _within_reach(earlier, (self.boxes, gap), wanted):
                    return f"it would take more than {_MOST_BOXES:,} boxes"
                review, earlier = 2 * self.boxes, (self.boxes, gap)
            (self._sum if self._sum.widest >= abs(value) * self._mass.widest else self._mass).refine()
        return None

    def rounded(self, direction: int, tolerance: fmpq) -> fmpq | None:
        """The ceiling, moved outward to a short decimal unless it is the value itself."""
        value, other = self.ceiling(direction), self.ceiling(-direction)
        if value is None or other == -value:
            return value
        gap = abs(value) / 10**40 if other is None else value + other
        room = max(min(gap, abs(value)), tolerance * abs(value)) / 16
        return decimal_above(value, room) if room else value

    def parts(self, direction: int, ceiling: fmpq) -> list[Json]:
        """The proof that E[ceiling - direction·body; condition] is nonnegative."""
        return self._sum.json(-direction) + self._mass.json(1 if ceiling > 0 else -1, abs(ceiling))

    def parts_of_mass(self) -> list[Json]:
        return self._mass.json(1)


def _within_reach(earlier: tuple[int, fmpq], now: tuple[int, fmpq], wanted: fmpq) -> bool:
    """Whether the gap gets there in time, if it goes on falling as the same power of the number of boxes."""
    if not wanted or now[0] >= _MOST_BOXES:
        return False
    fallen, to_fall = (
        math.log(int(x.p)) - math.log(int(x.q)) for x in (earlier[1] / now[1], now[1] / wanted)
    )
    return to_fall * math.log(now[0] / earlier[0]) <= fallen * math.log(_MOST_BOXES / now[0])
