"""Accounts in the API."""

from pydantic import BaseModel, Field

from flightsift.web import Name, Schema


class Credentials(BaseModel):
    username: Name
    password: str = Field(max_length=1000)


class UserOut(Schema):
    id: int
    username: str
    is_administrator: bool


class SessionOut(Schema):
    user: UserOut
    csrf_token: str = Field(description="Send as X-CSRF-Token with every request but GET.")
