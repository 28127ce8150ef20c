"""What the user of a database session may see. A session with no user, as in a worker, sees all."""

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
    """What a user may see, as sets of fleet ids. If `member_of` is None, the user has every fleet.

    The user's de-identified fleets are `withheld` if the user may not see their details, and
    `guarded` if the user is a gatekeeper, who may. `revealed` collects the guarded fleets whose
    details were shown.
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
        """Whether the user is an administrator or sees everything.

        Such a user could gain nothing by redirecting other fleets' files.
        """
        return self.unlimited or self.role == "administrator"

    def identifies(self, fleet_id: int) -> bool:
        """Whether the user may see the days, times and file names of a fleet's flights."""
        is_member = self.member_of is None or fleet_id in self.member_of
        return is_member and fleet_id not in self.withheld


def grant(db: Session, access: Access) -> None:
    """Attach a user's access rights to a database session."""
    db.info[_KEY] = access


def access_of(db: Session | None) -> Access:
    """Return the access rights of a database session's user. With no user, access is unlimited."""
    return db.info.get(_KEY, Access()) if db else Access()


def is_withheld(row: object, fleet_id: int | None) -> bool:
    """Whether a row's day, time and file name must be hidden from the database session's user.

    If a gatekeeper may see them, the call notes a reveal for the audit log.
    """
    access = access_of(object_session(row))
    if fleet_id in access.guarded:
        access.revealed.add(fleet_id or 0)
    return fleet_id is not None and not access.identifies(fleet_id)


def guarded(column: str, instead: Callable[[Any], Any] = lambda _: None) -> Any:
    """Declare a model attribute that hides the column mapped as `_<column>` on de-identified rows.

    On a row that is `withheld`, the attribute gives `instead(value)`. In queries it is the column
    itself.
    """

    def read(row: Any) -> Any:
        value = getattr(row, f"_{column}")
        return instead(value) if row.withheld else value

    def write(row: Any, value: Any) -> None:
        setattr(row, f"_{column}", value)

    read.__name__ = column
    return hybrid_property(read, write, expr=lambda table: getattr(table, f"_{column}"))


class MonthOnly(datetime):
    """The start of a month, shown in place of a withheld moment in that month."""


def month_of(moment: datetime | None) -> MonthOnly | None:
    """Return the start of a moment's month, to show in place of a withheld date."""
    return MonthOnly(moment.year, moment.month, 1, tzinfo=moment.tzinfo) if moment else None
