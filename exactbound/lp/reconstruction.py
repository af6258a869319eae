"""The rational of small denominator that a long binary fraction approximates."""

_MARGIN = 40  # bits by which a fraction must fit better than chance would have it
_WORD = 1024  # Lehmer's trick runs Euclid's algorithm on this many leading bits


def denominator_of(approximation: int, bits: int, slack: int) -> int | None:
    """The q for which approximation / 2^bits is within 2^(slack - bits) of some p/q, if one stands out.

    Such a p/q is a convergent once 2^bits is well above q^2 times 2^slack.
    """
    # Each remainder r comes with a cofactor q such that r = q * approximation modulo 2^bits.
    a, b, s, t = 1 << bits, approximation & ((1 << bits) - 1), 0, 1
    most = (bits - slack - _MARGIN) // 2
    while t.bit_length() <= most:
        if b.bit_length() <= t.bit_length() + slack:
            return abs(t)
        shift = a.bit_length() - _WORD
        if shift > t.bit_length() + slack and (steps := _leading_steps(a >> shift, b >> shift)):
            u, v, w, z = steps
            a, b, s, t = u * a + v * b, w * a + z * b, u * s + v * t, w * s + z * t
        else:
            quotient, remainder = divmod(a, b)
            a, b, s, t = b, remainder, t, s - quotient * t
    return None


def _leading_steps(a: int, b: int) -> tuple[int, int, int, int] | None:
    """The matrix of the steps of Euclid's algorithm that the leading bits settle, by Jebelean's condition."""
    u, v, w, z = 1, 0, 0, 1
    while b:
        quotient, remainder = divmod(a, b)
        following = v - quotient * z
        if remainder < abs(following) or b - remainder < abs(following - z):
            break
        a, b, u, v, w, z = b, remainder, w, z, u - quotient * w, following
    return (u, v, w, z) if v else None
