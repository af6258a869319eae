"""Random small programs, and an oracle for them that shares nothing with the search: the extensive form."""

from fractions import Fraction
from itertools import product
from math import prod

from exactbound.lp import linprog
from exactbound.model.stochastic_program import Column, Entry, Finite, Row, StochasticProgram, width

PLACES = ("rhs", "technology", "cost", "matrix", "first cost")


def random_program(random, places=PLACES, factors=3, outcomes=3, complete=None):
    """With `complete`, each row has dear slacks and each column a box, so that an optimum exists."""
    complete = random.random() < 0.6 if complete is None else complete
    first, second, height = random.randint(0, 2), random.randint(1, 3), random.randint(1, 3)

    def number(low=-3, high=3):
        return Fraction(random.randint(low, high))

    def ends():
        shapes = (
            [(0, 4), (-2, 3)] if complete else [(0, None)] * 3 + [(0, 4), (None, None), (1, None), (None, 2)]
        )
        return [None if end is None else Fraction(end) for end in random.choice(shapes)]

    columns = [Column(f"z{j}", *ends()) for j in range(first + second)]
    table = [[number() for _ in range(first + second + 1)] for _ in range(height + 1)]
    spots = {
        "rhs": [(i, -1) for i in range(1, height + 1)],
        "technology": [(i, j) for i in range(1, height + 1) for j in range(first)],
        "cost": [(0, j) for j in range(first, first + second)],
        "matrix": [(i, j) for i in range(1, height + 1) for j in range(first, first + second)],
        "first cost": [(0, j) for j in (*range(first), -1)],
    }
    open_spots = [spot for place in places for spot in spots[place]]
    random.shuffle(open_spots)
    laws, entries = [], 0
    while open_spots and len(laws) < factors:
        size = min(len(open_spots), random.choice([1, 1, 1, 2]))
        values = sorted({tuple(number(-4, 4) for _ in range(size)) for _ in range(outcomes)})
        weights = [number(1, 4) for _ in values]
        laws.append(Finite(tuple(weight / sum(weights) for weight in weights), tuple(values)))
        for _ in range(size):
            i, j = open_spots.pop()
            table[i][j], entries = Entry(entries), entries + 1
    maximize = random.random() < 0.2
    objective, rows = [(j, a) for j, a in enumerate(table[0][:-1]) if a != 0], []
    for i, line in enumerate(table[1:]):
        terms = [(j, a) for j, a in enumerate(line[:-1]) if a != 0]
        for sign in (1, -1) if complete else ():
            terms.append((len(columns), Fraction(sign)))
            objective.append((len(columns), number(3, 9) * (-1 if maximize else 1)))
            columns.append(Column(f"z{len(columns)}", Fraction(0), None))
        low, high = random.choice([(0, None), (None, 0), (0, 0), (0, 2)])
        rows.append(
            Row(f"r{i}", tuple(terms), line[-1], *(e if e is None else Fraction(e) for e in (low, high)))
        )
    if first and random.random() < 0.5:
        rows.append(
            Row("budget", tuple((j, Fraction(1)) for j in range(first)), number(2, 5), None, Fraction(0))
        )
    return StochasticProgram(
        tuple(columns), first, tuple(rows), tuple(objective), tuple(laws), table[0][-1], maximize
    )


def extensive(program, decision=None):
    """The status and the optimum, with the first stage fixed if a decision is given."""
    first, second = program.first_stage, len(program.columns) - program.first_stage
    choices = [list(zip(law.weights, law.outcomes, strict=True)) for law in program.factors]
    scenarios = list(product(*choices))
    total = prod(sum(law.weights) for law in program.factors)
    size, sign = first + second * len(scenarios), -1 if program.maximize else 1
    cost, constant, matrix, sides = [Fraction(0)] * size, Fraction(0), [], []
    for s, scenario in enumerate(scenarios):
        chance = Fraction(prod(weight for weight, _ in scenario)) / total
        values = [value for _, outcome in scenario for value in outcome]
        assert len(values) == sum(map(width, program.factors))

        def value(a, values=values):
            return values[a.number] if isinstance(a, Entry) else a

        constant += chance * value(program.constant)
        for j, a in program.objective:
            cost[j + s * second * (j >= first)] += sign * chance * value(a)
        for row in program.rows:
            line = [Fraction(0)] * size
            for j, a in row.terms:
                line[j + s * second * (j >= first)] += value(a)
            for way, end in ((1, row.high), (-1, row.low)):
                if end is not None:
                    matrix.append([way * a for a in line])
                    sides.append(way * (end + value(row.rhs)))
    bounds = [(column.low, column.high) for column in program.columns]
    fixed = bounds[:first] if decision is None else [(x, x) for x in decision.values()]
    solution = linprog(cost, matrix, sides, None, None, fixed + bounds[first:] * len(scenarios))
    if solution.status != "optimal":
        return solution.status, None
    return "bounded", sign * solution.objective + constant
