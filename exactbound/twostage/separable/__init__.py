"""Policies that are sums of parts, each of a few factors: bounds of polynomial size in their number."""
