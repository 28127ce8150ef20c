"""Searches in the API."""

from pydantic import Field, ValidationError

from flightsift.limits.profile import Pattern
from flightsift.server.archive.flights.schemas import FlightFilter, FlightOut
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.invalid_input import explain
from flightsift.server.core.schemas import Schema


def parse_pattern(text: str | None) -> Pattern | None:
    """Parse the JSON of a pattern of conditions, or return None if there is no text."""
    try:
        return Pattern.model_validate_json(text) if text else None
    except ValidationError as error:
        cause = explain(error.errors()[0])
        raise FlightsiftError(f"The conditions cannot be used. {cause}") from None


class SearchFilter(FlightFilter):
    """The filters of GET /flights, where `airport` may also be that of departure."""

    pattern: str | None = Field(
        default=None, max_length=4000, description="Conditions, as the JSON of an event's pattern."
    )


class FoundOut(Schema):
    """A flight, with its first measurement in the range, or where the conditions first held."""

    flight: FlightOut
    at_s: float | None = None
    value: float | None = None
    summary: str = ""
    times: int | None = Field(default=None, description="How often on this flight.")


class FoundPageOut(Schema):
    """A page of search results.

    `total`, `limit` and `offset` count the flights that pass the filters. Conditions are tried on
    one page of those flights at a time, and `items` are the flights that meet the conditions.
    """

    items: list[FoundOut]
    total: int
    limit: int
    offset: int
    unsearchable: int = Field(description="Of this page: those with no samples of a parameter.")
