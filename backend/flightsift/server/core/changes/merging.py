"""Apply only what a user changed, and refuse it where a colleague has changed the same thing.

A request's body may hold `was`: the values that its sender last saw. Each is compared with the
sender's value and with the stored one, as in a three-way merge of text.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import to_jsonable_python
from sqlalchemy.orm import Session

from flightsift.server.core.errors import ConflictError
from flightsift.server.core.field_words import in_words, label_of
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.flags import set_flag

ModelT = TypeVar("ModelT", bound=BaseModel)
Values = Mapping[str, Any]
# The field, and then the keys that lead to a part of its value.
Path = tuple[str, ...]
_KEY, _MADE = "was", "changes made"


def remember(db: Session, was: object) -> None:
    """Keep a request's `was`, the values that its sender last saw, for `merged` to compare."""
    db.info[_KEY] = was if isinstance(was, dict) else {}


def seen_by_sender(db: Session) -> Values:
    """Return the values that the request's sender last saw: the `was` in the request's body."""
    return db.info.get(_KEY, {})


def changes_made(db: Session) -> dict[str, list[tuple[Path, Any, Any]]]:
    """Return, for each field that `merged` handled, the path, old and new value of each change."""
    return db.info.get(_MADE, {})


def take_turn(db: Session) -> None:
    """Wait for the lock that makes users' changes run one at a time, and expire all loaded rows.

    The lock is on one row of the flags table, so it lasts until the commit. Call this before
    changing anything.
    """
    set_flag(db, "turn", "")
    db.expire_all()


def is_just_now(moment: datetime) -> bool:
    """Whether a moment lies within the last minute, so that a repeat counts as a double click."""
    return now() - moment < timedelta(minutes=1)


def fields_of(row: object, model: type[BaseModel]) -> Values:
    """Return a database row's values for the fields of a pydantic model that the row also has."""
    return {name: getattr(row, name) for name in model.model_fields if hasattr(row, name)}


def merged(
    db: Session,
    wanted: ModelT,
    stored: Callable[[], Values],
    pressed: str | None = None,
    describe: Callable[[Any], str] | None = None,
) -> ModelT:
    """Merge a requested change with colleagues' newer changes, and return the change to apply.

    A conflict raises ConflictError, with both values. `stored` returns the present value of each
    field that the change would overwrite. `pressed` names a field that a button sets, which counts
    as changed even if it equals what the sender saw. `describe` puts a value into words, where
    `field_words` cannot.
    """
    take_turn(db)
    model, sent = type(wanted), wanted.model_dump(mode="json", exclude_unset=True)
    theirs = _normalised(model, stored())
    was = _normalised(model, {k: v for k, v in seen_by_sender(db).items() if k in theirs})
    mine = wanted.model_dump(mode="json", include=set(theirs) & set(sent))
    if pressed in was and pressed in mine and _same(was[pressed], mine[pressed]):
        was[pressed] = object()  # equal to nothing, so the pressed value counts as a change

    def outcome(merge: _Merge) -> dict[str, Any]:
        both = was.keys() & mine.keys()
        return {name: merge.of((name,), was[name], mine[name], theirs[name]) for name in both}

    result = outcome(merge := _Merge(mine_wins=True))
    if merge.conflicts:
        shown = [_conflict(db, *each, describe) for each in sorted(merge.conflicts, key=str)]
        raise refusal(db, shown, theirs, result, outcome(_Merge(mine_wins=False)))
    db.info[_MADE] = {
        name: list(_differences((name,), theirs[name], value))
        for name, value in (mine | result).items()
    }
    if all(_same(value, mine[name]) for name, value in result.items()):
        return wanted
    try:
        return model.model_validate(sent | result)
    except ValidationError:
        raise ConflictError(
            "Someone changed this after you last saw it, and the two changes do not fit together. "
            "Open the page again to see theirs."
        ) from None


