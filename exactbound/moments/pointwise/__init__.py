"""The search for pointwise proofs: how low a function goes on a cell, where, and why no lower."""
