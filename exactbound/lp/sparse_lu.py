"""Sparse LU factorization over the rationals."""

import heapq
from collections.abc import Mapping

from flint import fmpq

from exactbound.deadline import Deadline
from exactbound.lp.system import ZERO, Vector, subtract

_THRIFTY_BITS = 400  # of a pivot
_THRIFTY_FILL = 3  # multiplications for each nonzero


class TooCostly(Exception):
    """A thrifty factorization met long numbers or much fill."""


class SparseLU:
    """Gaussian elimination that pivots in the sparsest column, after the singletons.

    A singular matrix is factored as far as it goes: see `dependent` and `uncovered`.
    """

    def __init__(self, columns: Mapping[int, Vector], height: int, deadline: Deadline, thrifty: bool) -> None:
        self.pivots: list[tuple[int, int, fmpq, Vector]] = []  # row, column, entry, the rest of the row
        self.eliminations: list[tuple[int, Vector]] = []  # pivot row, and its multiple in each other row
        self.dependent: list[int] = []
        rows: dict[int, Vector] = {i: {} for i in range(height)}
        for j, column in columns.items():
            for i, entry in column.items():
                rows[i][j] = entry
        pattern = {j: set(column) for j, column in columns.items()}
        self._take_singleton_columns(rows, pattern)
        queue = [(len(members), j) for j, members in pattern.items()]
        heapq.heapify(queue)
        singletons = [i for i, row in rows.items() if len(row) == 1]
        allowance = 2000 + _THRIFTY_FILL * sum(map(len, columns.values()))
        while pattern:
            if singletons and queue[0][0] > 1:
                i = singletons.pop()
                if len(rows.get(i, ())) != 1:
                    continue
                (j,) = rows[i]
            else:
                count, j = heapq.heappop(queue)
                if j not in pattern or count != len(pattern[j]):
                    continue
                if not count:
                    self.dependent.append(j)
                    del pattern[j]
                    continue
                i = min(pattern[j], key=lambda i: len(rows[i])) if count > 1 else min(pattern[j])
            row, others = rows.pop(i), pattern.pop(j)
            pivot = row.pop(j)
            others.remove(i)
            if others and row:
                deadline.check()
                allowance -= len(others) * len(row)
                if thrifty and (allowance < 0 or pivot.height_bits() > _THRIFTY_BITS):
                    raise TooCostly
            multiples = {}
            for k in others:
                target = rows[k]
                multiples[k] = multiple = target.pop(j) / pivot
                for c, entry in row.items():
                    if c not in target:
                        target[c] = -multiple * entry
                        pattern[c].add(k)
                    elif difference := target[c] - multiple * entry:
                        target[c] = difference
                    else:
                        del target[c]
                        pattern[c].remove(k)
                if len(target) == 1:
                    singletons.append(k)
            for c in row:
                pattern[c].remove(i)
                heapq.heappush(queue, (len(pattern[c]), c))
            self.pivots.append((i, j, pivot, row))
            if multiples:
                self.eliminations.append((i, multiples))
        self.uncovered = list(rows)

    def _take_singleton_columns(self, rows: dict[int, Vector], pattern: dict[int, set[int]]) -> None:
        """These are most of a typical basis, and need neither arithmetic nor a queue by size."""
        singletons = [j for j, members in pattern.items() if len(members) == 1]
        for j in singletons:
            if pattern[j]:
                (i,) = pattern.pop(j)
                row = rows.pop(i)
                self.pivots.append((i, j, row.pop(j), row))
                for c in row:
                    members = pattern[c]
                    members.remove(i)
                    if len(members) == 1:
                        singletons.append(c)

    def solve(self, column: Vector) -> Vector:
        rest = dict(column)
        for i, multiples in self.eliminations:
            if value := rest.get(i):
                subtract(rest, value, multiples)
        solution: Vector = {}
        for i, j, pivot, row in reversed(self.pivots):
            value = rest.get(i, ZERO)
            for c, entry in row.items():
                if c in solution:
                    value -= entry * solution[c]
            if value:
                solution[j] = value / pivot
        return solution

    def solve_transposed(self, costs: Vector) -> Vector:
        rest = dict(costs)
        prices: Vector = {}
        for i, j, pivot, row in self.pivots:
            if value := rest.get(j):
                prices[i] = value = value / pivot
                subtract(rest, value, row)
        for i, multiples in reversed(self.eliminations):
            value = prices.pop(i, ZERO)
            for k, multiple in multiples.items():
                if k in prices:
                    value -= multiple * prices[k]
            if value:
                prices[i] = value
        return prices
