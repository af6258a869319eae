"""Theorems in mathematical notation, worded from the statement and the claim that the checker verified.

`source` is always a phrase that says where the statement is stored, for what is too long to print.
"""
