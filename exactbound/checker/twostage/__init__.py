"""Certificates of two-stage stochastic programs. docs/certificates/twostage.md specifies them."""

from .claim import verify_twostage

__all__ = ["verify_twostage"]