def refusal(
    db: Session,
    conflicts: list[dict[str, str]],
    stored: Values,
    keep_mine: Values,
    keep_theirs: Values,
) -> ConflictError:
    """Return the ConflictError for conflicting edits, with the fields that keep either edit."""
    both = (f"{c['what']} is now {c['theirs']}, and you gave {c['yours']}." for c in conflicts)
    return ConflictError(
        " ".join(["Someone changed this after you last saw it.", *both]),
        conflicts=conflicts,
        was={**seen_by_sender(db), **stored},
        keep_mine=keep_mine,
        keep_theirs=keep_theirs,
    )


@cache
def _adapter(model: type[BaseModel], name: str) -> TypeAdapter[Any]:
    declared = model.model_fields[name]
    annotation: Any = (declared.annotation, None, *declared.metadata)
    return TypeAdapter(Annotated[annotation])


def _normalised(model: type[BaseModel], values: Values) -> dict[str, Any]:
    """Return values as the model would give them, so that a form's "30" equals a stored 30."""
    found = {}
    for name, value in values.items():
        adapter = _adapter(model, name)
        try:
            found[name] = adapter.dump_python(adapter.validate_python(value), mode="json")
        except ValidationError:  # such as the blank of a field that must be filled in
            found[name] = to_jsonable_python(value)
    return found


def _same(one: Any, other: Any) -> bool:
    """Whether two values are equal, taking a blank for null and ids or names in any order."""
    if _is_a_set(one) and _is_a_set(other):
        return set(one) == set(other)
    return one == other or (one in (None, "") and other in (None, ""))


def _is_a_set(value: Any) -> bool:
    """Whether a value is a list of ids or names, whose members are merged one by one."""
    return isinstance(value, list) and all(isinstance(each, str | int) for each in value)


def _parts(value: Any) -> Values | None:
    """Return a value's separately merged parts: a dict's items, or a list's by their `key`."""
    if isinstance(value, list) and all(isinstance(v, dict) and "key" in v for v in value):
        return {str(each["key"]): each for each in value}
    return value if isinstance(value, dict) else None


def _step(key: str, *parts: Any) -> str:
    """Return a part's label in a path: the `name` of a list's member, or else the key."""
    keyed = (each for each in parts if isinstance(each, dict) and "key" in each)
    return str(next((each["name"] for each in keyed if "name" in each), key))


@dataclass
class _Merge:
    """A three-way merge. `conflicts` collects each conflict's path, stored value and sent value."""

    mine_wins: bool
    conflicts: list[tuple[Path, Any, Any]] = field(default_factory=list)

    def of(self, path: Path, was: Any, mine: Any, theirs: Any) -> Any:
        if _same(mine, was):
            return theirs
        if _same(theirs, was) or _same(theirs, mine):
            return mine
        if all(map(_is_a_set, (was, mine, theirs))):
            added = [each for each in mine if each not in was and each not in theirs]
            return [each for each in theirs if each in mine or each not in was] + added
        old, own, other = _parts(was), _parts(mine), _parts(theirs)
        if old is None or own is None or other is None:
            self.conflicts.append((path, theirs, mine))
            return mine if self.mine_wins else theirs
        found = {}
        for key in {**other, **own}:
            three = old.get(key), own.get(key), other.get(key)
            value = self.of((*path, _step(key, *three)), *three)
            if value is not None or (key in own and key in other):
                found[key] = value
        return list(found.values()) if isinstance(mine, list) else found


def _differences(path: Path, old: Any, new: Any) -> Iterator[tuple[Path, Any, Any]]:
    before, after = _parts(old), _parts(new)
    if before and after:
        for key in {**before, **after}:
            both = before.get(key), after.get(key)
            yield from _differences((*path, _step(key, *both)), *both)
    elif not _same(old, new):
        yield path, old, new


def _conflict(
    db: Session, path: Path, theirs: Any, mine: Any, describe: Callable[[Any], str] | None
) -> dict[str, str]:
    what = ", ".join(map(label_of, path[1:] or path))
    words = describe or partial(in_words, db, path[-1])
    return {"what": what[:1].upper() + what[1:], "theirs": words(theirs), "yours": words(mine)}
