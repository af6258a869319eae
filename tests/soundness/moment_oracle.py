"""Whether a claim about moments is true.

A bound, or infeasibility, is attacked by an exact linear program over a grid of atoms, so a fault is a real
counterexample, though one off the grid would be missed. A claim that a distribution exists is confirmed by
evaluating the witness afresh. Nothing else of the proof is read.
"""

import random
import re
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod

from tests.soundness import quadrature
from tests.soundness.arithmetic import solve
from tests.soundness.meaning import INFINITE, RELATIONS, Meaning, Undefined, convex_functions

_ONE = Fraction(1)


def moment_fault(statement, claim, witness, inexact):
    """`inexact` is whether the theorem says that its witness meets a given only to so many digits."""
    for functions in product(*map(convex_functions, statement["convex"].values())):
        meaning = Meaning(statement["recourse"], dict(zip(statement["convex"], functions, strict=True)))
        problem = _Problem(statement, claim, meaning, witness)
        if problem.decision and not problem.is_feasible(problem.decision):
            return "the decision is not feasible"
        if claim["status"] == "infeasible" and problem.find([]):
            return "a distribution is admitted"
        if claim["status"] == "bounded" and problem.find([problem.beyond(">", claim["bound"], 1)]):
            return "an admitted distribution breaks the bound"
        if claim["status"] == "unbounded" and not problem.grows(witness, inexact):
            return "the family of witnesses is not admitted, or does not grow"
        if claim["attained"] is not None and not problem.attains(witness, inexact):
            return "the witness is not admitted, or does not show what is claimed"
    return None


def _words(tree):
    if isinstance(tree, dict):
        tree = list(tree.values())
    return [word for part in tree for word in _words(part)] if isinstance(tree, list) else [tree]


def _numbers(tree):
    return [Fraction(w) for w in _words(tree) if isinstance(w, str) and re.fullmatch(r"-?\d+(/\d+)?", w)]


def _joint(marginals):
    return [
        ({x: value for point, _ in atoms for x, value in point.items()}, prod(w for _, w in atoms))
        for atoms in product(*marginals)
    ]


