"""The choices that every detector is given. Its own are a model that extends this one."""

from typing import Literal

from pydantic import BaseModel, Field


class CommonChoices(BaseModel):
    ignore: list[str] = Field(default_factory=list)
    learn_from: Literal["earliest", "latest"] = Field(
        default="earliest",
        description="Which flights, if there are more than are needed. Not for landing sensors.",
    )
