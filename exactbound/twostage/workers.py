"""Sharing nodes out to an executor. The batches never depend on it, so neither does the certificate."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from flint import fmpq

from exactbound.deadline import Deadline, OutOfTime
from exactbound.twostage.nodes import Node
from exactbound.twostage.recourse import Solution, solve_nodes
from exactbound.twostage.standard import Side, Standard

_BATCH = 12_000  # nonzeros: enough to pay for a cold start and a message


@dataclass(frozen=True)
class Workers:
    executor: Executor | None
    deadline: Deadline

    def solve(
        self, standard: Standard, decision: Sequence[fmpq], side: Side, nodes: Sequence[Node]
    ) -> list[Solution]:
        size = max(16, _BATCH // (standard.size + 20))
        batches = [nodes[start : start + size] for start in range(0, len(nodes), size)]
        if self.executor is None or len(batches) < 2:
            solved = (solve_nodes(standard, decision, side, b, self.deadline.remaining()) for b in batches)
            return [solution for batch in solved for solution in batch]
        futures = []
        try:
            for batch in batches:
                seconds = self.deadline.remaining()
                futures.append(self.executor.submit(solve_nodes, standard, decision, side, batch, seconds))
            return [solution for future in futures for solution in future.result(self.deadline.remaining())]
        except TimeoutError:
            raise OutOfTime("the time limit passed before a proof was found") from None
        finally:
            for future in futures:
                future.cancel()
