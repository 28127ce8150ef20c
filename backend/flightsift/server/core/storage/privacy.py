"""What the user behind a database session may see. With no Access, as in a worker, it sees all."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import Session, object_session

_KEY = "access"
WITHHELD = "withheld"


@dataclass(frozen=True)
class Access:
    """What a user may see, as sets of fleet ids. With `member_of` None, it is every fleet.

    Of their de-identified fleets, `withheld` are those whose details this user may not see, and
    `guarded` those that a gatekeeper may. `revealed` collects the ones that were seen.
    """

    user_id: int | None = None
    member_of: frozenset[int] | None = None
    withheld: frozenset[int] = frozenset()
    guarded: frozenset[int] = frozenset()
    revealed: set[int] = field(default_factory=set)
    username: str | None = None
    role: str | None = None
    address: str = ""

    @property
    def unlimited(self) -> bool:
        return self.member_of is None and not self.withheld

    @property
    def answers_for_all(self) -> bool:
        """Whether this user could gain nothing by steering other fleets' files."""
        return self.unlimited or self.role == "administrator"

    def identifies(self, fleet_id: int) -> bool:
        is_member = self.member_of is None or fleet_id in self.member_of
        return is_member and fleet_id not in self.withheld


def grant(db: Session, access: Access) -> None:
    db.info[_KEY] = access


def access_of(db: Session | None) -> Access:
    return db.info.get(_KEY, Access()) if db else Access()


def is_withheld(row: object, fleet_id: int | None) -> bool:
    """Whether a row's day, time and file must be hidden. Showing them counts as a reveal."""
    access = access_of(object_session(row))
    if fleet_id in access.guarded:
        access.revealed.add(fleet_id or 0)
    return fleet_id is not None and not access.identifies(fleet_id)


def guarded(column: str, instead: Callable[[Any], Any] = lambda _: None) -> Any:
    """An attribute for the column mapped as `_column`, which a row that is `withheld` gives only
    through `instead`. In queries it is the column itself."""

    def read(row: Any) -> Any:
        value = getattr(row, f"_{column}")
        return instead(value) if row.withheld else value

    def write(row: Any, value: Any) -> None:
        setattr(row, f"_{column}", value)

    read.__name__ = column
    return hybrid_property(read, write, expr=lambda table: getattr(table, f"_{column}"))


class MonthOnly(datetime):
    """The start of a month, which stands in for a moment in it."""


def month_of(moment: datetime | None) -> MonthOnly | None:
    return MonthOnly(moment.year, moment.month, 1, tzinfo=moment.tzinfo) if moment else None
