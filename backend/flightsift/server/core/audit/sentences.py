"""Say in a sentence what a request did, for the audit log."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from sqlalchemy.orm import Session

from flightsift.server.core.changes.merging import Path
from flightsift.server.core.field_words import in_words, label_of, name_of

# The fields whose values are never logged: secrets, and free text that may name a crew.
LEFT_OUT = {"password", "current", "code", "note", "comment", "address", "tags", "add_tag", "text"}
LEFT_OUT |= {"question", "crew_code", "duty_id", "title"}
# Administrators read the log too, and days are withheld from them.
LEFT_OUT |= {"started_at", "day", "first_day", "last_day", "upload_id", "batch", "at"}
# These fields say nothing to a reader.
_UNSAID = {"finding_id", "finding_ids", "approach_id", "episode", "edition", "only_if_open"}
# These are in the sentence's opening already.
_UNSAID |= {"into_id", "flight_ids"}
# The service names these.
_UNSAID |= {"area_ids"}
_MOST_FACTS = 12
_LONGEST_VALUE = 200

# By method and path, without /api/v1. {0} is what the path's first id names, and {1} its second.
SENTENCES = {
    "PUT /account/password": "Changed their password",
    "POST /account/one-time-codes": "Began to set up one-time codes",
    "PUT /account/one-time-codes": "Turned their one-time codes on",
    "POST /account/one-time-codes/end": "Turned their one-time codes off",
    "POST /account/tokens": "Made an API token",
    "DELETE /account/tokens/{}": "Revoked an API token",
    "POST /users": "Invited a user",
    "PUT /users/{}": "Changed the rights of {0}",
    "POST /users/{}/reset": "Made a link that sets the password of {0}",
    "DELETE /users/{}/one-time-codes": "Turned off the one-time codes of {0}",
    "POST /groups": "Gave a group a role",
    "DELETE /groups/{}": "Took a role from a group",
    "POST /flights/{}/reviews": "Gave a verdict on {0}",
    "POST /flights/{}/marks": "Marked a stretch of {0}",
    "POST /flights/{}/spot-check": "Answered a spot check of {0}",
    "POST /cases": "Worked on {flight_ids}",
    "PATCH /fleets/{}": "Renamed {0}",
    "PUT /fleets/{}/protection": "Changed the protection of {0}",
    "DELETE /fleets/{}/protection": "Lifted the de-identification of {0}",
    "PUT /fleets/{}/profile": "Saved the limits of {0}",
    "PUT /fleets/{}/sensitivity": "Chose how much of {0} reaches the queue",
    "POST /fleets/{}/baselines": "Asked for a new baseline of {0}",
    "POST /fleets/{}/normal-kinds": "Called a kind of episode normal for {0}",
    "DELETE /normal-kinds/{}": "Took back that a kind of episode is normal",
    "POST /fleets/{}/targets": "Added an address for the notifications of {0}",
    "POST /targets": "Added a default address for notifications",
    "POST /targets/{}/retry": "Had the notifications to an address sent again",
    "DELETE /targets/{}": "Removed an address for notifications",
    "PATCH /aircraft/{}": "Changed the aircraft {0}",
    "POST /aircraft/{}/merge": "Merged {0} into {into_id}",
    "PATCH /flights/{}": "Corrected {0}",
    "PATCH /approaches/{}": "Corrected {0}",
    "PUT /flights/{}/airport": "Said where {0} landed",
    "PUT /uploads/{}/mapping": "Saved a mapping for {0}",
    "PUT /uploads/{}/layout": "Saved a layout for {0}",
    "PUT /uploads/{}/answers": "Answered a question about {0}",
    "PUT /runways": "Imported a runway list",
    "DELETE /uploads/{}": "Deleted {0}",
    "DELETE /flights/{}": "Deleted {0}",
    "DELETE /aircraft/{}": "Deleted the aircraft {0}",
    "DELETE /fleets/{}": "Deleted the fleet {0}",
    "POST /deletions/{}/undo": "Undid {0}",
    "DELETE /demo": "Removed the demo",
    "POST /jobs/{}/retry": "Had {0} tried again",
    "POST /weather": "Imported weather reports",
    "DELETE /fleets/{}/weather/{}": "Removed the weather reports of {1} from {0}",
    "POST /terrain": "Imported terrain",
    "DELETE /terrain/{}": "Removed terrain",
    "POST /airspace": "Imported airspace",
    "DELETE /airspace/{}": "Removed airspace",
    "POST /areas": "Drew an area",
    "PUT /areas/{}": "Changed {0}",
    "DELETE /areas/{}": "Removed {0}",
    "PUT /fleets/{}/areas": "Chose the areas that {0} watches",
    "POST /work-log": "Imported a work log",
    "POST /aircraft/{}/work-log": "Wrote in the work log of {0}",
    "PATCH /work-log/{}": "Changed {0}",
    "DELETE /work-log/{}": "Removed {0}",
    "POST /roster": "Imported a roster",
    "DELETE /roster": "Removed a roster",
    "PUT /flights/{}/crew": "Decided who flew {0}",
    "PUT /pilots/{}": "Set the crew code of {0}",
    "POST /flights/{}/crew-requests": "Asked the crew of {0} for their account",
    "POST /crew-requests/{}/links": "Made a crew's link for {0}",
    "DELETE /crew-requests/{}": "Closed {0}",
    "POST /fleets/{}/indicators": "Added an indicator for {0}",
    "PATCH /indicators/{}": "Changed {0}",
    "DELETE /indicators/{}": "Removed {0}",
    "POST /fleets/{}/actions": "Added an action for {0}",
    "PUT /actions/{}": "Changed {0}",
    "DELETE /actions/{}": "Removed {0}",
    "POST /flights/{}/actions": "Linked {0} to an action",
    "DELETE /flights/{}/actions/{}": "Unlinked {0} from {1}",
    "GET /crew": "Opened the page of crews",
    "GET /crew-requests": "Listed the questions for crews, with who flew",
    "GET /roster/doubts": "Listed the flights whose crew is in doubt",
    "GET /pilots": "Listed the pilots' crew codes",
    "GET /flights/{}/crew": "Saw who flew {0}",
    "GET /uploads/{}/original": "Downloaded the original of {0}",
}
_NOUNS = {"work-log": "work log entry", "crew-requests": "question", "approaches": "approach"}
_NAMED = {"fleets": "fleets", "aircraft": "aircraft", "users": "users", "pilots": "users"}
_ID = re.compile(r"(?<=/)\d{1,10}(?=/|$)|(?<=/tokens/)[^/]+|(?<=/weather/)[^/]+")


def _subjects(db: Session, path: str) -> list[str]:
    """Return what each id in a path stands for: a name, or else a noun and the number."""
    found = []
    for part in _ID.finditer(path):
        kind, given = path[: part.start()].split("/")[-2], part[0]
        name = kind in _NAMED and given.isdecimal() and name_of(db, _NAMED[kind], int(given))
        noun = "" if kind == "weather" else _NOUNS.get(kind, kind.removesuffix("s"))
        found.append(name or f"{noun} {given}".strip())
    return found


def opening(db: Session, action: str, route: str, fields: Mapping[str, Any]) -> str:
    """Return the start of a request's sentence in the audit log, such as "Corrected flight 7".

    `route` is the request's method and path, and `fields` is its body.
    """
    method, _, path = route.partition("?")[0].replace(" /api/v1/", " /").partition(" ")
    subjects, shape = _subjects(db, path), _ID.sub("{}", path)
    template = SENTENCES.get(f"{'GET' if method == 'HEAD' else method} {shape}")
    # A change or a download that showed withheld details has a second entry for that.
    if template and (action != "reveal" or (method == "GET" and not path.endswith("original"))):
        ids, into = fields.get("flight_ids"), in_words(db, "into_id", fields.get("into_id"))
        noun = "flights" if isinstance(ids, list) and len(ids) > 1 else "flight"
        flights = f"{noun} {in_words(db, '', ids)[:_LONGEST_VALUE]}"
        return template.format(*subjects, into_id=into, flight_ids=flights)
    page = path.rpartition("/")[2]
    name, _, file_type = page.replace("-", " ").partition(".")
    if action == "download":
        what = f"{subjects[0]}'s {name}" if subjects else f"the list of {name}"
        return f"Downloaded {what} as {file_type.upper()}"
    where = f"of {subjects[0]}" if subjects else f"under {name.capitalize() or 'Overview'}"
    return f"Saw withheld details {where}" if action == "reveal" else f"Made a change {where}"


def facts(
    db: Session, fields: Mapping[str, Any], changes: Iterable[tuple[Path, Any, Any]] = ()
) -> list[str]:
    """Return a phrase for each of a request's fields and each changed value, for the audit log.

    Each of `changes` is a field's path, its old value and its new value. Secret values are left
    out.
    """

    def said(field: str, value: Any) -> str:
        return in_words(db, field, value)[:_LONGEST_VALUE]

    told = [
        f"{label_of(field)} {said(field, value)}"
        for field, value in fields.items()
        if field not in LEFT_OUT | _UNSAID
        and value not in (None, "", [], False)
        and not isinstance(value, dict)  # such as a whole mapping
    ]
    for path, old, new in changes:
        what = ", ".join(map(label_of, path[1:] or path))
        if path[0] in _UNSAID:
            continue
        if path[0] in LEFT_OUT or isinstance(old or new, dict):
            told.append(f"{what} {'added' if not old else 'changed' if new else 'removed'}")
        elif old in (None, "", []):
            told.append(f"{what} set to {said(path[-1], new)}")
        else:
            told.append(f"{what} from {said(path[-1], old)} to {said(path[-1], new)}")
    more = len(told) - _MOST_FACTS
    return [*told[:_MOST_FACTS], f"and {more} more"] if more > 0 else told


def joined(start: str, told: list[str]) -> str:
    """Join the start of an audit sentence and its phrases into one sentence."""
    return f"{start}: {'; '.join(told)}." if told else f"{start}."


def of_old_entry(db: Session, action: str, detail: str) -> str:
    """Make a sentence for an audit entry that an older version stored without a sentence."""
    if not (request := re.match(r"([A-Z]+ /\S*) ?(.*)", detail, re.DOTALL)):
        if start := {"sign_in": "Signed in", "failed_sign_in": "Failed to sign in"}.get(action):
            return joined(start, [detail] if detail else [])
        return f"{detail[:1].upper()}{detail[1:]}."
    fields = {}
    with suppress(ValueError):
        fields = json.JSONDecoder().raw_decode(request[2])[0]
    return joined(opening(db, action, request[1], fields), facts(db, fields))
