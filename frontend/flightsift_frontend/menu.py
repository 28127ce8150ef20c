"""The menu: five entries, and the settings apart. An entry with several pages gets tabs."""

from dataclasses import dataclass

from flightsift.server.core.accounts.models import Role
from flightsift.server.core.accounts.rules import allows


@dataclass(frozen=True)
class Entry:
    """An entry of the menu. `pages` holds each page's address and title, the default page first."""

    title: str
    pages: list[tuple[str, str]]
    apart: bool = False


# Each entry's pages, as titles by address.
_MENU = {
    "Overview": {"/": "Overview"},
    "My flights": {"/my-flights": "My flights"},
    "Review queue": {
        "/queue": "Review queue",
        "/spot-check": "Spot check",
        "/crew": "Crew",
        "/actions": "Actions",
    },
    "Flights": {"/flights": "List", "/search": "Search", "/map": "Map"},
    "Trends": {
        "/trends": "Rates",
        "/indicators": "Indicators",
        "/compare": "Compare",
        "/measurements": "Measurements",
        "/turbulence": "Turbulence",
        "/cohorts": "Cohorts",
        "/programme": "Programme",
        "/report": "Monthly report",
    },
    "Upload": {
        "/upload": "Recorder files",
        "/weather": "Weather",
        "/terrain": "Terrain",
        "/airspace": "Airspace",
    },
    "Settings": {
        "/fleets": "Fleets",
        "/baselines": "Baselines",
        "/deleted": "Recently deleted",
        "/users": "Users",
        "/audit": "Audit log",
        "/system": "System",
        "/account": "Account",
        "/api/v1/docs": "API",
    },
}
# Pages that lie under another's address.
_UNDER = {"/aircraft": "/fleets", "/streams": "/turbulence", "/uploads": "/upload"}


def menu_for(role: str) -> list[Entry]:
    """Return the menu, with only the pages that a role may open."""
    menu = []
    for title, pages in _MENU.items():
        if allowed := [page for page in pages.items() if allows(role, "GET", page[0])]:
            menu.append(Entry(title, allowed, apart=title == "Settings"))
    # A pilot's overview only leads to their flights.
    return menu[1:] if role == Role.PILOT else menu


def place_of(path: str, menu: list[Entry]) -> tuple[Entry | None, str | None]:
    """Return the menu entry that a path belongs to, and the address of its tab, if it has one."""
    first = f"/{path.split('/')[1]}"
    wanted = {path, _UNDER.get(first, first)}
    found = ((entry, href) for entry in menu for href, _ in entry.pages if href in wanted)
    entry, href = next(found, (None, None))
    # One flight's pages are neither the list nor the map.
    return entry, None if path.startswith("/flights/") else href
