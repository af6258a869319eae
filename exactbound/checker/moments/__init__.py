"""Certificates of kind "moments". docs/certificates/moments.md specifies their proofs."""
