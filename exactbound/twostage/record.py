"""The best bracket so far. Nothing enters it that the checker has not accepted."""

import time
from dataclasses import dataclass, field, replace
from fractions import Fraction

from exactbound.certificate import Json, certify
from exactbound.checker.numbers import written
from exactbound.formats.stochastic_json import program_to_json
from exactbound.model.stochastic_program import StochasticProgram
from exactbound.rationals import to_fraction, to_text
from exactbound.twostage.bracket import Bracket, Snapshot
from exactbound.twostage.policies import Barrier, Plan, Step
from exactbound.twostage.rounding import decimal_below


@dataclass(frozen=True)
class Record:
    """Plans, barriers and `ends` minimize. The bracket is in the program's own sense."""

    program: StochasticProgram
    start: float = field(default_factory=time.monotonic)
    plan: Plan | None = None
    barrier: Barrier | None = None
    ends: tuple[Fraction | None, Fraction | None] = (None, None)
    bracket: Bracket | None = None
    checking: float = 0.0  # the seconds that its certificate took

    def after(self, step: Step) -> "Record":
        """The record with whatever the step improves."""
        plan, barrier = self.plan, self.barrier
        if step.plan and (plan is None or step.plan.value < plan.value):
            plan = step.plan
        if step.barrier and step.barrier.value is None:
            return replace(self, plan=None, barrier=step.barrier, ends=(None, None))._proved("infeasible")
        if step.barrier and (barrier is None or (step.barrier.value or 0) > (barrier.value or 0)):
            barrier = step.barrier
        if plan is self.plan and barrier is self.barrier:
            return self
        return replace(self, plan=plan, barrier=barrier, ends=self._ends(plan, barrier))._proved("bounded")

    def unbounded(self, plan: Plan, ray: Plan) -> "Record":
        proof = [list(map(to_text, ray.decision)), ray.policy]
        return replace(self, plan=plan, ends=(None, None))._proved("unbounded", proof)

    def _ends(self, plan: Plan | None, barrier: Barrier | None) -> tuple[Fraction | None, Fraction | None]:
        """Ends that differ are rounded outward, by too little to matter, to spare readers long fractions."""
        lower = to_fraction(barrier.value) if barrier and barrier.value is not None else None
        upper = to_fraction(plan.value) if plan else None
        size = abs(lower or upper or Fraction(0)) / 10**9 if lower is None or upper is None else upper - lower
        if size:
            lower = lower and decimal_below(lower, size / 10**6)
            upper = upper and -decimal_below(-upper, size / 10**6)
        return (
            max((end for end in (lower, self.ends[0]) if end is not None), default=None),
            min((end for end in (upper, self.ends[1]) if end is not None), default=None),
        )

    def _proved(self, status: str, ray: Json = None) -> "Record":
        plan, barrier, (lower, upper) = self.plan, self.barrier, self.ends
        if self.program.maximize:
            lower, upper = upper and -upper, lower and -lower
        names = [column.name for column in self.program.columns]
        decision = dict(zip(names, map(to_fraction, plan.decision), strict=False)) if plan else None
        claim = {
            "status": status,
            "lower": None if lower is None else written(lower),
            "upper": None if upper is None else written(upper),
            "decision": None if decision is None else {name: written(x) for name, x in decision.items()},
        }
        proof = {
            "primal": plan and plan.policy,
            "dual": barrier and barrier.policy,
            "ray": ray,
            "pooling": plan and plan.pooling,
        }
        begun = time.monotonic()
        certificate = certify(program_to_json(self.program), claim, proof)
        history = self.bracket.history if self.bracket else ()
        if status == "bounded":
            history += (Snapshot(time.monotonic() - self.start, lower, upper),)
        bracket = Bracket(
            status=status,
            lower=lower,
            upper=upper,
            decision=decision,
            history=history,
            notes=(),
            certificate=certificate,
        )
        return replace(self, bracket=bracket, checking=time.monotonic() - begun)
