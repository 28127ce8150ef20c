"""Errors whose message is meant for the person using Flightsift."""


class FlightsiftError(Exception):
    """A request that cannot be carried out, and why."""


class NotFoundError(FlightsiftError):
    """The thing that was asked for does not exist, or lies outside the user's fleets."""


class SignedOutError(FlightsiftError):
    """The request has no valid sign-in."""


class TooManyError(FlightsiftError):
    """Too many attempts were made in a short time."""


class ForbiddenError(FlightsiftError):
    """The user may not do this."""


class ConflictError(FlightsiftError):
    """A change that its sender must confirm or reconsider. The response includes the `details`."""

    def __init__(self, message: str, **details: object) -> None:
        super().__init__(message)
        self.details = details
