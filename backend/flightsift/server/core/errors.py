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


class ConflictError(FlightsiftError):
    """A change that its sender must look at again. The answer holds the `details` too."""

    def __init__(self, message: str, **details: object) -> None:
        super().__init__(message)
        self.details = details
