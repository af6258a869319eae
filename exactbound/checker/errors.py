"""The two ways in which the checker declines."""


class InvalidCertificate(ValueError):
    """The certificate does not prove its claim."""


class LimitExceeded(ValueError):
    """The input asks for more than a stated limit allows. This says nothing about its claim."""


def require(holds: object, why: str) -> None:
    if not holds:
        raise InvalidCertificate(why)
