"""Accounts in the API."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.server.core.accounts.models import Role
from flightsift.server.core.schemas import Id, Name, Schema


class Credentials(BaseModel):
    username: Name
    password: str = Field(max_length=1000)
    code: Name = Field(default="", description="A one-time or a recovery code, if those are on.")


class UserOut(Schema):
    id: int
    username: str
    is_administrator: bool
    role: Role
    active: bool
    fleet_ids: list[int] | None = Field(description="Null for every fleet.")
    by_provider: bool = Field(description="Whether they sign in through OpenID Connect.")
    one_time_codes: bool


class SessionOut(Schema):
    user: UserOut
    csrf_token: str = Field(description="Send as X-CSRF-Token with every request but GET.")


class Rights(BaseModel):
    role: Role
    all_fleets: bool = False
    fleet_ids: list[Id] = Field(default_factory=list, max_length=1000)


class InvitationIn(Rights):
    username: Name


class UserChange(Rights):
    active: bool = True


class LinkOut(Schema):
    """A link that sets a user's password.

    It works once within seven days, and is shown only now.
    """

    user: UserOut
    link: str


class CurrentPasswordIn(BaseModel):
    current: str = Field(max_length=1000)


class PasswordIn(CurrentPasswordIn):
    password: str = Field(max_length=1000)


class CodeIn(BaseModel):
    code: Name


class TurningOffIn(CurrentPasswordIn, CodeIn):
    """The password, and a one-time or a recovery code, to turn one-time codes off."""


class AuthenticatorOut(Schema):
    address: str = Field(description="An otpauth: address, for an authenticator app.")


class RecoveryCodesOut(Schema):
    recovery_codes: list[str] = Field(description="Each works once. They are shown only now.")


class GroupIn(Rights):
    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]


class GroupOut(Schema):
    id: int
    name: str
    role: Role
    fleet_id: int | None = Field(description="Null for every fleet.")


class TokenIn(BaseModel):
    name: Name = Field(min_length=1)
    days: int = Field(default=365, ge=1, le=3650)


class TokenOut(Schema):
    id: str
    name: str
    expires_at: datetime


class NewTokenOut(TokenOut):
    token: str = Field(description="Send as `Authorization: Bearer TOKEN`. It is shown only now.")
