"""Whether a claim about a linear or two-stage program is true, by its extensive form. No proof is read."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod

from tests.soundness import quadrature
from tests.soundness.arithmetic import between, solve


def lp_fault(statement, claim):
    rows = {name: {} for name, _, _ in statement["rows"]}
    costs, conditions = {}, []
    for j, (_, cost, low, high, entries) in enumerate(statement["columns"]):
        costs[f"x{j}"] = Fraction(cost)
        conditions += between({f"x{j}": 1}, 0, low, high)
        for row, entry in entries.items():
            rows[row][f"x{j}"] = Fraction(entry)
    for name, low, high in statement["rows"]:
        conditions += between(rows[name], 0, low, high)
    objective = costs, Fraction(statement["constant"])
    value = claim["objective"]
    return _fault(conditions, objective, statement["sense"], claim["status"], value, value, [], 0)


def twostage_fault(statement, claim):
    first, costs, constant, conditions = statement["first_stage"], Counter(), 0, []
    for s, scenario in enumerate(product(*map(_outcomes, statement["factors"]))):
        chance, entries = prod(w for w, _ in scenario), [x for _, values in scenario for x in values]
        names = [f"x{j}" if j < first else f"y{j}_{s}" for j in range(len(statement["columns"]))]
        for name, (_, low, high) in zip(names, statement["columns"], strict=True):
            conditions += between({name: 1}, 0, low, high) if not s or name[0] == "y" else []
        for _, terms, rhs, low, high in statement["rows"]:
            slopes, side = _form(terms, rhs, names, entries)
            conditions += between(slopes, -side, low, high)
        slopes, offset = _form(*statement["objective"], names, entries)
        costs.update({name: chance * slope for name, slope in slopes.items()})
        constant += chance * offset
    columns = statement["columns"][: first if claim["decision"] is not None else 0]
    chosen = [("=", {f"x{j}": 1}, -Fraction(claim["decision"][c[0]])) for j, c in enumerate(columns)]
    reached, barrier = (claim["upper"], claim["lower"])[:: 1 if statement["sense"] == "minimize" else -1]
    slack = 0 if all(factor[0] == "Finite" for factor in statement["factors"]) else quadrature.LOOSE
    return _fault(
        conditions, (costs, constant), statement["sense"], claim["status"], reached, barrier, chosen, slack
    )


def _form(terms, constant, names, entries):
    def value(a):
        return Fraction(a) if isinstance(a, str) else entries[a]

    slopes = Counter()
    for j, a in terms:
        slopes[names[j]] += value(a)
    return slopes, value(constant)


def _outcomes(factor):
    if factor[0] == "Finite":
        total = sum(Fraction(weight) for weight, _ in factor[1])
        return [(Fraction(weight) / total, list(map(Fraction, values))) for weight, values in factor[1]]
    # The ends of the range weigh nothing, but a plan has to be feasible there.
    far = (Fraction(end or sign * 10**6) for sign, end in zip((-1, 1), quadrature.ends(factor), strict=True))
    return [*((w, [x]) for x, w in quadrature.atoms(factor, 20)), *((0, [x]) for x in far)]


def _fault(conditions, objective, sense, status, reached, barrier, chosen, slack):
    sign = 1 if sense == "minimize" else -1
    costs, constant = {name: sign * cost for name, cost in objective[0].items()}, sign * objective[1]

    def at_most(relation, level, leeway):
        level = Fraction(level)
        return relation, costs, constant - sign * level - leeway * (1 + abs(level))

    if status == "infeasible":
        return "the program is feasible" if solve(conditions) else None
    if status == "unbounded":
        cone = [(relation, slopes, 0) for relation, slopes, _ in conditions]
        holds = solve([*conditions, *chosen]) and solve([*cone, ("<", costs, 0)])
        return None if holds else "the program is infeasible or bounded"
    if reached is not None and not solve([*conditions, *chosen, at_most("<=", reached, slack)]):
        return "nothing feasible reaches the claimed value"
    if barrier is not None and solve([*conditions, at_most("<", barrier, -slack)]):
        return "something feasible passes the claimed bound"
    return None
