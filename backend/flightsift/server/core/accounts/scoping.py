"""Confine a user's database session to the user's fleets.

Every query gets a condition for each table that belongs to a fleet, so no route can find a row of
another fleet. Uploads have a rule of their own, in their service.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from sqlalchemy import event, select
from sqlalchemy.orm import ORMExecuteState, Session, with_loader_criteria

from flightsift.server.core.accounts.models import Role, User
from flightsift.server.core.storage.database import Base
from flightsift.server.core.storage.privacy import Access, access_of, grant

_EXEMPT = ("uploads", "memberships")


def confine(db: Session, user: User, address: str = "") -> None:
    """Limit a database session to a user's fleets, and note which fleets' details are withheld."""
    fleets = Base.metadata.tables["fleets"]
    protected = frozenset(db.scalars(select(fleets.c.id).where(fleets.c.deidentified)))
    fleet_ids, keeper = user.fleet_ids, user.role == Role.GATEKEEPER
    member_of = None if fleet_ids is None else frozenset(fleet_ids)
    protected = protected if member_of is None else protected & member_of
    if user.role == Role.PILOT:
        # Pilots reach only their own flights. A reveal in the audit log would say who flew them.
        protected = frozenset()
    withheld, guarded = (frozenset(), protected) if keeper else (protected, frozenset())
    access = Access(
        user.id,
        member_of,
        withheld,
        guarded,
        username=user.username,
        role=user.role,
        address=address,
    )
    grant(db, access)
    if options := _criteria(member_of, withheld):

        @event.listens_for(db, "do_orm_execute")
        def add_criteria(state: ORMExecuteState) -> None:
            followed = state.is_column_load or state.is_relationship_load
            if state.is_select and not followed and access_of(db) is access:
                state.statement = state.statement.options(*options)


@contextmanager
def unconfined(db: Session) -> Iterator[None]:
    """Lift a database session's access limits within a `with` block.

    A change that the user is allowed to make can then reach dependent rows in other fleets.
    """
    access = access_of(db)
    grant(db, Access())
    try:
        yield
    finally:
        grant(db, access)


@lru_cache(maxsize=256)
def _criteria(member_of: frozenset[int] | None, withheld: frozenset[int]) -> tuple[Any, ...]:
    """Return the query options that hide other fleets' rows.

    The options are cached, since building them takes milliseconds. So every table must be declared
    before the first call.
    """
    classes = {mapper.class_.__tablename__: mapper.class_ for mapper in Base.registry.mappers}
    conditions = _of_fleets(classes, sorted(member_of)) if member_of is not None else []
    for table in classes.values() if withheld else ():
        if getattr(table, "tells_the_day", False):
            conditions.append((table, table.fleet_id.not_in(withheld)))
    return tuple(
        with_loader_criteria(table, condition, include_aliases=True, propagate_to_loaders=False)
        for table, condition in conditions
    )


def _of_fleets(classes: dict[str, Any], fleet_ids: list[int]) -> list[tuple[Any, Any]]:
    def ids(name: str, column: str, among: Any) -> Any:
        table = Base.metadata.tables[name].alias()
        return select(table.c.id).where(table.c[column].in_(among))

    aircraft = ids("aircraft", "fleet_id", fleet_ids)
    flights = ids("flights", "aircraft_id", aircraft)
    owners = {
        "fleet_id": fleet_ids,
        "flight_id": flights,
        "aircraft_id": aircraft,
        "approach_id": ids("approaches", "flight_id", flights),
        "cohort_id": ids("cohorts", "fleet_id", fleet_ids),
    }
    conditions = [(classes["fleets"], classes["fleets"].id.in_(fleet_ids))]
    for name, table in classes.items():
        owner = next((column for column in owners if column in table.__table__.columns), None)
        if owner and name not in _EXEMPT:
            conditions.append((table, getattr(table, owner).in_(owners[owner])))
    return conditions
