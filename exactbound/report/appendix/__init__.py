"""Reproducibility appendices, built from certificates alone. docs/appendix.md describes them."""