class _Problem:
    """A row is a relation, a function whose mean stands in it to zero, and the names that it uses."""

    def __init__(self, statement, claim, meaning, witness):
        self.statement, self.claim, self.meaning = statement, claim, meaning
        self.sign = 1 if claim["side"] == "upper" else -1
        self.decision = {name: Fraction(x) for name, x in (claim.get("decision") or {}).items()}
        self.variables, laws = statement["variables"], statement["laws"]
        self.groups = statement["independent"] or [self.variables]
        self.events, self.rows, self.loose = list(statement["support"]), [], False
        for x, law in laws.items():
            ends = zip((">=", "<="), quadrature.ends(law), strict=True)
            self.events += [[relation, x, end] for relation, end in ends if end is not None]
            self.events += [["or", *(["=", x, v] for v in law[1])]] if law[0] == "Discrete" else []
        lawful = {} if statement["given"] else laws
        self.continuous = [x for x, law in lawful.items() if law[0] != "Discrete"]
        for x in lawful.keys() - self.continuous:
            for value, weight in zip(*laws[x][1:], strict=True):
                self._add("=", ["P", ["=", x, value]], Fraction(weight))
        self.loose |= bool(self.continuous)
        given = [
            (r, m, self._from_laws(m) if v is None else meaning.value(v, {}))
            for r, m, v in statement["given"]
        ]
        self.means = {repr(m[1]): v for r, m, v in given if r == "=" and m[0] == "E" and len(m) == 2}
        for relation, moments, value in given:
            self._add(relation, moments, value)
        self.body, self.condition = self._integrand(statement["quantity"])
        self.places = self._places(witness)

    def _from_laws(self, moments):
        laws = {x: law for x, law in self.statement["laws"].items() if x in _words(moments)}
        self.loose |= any(law[0] != "Discrete" for law in laws.values())
        atoms = _joint(self._marginal(x, len(laws)) for x in laws)

        def mean(tree):
            match tree:
                case str():
                    return Fraction(tree)
                case ["Var" | "Cov", *parts]:
                    return mean(["E", ["*", parts[0], parts[-1]]]) - mean(["E", parts[0]]) * mean(
                        ["E", parts[-1]]
                    )
                case ["E" | "P" as head, body, *condition]:
                    inside = [(p, w) for p, w in atoms if self._within(condition, p)]
                    at = self.meaning.value if head == "E" else self.meaning.holds
                    return sum(w * at(body, p) for p, w in inside) / sum(w for _, w in inside)
            return self.meaning.value([tree[0], *(str(mean(part)) for part in tree[1:])], {})

        return mean(moments)

    def _marginal(self, x, dimension):
        atoms = quadrature.atoms(self.statement["laws"][x], 160 if dimension == 1 else 32)
        return [({x: value}, weight) for value, weight in atoms]

    def _within(self, events, point):
        return all(self.meaning.holds(event, point) for event in events)

    def is_feasible(self, decision):
        return self._within(self.statement["feasible"], decision)

    def _integrand(self, moments):
        """An expression and a list of conditions. A centred moment adds the rows that make it linear."""
        match moments:
            case str():
                return moments, []
            case ["E" | "P" as head, body, *condition]:
                if condition:
                    self._add(">", ["P", *condition], 0)
                return body if head == "E" else ["if", body, "1", "0"], condition
            case ["Var" | "Cov", *parts]:
                centre = {x: self.means.get(repr(x), _ONE) for x in self.variables}
                means = [
                    self.means[repr(f)] if repr(f) in self.means else self.meaning.value(f, centre)
                    for f in parts
                ]
                for f, mean in zip(parts, means, strict=True):
                    self._add("=", ["E", f], mean)
                return ["*", *(["-", parts[k], str(means[k])] for k in (0, -1))], []
        return [moments[0], *(["finite", self._integrand(part)[0]] for part in moments[1:])], []

    def _add(self, relation, moments, value):
        body, condition = self._integrand(moments)
        function = partial(self._excess, ["finite", body], condition, value)
        self.rows.append((relation, function, set(_words(moments)) & set(self.variables)))

    def _excess(self, body, condition, level, point):
        return self.meaning.value(body, point) - level if self._within(condition, point) else 0

    def _margin(self, level):
        return (1 + abs(level)) * (quadrature.LOOSE if self.loose else Fraction(self.meaning.rounded, 10**12))

    def beyond(self, relation, level, caution):
        """The row that puts the quantity past a level. Where numbers are inexact, the level gives way."""

        def excess(point):
            moved = Fraction(level) + caution * self.sign * self._margin(Fraction(level))
            return self.sign * self._excess(self.body, self.condition, moved, point | self.decision)

        return relation, excess, set(self.variables)

    def _places(self, witness):
        """Coordinates to try, the likeliest first: where the statement bends, beside that, and far away."""
        parts = [
            self.statement[key] for key in ("support", "quantity", "laws", "given", "recourse", "convex")
        ]
        marks = list(dict.fromkeys([Fraction(0), *_numbers(parts), *self.decision.values()]))[:12]
        atoms = [atom[1:] for group in (witness or {}).get("groups", []) for atom in group]
        near = [x + step for x in marks for step in (Fraction(1, 1000), Fraction(-1, 1000))]
        spread = [Fraction(k, 4) for k in (4, -4, 2, 200, -200, 8, -8, 12, 1, 3, 6, -2, 20, 40_000, -40_000)]
        places = [*marks[:6], *_numbers(atoms)[:8], *spread[:5], *marks, *(-x for x in marks), *near, *spread]
        return list(dict.fromkeys(places))

    def _inside(self, point):
        events = [e for e in self.events if set(_words(e)) & set(self.variables) <= point.keys()]
        whole = all(point[x].denominator == 1 for x in self.statement["integers"] if x in point)
        try:
            return whole and self._within(events, point)
        except (Undefined, OverflowError):
            return False

    def _in_hull(self, point):
        if (hull := self.statement["hull"]) is None or len(point) < len(self.variables):
            return True
        vectors = {f"w{k}": vector for k, vector in enumerate(hull["points"] + hull["rays"])}
        conditions = [(">=", {name: 1}, 0) for name in vectors]
        conditions.append(("=", dict.fromkeys(list(vectors)[: len(hull["points"])], 1), -1))
        for j, x in enumerate(self.variables):
            conditions.append(("=", {name: Fraction(v[j]) for name, v in vectors.items()}, -point[x]))
        return solve(conditions) is not None

    def _grid(self, names):
        if (hull := self.statement["hull"]) is not None:
            corners, rays = ([list(map(Fraction, v)) for v in hull[key]] for key in ("points", "rays"))
            corners += [[(a + b) / 2 for a, b in zip(u, v, strict=True)] for u in corners for v in corners]
            corners += [[a + 100 * b for a, b in zip(u, v, strict=True)] for u in corners for v in rays]
            vectors = {tuple(u[self.variables.index(x)] for x in names) for u in corners}
            return [dict(zip(names, vector, strict=True)) for vector in sorted(vectors)]
        used = (
            set(_words([self.statement[key] for key in ("quantity", "given", "laws")]))
            | self.statement["laws"].keys()
        )
        count = {0: 1, 1: 70, 2: 12}.get(len(used & set(self.variables)), 5)
        axes = [[v for v in self.places if self._inside({x: v})][: count if x in used else 3] for x in names]
        return [dict(zip(names, vector, strict=True)) for vector in product(*axes)]

    def _weigh(self, grid, others, rows):
        """A distribution on the grid that meets the rows when it is independent of the others."""
        table = []
        for point in grid:
            atoms = [(point | rest, weight) for rest, weight in others]
            if all(
                self._inside(p) and (not rest or self._in_hull(p))
                for (p, _), (rest, _) in zip(atoms, others, strict=True)
            ):
                try:
                    table.append((point, [sum(w * f(p) for p, w in atoms) for _, f, _ in rows]))
                except (Undefined, OverflowError):
                    continue
        names = [f"p{k}" for k in range(len(table))]
        conditions = [("=", dict.fromkeys(names, 1), -1), *((">=", {name: 1}, 0) for name in names)]
        for i, (relation, _, _) in enumerate(rows):
            conditions.append(
                (relation, {n: _short(v[i]) for n, (_, v) in zip(names, table, strict=True)}, 0)
            )
        weights = solve(conditions)
        return weights and (
            lambda: [(p, w) for (p, _), n in zip(table, names, strict=True) if (w := weights[n])]
        )

    def _candidates(self, names):
        """Distributions of one group that meet the givens about it alone."""
        if names[0] in self.continuous:
            marginals = [self._marginal(x, len(self.continuous)) for x in names]
            orders = [marginals[1], marginals[1][::-1]] if len(names) == 2 else []
            couplings = (quadrature.matched(marginals[0], order) for order in orders)
            return [_joint(marginals), *([(p | q, w) for (p, q), w in pairs] for pairs in couplings)]
        grid, draw = self._grid(names), random.Random(0)
        ordered = sorted(grid, key=lambda point: list(point.values()))
        subsets = [ordered[:1] + ordered[-1:], grid, *(draw.sample(grid, min(3, len(grid))) for _ in "ab")]
        rows = [row for row in self.rows if row[2] <= set(names)]
        return [found() for subset in subsets if (found := self._weigh(subset, [({}, _ONE)], rows))]

    def find(self, rows):
        """Whether an admitted distribution is found that meets these rows too."""
        fixed = [names for group in self.groups if (names := [x for x in group if x in self.continuous])]
        free = [names for group in self.groups if (names := [x for x in group if x not in self.continuous])]
        grid = self._grid(free.pop()) if free else [{}]
        choices = product(*map(self._candidates, fixed + free))
        return any(self._weigh(grid, _joint(others), self.rows + rows) for others in choices)

    def _atoms(self, witness, t=None):
        marginals = []
        for names, table in zip(self.groups, witness["groups"], strict=True):
            rows = [[self.meaning.value(entry, {"t": t}) for entry in row] for row in table]
            mass = sum(row[0] for row in rows)
            marginals.append([(dict(zip(names, row[1:], strict=True)), row[0] / mass) for row in rows])
        return _joint(marginals)

    def _admits(self, atoms, inexact):
        if self.continuous or not all(w > 0 and self._inside(p) and self._in_hull(p) for p, w in atoms):
            return False
        room = 10 * quadrature.LOOSE if self.loose else Fraction(inexact, 10**35)
        means = ((relation, sum(w * f(p) for p, w in atoms)) for relation, f, _ in self.rows)
        return all(RELATIONS[relation](mean, 0) or abs(mean) < room for relation, mean in means)

    def _quantity(self, atoms, decision):
        inside = [(p, w) for p, w in atoms if self._within(self.condition, p)]
        return sum(w * self.meaning.value(self.body, p | decision) for p, w in inside) / sum(
            w for _, w in inside
        )

    def attains(self, witness, inexact):
        if "groups" not in witness:
            return self.find([self.beyond(">=", self.claim["attained"], -1)])
        atoms = self._atoms(witness)

        def reaches(level, decision):
            excess = self.sign * (self._quantity(atoms, decision) - Fraction(level))
            return excess >= -self._margin(Fraction(level))

        try:
            if not (self._admits(atoms, inexact) and reaches(self.claim["attained"], self.decision)):
                return False
        except Undefined:
            return False
        if self.claim.get("best_possible") is None:
            return True
        for values in product(self.places, repeat=len(self.decision)):
            decision = dict(zip(self.decision, values, strict=True))
            try:
                if self.is_feasible(decision) and not reaches(self.claim["best_possible"], decision):
                    return False
            except (Undefined, OverflowError):
                continue
        return True

    def grows(self, witness, inexact, t=10**9):
        """Between t and t², a family with a limit moves by about 1/t at most."""
        try:
            family = [self._atoms(witness, Fraction(x)) for x in (t, t * t)]
            if not all(self._admits(atoms, inexact) for atoms in family):
                return False
            early, late = (self.sign * self._quantity(atoms, {}) for atoms in family)
        except Undefined:
            return False
        except OverflowError:
            if t < 100:
                raise
            return self.grows(witness, inexact, 30)
        return late > INFINITE or late - early > Fraction(1, 1000)


def _short(number):
    """Forty digits of a number that has been rounded already keep z3 quick."""
    if number.denominator.bit_length() < 200:
        return number
    scale = Fraction(2) ** (130 - number.numerator.bit_length() + number.denominator.bit_length())
    return round(number * scale) / scale
