"""Weeks and months as groups of flights."""

from datetime import date, datetime, timedelta
from typing import Any


def week_of(moment: datetime) -> str:
    """Return the ISO date of the Monday of a moment's week."""
    return (moment.date() - timedelta(moment.weekday())).isoformat()


def month_number(month: str) -> int:
    """Convert a month such as "2024-06" to a number, so that months can be subtracted."""
    return 12 * int(month[:4]) + int(month[5:7])


def is_week(period: str) -> bool:
    """Whether a period is a week, such as "2024-06-17", rather than a month, such as "2024-06"."""
    return len(period) == len("2024-06-17")


def days_of(period: str) -> tuple[date, date]:
    """Return the first day of a week or a month, and the day after its last."""
    if is_week(period):
        return (monday := date.fromisoformat(period)), monday + timedelta(7)
    first = date.fromisoformat(f"{period}-01")
    return first, (first + timedelta(31)).replace(day=1)


def filters_of(first: str, last: str) -> dict[str, Any]:
    """Return the filters of GET /flights that span the periods from `first` to `last`."""
    if is_week(first):
        return {"first_day": first, "last_day": (days_of(last)[1] - timedelta(1)).isoformat()}
    return {"month": first} if first == last else {"first_month": first, "last_month": last}


def group_of(first: str, last: str) -> dict[str, Any]:
    """Return the periods from `first` to `last` as a group for `rate_of`: a label and filters."""
    return {"label": first} | filters_of(first, last)
