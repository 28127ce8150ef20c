"""Keep the response to a request for a day, so that a repeat of the request gets the same response.

A response may hold a secret that is shown only once. So it is encrypted with a key that is derived
from the request, and that the server does not keep.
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
    """A request that may arrive twice. `identity` is its sender, key and content.

    Each method uses a transaction of its own.
    """

    def __init__(self, store: Store, identity: bytes) -> None:
        secret = hashlib.sha512(identity).digest()
        self._store, self._digest = store, secret[:32].hex()
        self._cipher = Fernet(urlsafe_b64encode(secret[32:]))
        self._own = RecentRequest.digest == self._digest

    def claim(self) -> bool:
        """Record the request's arrival, and return whether this arrival is the first.

        After a first arrival, the caller must call `keep` or `release`.
        """
        with self._store.session.begin() as db:
            db.execute(delete(RecentRequest).where(RecentRequest.received_at < now() - _KEPT))
            row = insert(db, RecentRequest).values(digest=self._digest).on_conflict_do_nothing()
            return db.scalar(row.returning(RecentRequest.digest)) is not None

    def answer(self) -> bytes | None:
        """Return the stored response to the request's first arrival, or None if none is stored."""
        with self._store.session() as db:
            kept = db.scalar(select(RecentRequest.answer).where(self._own))
        return self._cipher.decrypt(kept) if kept else None

    def keep(self, answer: bytes) -> None:
        """Encrypt and store the response, for repeats of the request."""
        with self._store.session.begin() as db:
            encrypted = self._cipher.encrypt(answer).decode()
            db.execute(update(RecentRequest).where(self._own).values(answer=encrypted))

    def release(self) -> None:
        """Forget a request that was refused, so that it can be tried again."""
        with self._store.session.begin() as db:
            db.execute(delete(RecentRequest).where(self._own))
