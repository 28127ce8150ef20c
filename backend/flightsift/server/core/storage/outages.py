"""Distinguish a temporary outage of the database or the file store from a job's own error."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from flightsift.detectors.failures import OutageError
from flightsift.server.core.storage.blobs import FileStoreError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_OUT_OF_REACH = (errno.EIO, errno.EROFS, errno.ESTALE, errno.EBUSY, errno.EMFILE)
# By name, since the bucket's library is optional.
_UNREACHABLE_BUCKET = {"ConnectionError", "HTTPClientError"}


def outage(error: BaseException) -> str | None:
    """Describe the outage of the database, disk or file store behind an error, or return None."""
    of_files = False
    while isinstance(error, OutageError) and error.__cause__:
        of_files, error = of_files or isinstance(error, FileStoreError), error.__cause__
    if isinstance(error, OperationalError | InterfaceError | PoolTimeoutError) or (
        isinstance(error, DBAPIError) and error.connection_invalidated
    ):
        return "the database cannot be reached or written"
    number = error.errno if isinstance(error, OSError) else None
    if number in _NO_ROOM:
        return "the disk is full"
    kinds = {kind.__name__ for kind in type(error).__mro__}
    unreachable = isinstance(error, PermissionError) or kinds & _UNREACHABLE_BUCKET
    if of_files or unreachable or number in _OUT_OF_REACH:
        return "the file store cannot be reached or written"
    return None


@contextmanager
def marking_outages() -> Iterator[None]:
    """Raise any storage outage in a `with` block as OutageError, so that no detector is blamed."""
    try:
        yield
    except Exception as error:
        if outage(error):
            raise OutageError(str(error)) from error
        raise
