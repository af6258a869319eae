"""Exact, certified bounds on expectations and probabilities."""

__version__ = "0.1.0"
