"""Expressions, problems and laws, as immutable data."""
