"""What a technician can ask of a running station. Each command takes the app and returns data."""


class Refused(Exception):
    """The message says why, and what to do instead."""


def require(holds: object, why_not: str) -> None:
    if not holds:
        raise Refused(why_not)


def whole(value: object, low: int, high: int, what: str) -> int:
    if type(value) is not int or not low <= value <= high:
        raise Refused("%s must be a whole number from %d to %d" % (what, low, high))
    return value
