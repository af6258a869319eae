"""Proofs of moment bounds, followed once more with the checker's own algebra so that they can be shown.

Nothing here validates: it reads certificates that the checker has accepted.
"""
