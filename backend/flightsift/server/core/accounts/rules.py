"""The roles that may use each route, and its action in the audit log.

Unlisted routes are refused.
"""

import re
from dataclasses import dataclass
from itertools import product

from flightsift.server.core.accounts.models import Role

EVERYONE = frozenset(Role)
PILOTS = frozenset({Role.PILOT})
READERS = EVERYONE - PILOTS
STAFF = READERS - {Role.VIEWER}
GATEKEEPERS = frozenset({Role.GATEKEEPER})
OVERSEERS = frozenset({Role.ADMINISTRATOR, Role.GATEKEEPER})
ADMINISTRATORS = frozenset({Role.ADMINISTRATOR})
# The routes that need no sign-in.
OPEN = (
    *("GET /healthz", "GET /readyz", "POST /api/v1/session"),
    *("GET /sign-in/provider", "GET /sign-in/return"),
    *("GET /sign-in", "POST /sign-in", "GET /setup", "POST /setup"),
    *("GET /welcome", "POST /welcome", "GET /reply", "POST /reply"),
)


@dataclass(frozen=True)
class Rule:
    roles: frozenset[Role]
    action: str | None = None


# "~" stands for /api/v1, and "{}" for one part of a path.
_TABLE: dict[tuple[Rule, str], str] = {
    (Rule(EVERYONE), "GET"): "/ /account ~/session ~/account/tokens",
    (Rule(EVERYONE), "DELETE"): "~/session",
    (Rule(PILOTS), "GET"): "/my-flights /my-flights/{} ~/my-flights",
    (Rule(READERS), "GET"): """
        /queue /flights /flights/{} /flights/{}/replay /flights/{}/debrief /cohorts /cohorts/{}
        /fleets /fleets/{}/limits /aircraft/{} /baselines /baselines/{}
        /flights/{}/chart /flights/{}/scene /metrics
        /trends /measurements /report ~/docs ~/openapi.json
        ~/status ~/overview ~/fleets ~/aircraft ~/flights ~/flights/{}
        ~/flights/{}/samples ~/flights/{}/case
        ~/approaches/{}/similar
        ~/cohorts ~/cohorts/{}/analysis ~/analyses/{}
        ~/queue ~/cases ~/reviews ~/detectors ~/filters ~/baselines ~/baselines/{}
        ~/fleets/{}/profile
        ~/flights/{}/results ~/events ~/measurements ~/trends ~/distribution
        ~/fleets/{}/profile/proposals ~/flights/{}/episodes /fleets/{}/triage ~/fleets/{}/triage
        ~/fleets/{}/normal-kinds/preview /spot-check ~/fleets/{}/spot-checks
        /compare ~/comparison ~/trace-sets /map /map/ground /map/tiles/{}/{}/{} /map/elevations
        ~/weather ~/flights/{}/weather ~/aircraft/{}/maintenance ~/flights/{}/crew-requests
        /indicators ~/indicators /actions /actions/{} ~/actions ~/actions/{}
        /programme ~/fleets/{}/programme /search ~/search
        ~/terrain ~/airspace ~/areas ~/fleets/{}/areas
    """,
    (Rule(READERS, "download"), "GET"): """
        ~/exports/flights.csv
        ~/exports/cases.csv ~/exports/queue.csv ~/exports/reviews.csv ~/exports/events.csv
        ~/exports/measurements.csv ~/exports/trends.csv
        ~/exports/cohorts.csv ~/exports/aircraft.csv ~/exports/baselines.csv ~/flights/{}/export.csv
        ~/flights/{}/export.parquet ~/flights/{}/export.kml ~/flights/{}/export.fdr
        ~/exports/search.csv
    """,
    (Rule(READERS), "POST"): "~/filters ~/trace-sets",
    (Rule(READERS), "DELETE"): "~/filters/{} ~/trace-sets/{}",
    (Rule(EVERYONE, "password"), "PUT"): "~/account/password ~/account/one-time-codes",
    (Rule(EVERYONE, "password"), "POST"): "~/account/one-time-codes ~/account/one-time-codes/end",
    (Rule(EVERYONE, "token"), "POST"): "~/account/tokens",
    (Rule(EVERYONE, "token"), "DELETE"): "~/account/tokens/{}",
    (Rule(STAFF), "GET"): """
        /upload /uploads/{}/mapping ~/uploads ~/uploads/{} ~/uploads/{}/preview ~/mappings
        ~/mappings/{} /deleted ~/deletions
        /uploads/{}/delete /flights/{}/delete /aircraft/{}/delete /fleets/{}/delete
        ~/uploads/{}/deletion ~/flights/{}/deletion ~/aircraft/{}/deletion ~/fleets/{}/deletion
        /flights/{}/correct /weather /terrain /airspace /airspace/areas
    """,
    (Rule(STAFF, "download"), "GET"): "~/uploads/{}/original ~/exports/uploads.csv",
    (Rule(STAFF), "POST"): """
        /uploads/{}/mapping ~/uploads ~/uploads/{}/preview
        ~/fleets/{}/analysis
    """,
    (Rule(STAFF, "verdict"), "POST"): """
        ~/flights/{}/reviews ~/flights/{}/marks ~/cases ~/flights/{}/spot-check
    """,
    (Rule(STAFF, "settings"), "POST"): """
        ~/fleets/{}/baselines ~/fleets/{}/normal-kinds ~/fleets/{}/indicators ~/areas
    """,
    (Rule(STAFF, "settings"), "PUT"): """
        ~/fleets/{}/profile ~/flights/{}/airport
        ~/uploads/{}/mapping ~/uploads/{}/layout ~/uploads/{}/answers
        ~/fleets/{}/sensitivity ~/fleets/{}/areas ~/areas/{}
    """,
    (Rule(STAFF, "settings"), "PATCH"): "~/fleets/{} ~/aircraft/{} ~/indicators/{}",
    (Rule(STAFF, "settings"), "DELETE"): "~/normal-kinds/{} ~/indicators/{}",
    (Rule(STAFF, "correction"), "PATCH"): "~/flights/{} ~/approaches/{}",
    (Rule(STAFF, "correction"), "POST"): "~/aircraft/{}/merge",
    (Rule(STAFF, "deletion"), "DELETE"): """
        ~/uploads/{} ~/flights/{} ~/aircraft/{} ~/fleets/{} ~/fleets/{}/weather/{}
        ~/terrain/{} ~/airspace/{} ~/areas/{}
    """,
    (Rule(STAFF, "undo"), "POST"): "~/deletions/{}/undo",
    (Rule(STAFF, "import"), "POST"): "~/weather ~/work-log ~/terrain ~/airspace",
    (Rule(STAFF, "maintenance"), "POST"): "~/aircraft/{}/work-log",
    (Rule(STAFF, "maintenance"), "PATCH"): "~/work-log/{}",
    (Rule(STAFF, "maintenance"), "DELETE"): "~/work-log/{}",
    (Rule(STAFF, "crew"), "POST"): "~/flights/{}/crew-requests",
    (Rule(STAFF, "crew"), "DELETE"): "~/crew-requests/{}",
    (Rule(STAFF, "action"), "POST"): "~/fleets/{}/actions ~/flights/{}/actions",
    (Rule(STAFF, "action"), "PUT"): "~/actions/{}",
    (Rule(STAFF, "action"), "DELETE"): "~/actions/{} ~/flights/{}/actions/{}",
    (Rule(GATEKEEPERS), "GET"): "~/roster",
    (Rule(GATEKEEPERS, "reveal"), "GET"): """
        /crew ~/roster/doubts ~/flights/{}/crew ~/crew-requests ~/pilots
    """,
    (Rule(GATEKEEPERS, "import"), "POST"): "~/roster",
    (Rule(GATEKEEPERS, "deletion"), "DELETE"): "~/roster",
    (Rule(GATEKEEPERS, "crew"), "POST"): "~/crew-requests/{}/links",
    (Rule(GATEKEEPERS, "crew"), "PUT"): "~/flights/{}/crew ~/pilots/{}",
    (Rule(GATEKEEPERS, "settings"), "DELETE"): "~/fleets/{}/protection",
    (Rule(OVERSEERS), "GET"): "/audit ~/audit",
    (Rule(OVERSEERS, "download"), "GET"): "~/exports/audit.csv",
    (Rule(ADMINISTRATORS), "GET"): """
        /users /fleets/{}/settings /system ~/users ~/fleets/{}/targets ~/system ~/groups
        ~/targets
    """,
    (Rule(ADMINISTRATORS, "users"), "POST"): "~/users ~/users/{}/reset ~/groups",
    (Rule(ADMINISTRATORS, "users"), "DELETE"): "~/users/{}/one-time-codes ~/groups/{}",
    (Rule(ADMINISTRATORS, "users"), "PUT"): "~/users/{}",
    (Rule(ADMINISTRATORS, "settings"), "POST"): """
        ~/fleets/{}/targets ~/targets ~/targets/{}/retry ~/jobs/{}/retry
    """,
    (Rule(ADMINISTRATORS), "POST"): "~/system/survey",
    (Rule(ADMINISTRATORS, "settings"), "PUT"): "~/runways ~/fleets/{}/protection",
    (Rule(ADMINISTRATORS, "settings"), "DELETE"): "~/demo ~/targets/{}",
}
RULES: dict[str, Rule] = {}
_PATTERNS: list[tuple[re.Pattern[str], Rule]] = []


def allow(rule: Rule, methods: str, paths: str) -> None:
    """Apply an access rule to every combination of the given HTTP methods and paths.

    Both lists are separated by spaces. In a path, "~" stands for /api/v1 and "{}" for any one
    segment.
    """
    for method, path in product(methods.split(), paths.replace("~", "/api/v1").split()):
        RULES[route := f"{method} {path}"] = rule
        _PATTERNS.append((re.compile(re.escape(route).replace(r"\{\}", "[^/]+")), rule))


for (_rule, _method), _paths in _TABLE.items():
    allow(_rule, _method, _paths)


def rule_for(method: str, path: str) -> Rule | None:
    """Return the access rule for an HTTP method and path, or None if the route has no rule."""
    route = f"{'GET' if method == 'HEAD' else method} {path}"
    matching = (rule for pattern, rule in _PATTERNS if pattern.fullmatch(route))
    return RULES.get(route) or next(matching, None)


def allows(role: str, method: str, path: str) -> bool:
    """Whether a role may use an HTTP method on a path."""
    rule = rule_for(method, path)
    return rule is not None and role in rule.roles
