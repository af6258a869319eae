"""Proved bounds on the optimum of a two-stage stochastic linear program."""

from exactbound.twostage.arrays import Scenarios
from exactbound.twostage.bracket import Bracket
from exactbound.twostage.model import Model, read

__all__ = ["Bracket", "Model", "Scenarios", "read"]
