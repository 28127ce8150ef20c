"""Keep the answer to a request for a day, so that a repeat of it gets the same one.

An answer may hold a secret that is shown only once. So it is encrypted with a key that comes from
the request itself, and that the server does not keep.
"""

import hashlib
from base64 import urlsafe_b64encode
from datetime import timedelta

from cryptography.fernet import Fernet
from sqlalchemy import delete, select, update

from flightsift.server.core.changes.models import RecentRequest
from flightsift.server.core.storage import Store
from flightsift.server.core.storage.database import insert, now

HEADER = "Idempotency-Key"
_KEPT = timedelta(days=1)


class Repeatable:
    """One request, known by `identity`: its sender, key and content. Each method commits."""

    def __init__(self, store: Store, identity: bytes) -> None:
        secret = hashlib.sha512(identity).digest()
        self._store, self._digest = store, secret[:32].hex()
        self._cipher = Fernet(urlsafe_b64encode(secret[32:]))
        self._own = RecentRequest.digest == self._digest

    def claim(self) -> bool:
        """Say whether this is its first arrival. If so, `keep` or `release` must follow."""
        with self._store.session.begin() as db:
            db.execute(delete(RecentRequest).where(RecentRequest.received_at < now() - _KEPT))
            row = insert(db, RecentRequest).values(digest=self._digest).on_conflict_do_nothing()
            return db.scalar(row.returning(RecentRequest.digest)) is not None

    def answer(self) -> bytes | None:
        """Return the first arrival's answer, or None while it has none."""
        with self._store.session() as db:
            kept = db.scalar(select(RecentRequest.answer).where(self._own))
        return self._cipher.decrypt(kept) if kept else None

    def keep(self, answer: bytes) -> None:
        with self._store.session.begin() as db:
            encrypted = self._cipher.encrypt(answer).decode()
            db.execute(update(RecentRequest).where(self._own).values(answer=encrypted))

    def release(self) -> None:
        """Forget a request that was refused, so that it can be tried again."""
        with self._store.session.begin() as db:
            db.execute(delete(RecentRequest).where(self._own))
