"""Bounds from named laws. docs/certificates/laws.md specifies the proofs that are searched for here."""
