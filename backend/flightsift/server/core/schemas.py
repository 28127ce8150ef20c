"""What the schemas of every subject share: ids, names and paging.

Workers import this module too.
"""

from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field, StringConstraints
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

LARGEST_ID = 2**31 - 1
ItemT = TypeVar("ItemT")

Id = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, max_length=100)]
KnownMonth = Annotated[str, StringConstraints(pattern=r"^[0-9]{4}-(0[1-9]|1[0-2])$")]
Month = Annotated[str, StringConstraints(pattern=r"^([0-9]{4}-(0[1-9]|1[0-2])|unknown)$")]


class Schema(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Page(Schema, Generic[ItemT]):
    """One page of a list. `total` counts all pages."""

    items: list[ItemT]
    total: int
    limit: int
    offset: int


@dataclass(frozen=True)
class Rows(Generic[ItemT]):
    items: list[ItemT]
    total: int
    limit: int
    offset: int


def count_rows(db: Session, query: Select[Any]) -> int:
    """Count the rows that a query would return."""
    return db.scalar(select(func.count()).select_from(query.order_by(None).subquery())) or 0


class Paging(BaseModel):
    limit: int = Field(default=50, ge=1, le=500)
    offset: int = Field(default=0, ge=0, le=LARGEST_ID)

    def matching(self, *columns: Any) -> list[Any]:
        """Return `column == value` for each column whose name is a set field of this filter."""
        return [each == value for each in columns if (value := getattr(self, each.key))]

    def fetch(self, db: Session, query: Select[Any], total: int | None = None) -> Rows[Any]:
        """Run a query for the requested page, and return the rows with their total number.

        A caller that already knows the `total` can pass it, to save the count.
        """
        total = count_rows(db, query) if total is None else total
        items = db.scalars(query.limit(self.limit).offset(self.offset)).all()
        return Rows(list(items), total, self.limit, self.offset)
