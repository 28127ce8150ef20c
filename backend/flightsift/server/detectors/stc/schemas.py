"""A fleet's monitored parameters in the API."""

from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.server.core.schemas import Schema


class MonitoredIn(BaseModel):
    parameters: list[Annotated[str, StringConstraints(max_length=500)]] = Field(max_length=100)


class MonitorableOut(Schema):
    key: str
    label: str
    monitored: bool


class MonitoredOut(Schema):
    """A fleet's monitored parameters. `chosen` is false while the defaults apply."""

    chosen: bool
    parameters: list[MonitorableOut]
