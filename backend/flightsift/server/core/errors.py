"""Errors whose message is meant for the person using Flightsift."""


class FlightsiftError(Exception):
    """A request that cannot be carried out, and why."""


class NotFoundError(FlightsiftError):
    pass


class SignedOutError(FlightsiftError):
    pass


class TooManyError(FlightsiftError):
    pass


class ForbiddenError(FlightsiftError):
    pass
