"""The claim of a two-stage certificate, from its policies.

Soundness. A primal policy at scale 1 is a feasible plan, so its value bounds the optimum from above. At scale
0 it is a direction in which a feasible plan stays feasible, and if its value is negative the optimum is −∞.
For a dual policy at scale t and any feasible plan, t·objective ≥ t·objective − Σ multiplier·constraint, which
is the sum of each coordinate times its reduced cost. The second-stage terms of that sum are not negative, and
the others are integrable with x fixed. So t·value is at least the bound of `_dual_bound`: weak duality. With
t = 0, a positive bound leaves no feasible plan.
"""

from fractions import Fraction

from ..errors import require
from ..intervals import Interval
from ..numbers import rational, written
from ..reading import Json, choice, fields, items
from ..theorem import Theorem
from .factors import Spread
from .policies import ZERO, Forms, evaluate, least
from .pooling import pooled_value
from .program import ONE, Program, dual_demands, primal_demands, read_program


def verify_twostage(statement: Json, claim: Json, proof: Json) -> Theorem:
    program = read_program(statement)
    status, lower, upper, decision = fields(claim, "the claim", "status", "lower", "upper", "decision")
    primal, dual, ray, pooling = fields(proof, "the proof", "primal", "dual", "ray", "pooling")
    status = choice(status, "the status", "bounded", "infeasible", "unbounded")
    sign, reached, barrier = (-1, lower, upper) if program.maximize else (1, upper, lower)
    near, far = ("at least", "at most") if program.maximize else ("at most", "at least")
    bounded = status == "bounded"
    has_plan = status == "unbounded" or reached is not None
    require(
        bounded == (lower is not None or upper is not None), "only a bounded claim has bounds, and it must"
    )
    for what, data, needed in (
        ("a decision", decision, has_plan),
        ("a primal policy", primal, has_plan),
        ("a dual policy", dual, status == "infeasible" or barrier is not None),
        ("a ray", ray, status == "unbounded"),
        ("pooling", pooling, has_plan and pooling is not None),
    ):
        require((data is not None) == needed, f"this claim {'needs' if needed else 'has no use for'} {what}")
    lines = _describe(program)
    if has_plan:
        x = fields(decision, "the decision", *program.names[: program.first_stage])
        value = _primal_value(program, ONE, x, primal, pooling)
    if reached is not None:
        bound = rational(reached)
        require(value <= sign * bound, "the primal policy does not reach the claimed bound")
        lines.append(f"A feasible plan with the claimed decision has a value of {near} {written(bound)}.")
    if barrier is not None:
        bound = rational(barrier)
        require(
            _dual_bound(program, ONE, dual) >= sign * bound, "the dual policy proves less than is claimed"
        )
        lines.append(f"Every feasible plan has a value of {far} {written(bound)}.")
    if status == "infeasible":
        require(_dual_bound(program, ZERO, dual) > 0, "the dual policy does not prove infeasibility")
        lines.append("No plan is feasible.")
    if status == "unbounded":
        direction, policy = items(ray, "the ray", 2)
        direction = items(direction, "the direction of the ray", program.first_stage)
        require(
            _primal_value(program, ZERO, direction, policy, None) < 0, "the ray does not improve the value"
        )
        lines.append(
            f"Feasible plans exist, and their values have no {'upper' if sign < 0 else 'lower'} bound."
        )
    return Theorem("twostage", claim, tuple(lines))


def _primal_value(
    program: Program, scale: Fraction, decision: list[Json], policy: Json, pooling: Json
) -> Fraction:
    x = [rational(number) for number in decision]
    for j, (value, (low, high)) in enumerate(zip(x, program.bounds, strict=False)):
        inside = (low is None or scale * low <= value) and (high is None or value <= scale * high)
        require(inside, f"first-stage column {j} breaks its bounds")
    forms = Forms(primal_demands(program, [scale, *x]), program.factors)
    if pooling is not None:
        return pooled_value(policy, pooling, program, forms).high
    return evaluate(policy, forms, program.factors).averages[0].high


def _dual_bound(program: Program, scale: Fraction, policy: Json) -> Fraction:
    forms = Forms(dual_demands(program, scale), program.factors)
    bound, *reduced_costs = evaluate(policy, forms, program.factors).averages
    for j, (cost, (low, high)) in enumerate(zip(reduced_costs, program.bounds, strict=False)):
        column, name = Spread(low, high, Interval.of(0)), f"the reduced cost of first-stage column {j}"
        bound += min(least(end, column, name).low for end in (cost.low, cost.high))
    return bound.low


def _describe(program: Program) -> list[str]:
    first, factors = program.first_stage, program.factors
    entries = sum(len(factor.entries) for factor in factors)
    lines = [
        f"The stated program {'maximizes' if program.maximize else 'minimizes'} an expectation in two stages "
        f"(columns: {first} + {len(program.names) - first}, rows: {program.rows}, "
        f"random entries: {entries}, independent factors: {len(factors)})."
    ]
    if program.relaxed:
        lines.append(f"Its integer columns ({program.relaxed}) are taken as continuous.")
    for number, factor in enumerate(factors):
        if (total := factor.whole.mass.low) != 1:
            lines.append(f"The probabilities of factor {number} sum to {written(total)} and are rescaled.")
    return lines
