"""Recognise what must never be taken in as an upload: a store's own files, a backup, a database.

Analysts can download originals, and these hold password hashes, rosters and withheld flights.
"""

import os
import re
import struct
from contextlib import suppress
from typing import IO

from sqlalchemy import delete
from sqlalchemy.orm import Session

from flightsift.recording.packing import PackedArrays
from flightsift.server.core.storage.flags import Flag, get_flag

_DATABASE = "a database, which is never taken in"
_BACKUP = "a backup of Flightsift, which is never taken in: use flightsift restore"
_OF_A_STORE = "part of a Flightsift data folder or backup, which is never taken in"
# SQLite's database, its log and its journal, and pg_dump's archive.
_DATABASE_STARTS = (
    *(b"SQLite format 3\0", b"\x37\x7f\x06\x82", b"\x37\x7f\x06\x83"),
    *(b"\xd9\xd5\x05\xf9\x20\xa1\x63\xd7", b"PGDMP"),
)
_SQL_DUMP = re.compile(rb"--\s+-- PostgreSQL database|PRAGMA foreign_keys=OFF;\s+BEGIN")
_END_OF_ROWS = b"\n\\.\n\n\n"
_MANIFEST = re.compile(rb'\{\s+"format_version": \d+,\s+"flightsift":')
_KINDS = "originals|recordings|windows|evidence|results|baselines|runways|checks|scans|watches"
_KINDS += "|terrain"
_STORE_PATHS = (
    rf"(({_KINDS})/[0-9a-f]{{2}}|simulated/({_KINDS}))/[0-9a-f]{{32}}.*",
    r"flightsift(\.schema-\d+)?\.(db(-wal|-shm|-journal)?|partial)",
    r"queue/messages/[^/]+\.msg",
    r"tables/\w+\.jsonl",
)
_STORE_PATH = re.compile(rf"(^|/)({'|'.join(_STORE_PATHS)})$")
# The flag that an upgrade sets.
_UNCHECKED = "uploads unchecked"
_ZIP_HEADER = struct.Struct("<4s22xH2x")


def refusal(path: str, content: IO[bytes]) -> str | None:
    """Return why a file must not be kept, or None. The content is left at its start."""
    try:
        head = content.read(512)
        if head.startswith(_DATABASE_STARTS) or _SQL_DUMP.match(head) or _is_dumped_table(content):
            return _DATABASE
        if _is_backup(head) or _MANIFEST.match(head):
            return _BACKUP
        if is_store_path(path) or (head.startswith(b"PAR1") and _is_packed(content)):
            return _OF_A_STORE
        return None
    finally:
        content.seek(0)


def is_store_path(path: str) -> bool:
    """Whether a path looks like that of a file in a Flightsift data folder or backup."""
    return bool(_STORE_PATH.search(path.replace("\\", "/")))


def _is_backup(head: bytes) -> bool:
    """Whether a file's first bytes are those of a backup. Only the zip's first member counts, so
    that a backup which is cut short is recognised too.
    """
    if len(head) < _ZIP_HEADER.size:
        return False
    magic, length = _ZIP_HEADER.unpack_from(head)
    first = head[_ZIP_HEADER.size :][:length].decode("latin-1")
    return (
        magic == b"PK\x03\x04" and first.startswith(("blobs/", "tables/")) and is_store_path(first)
    )


def _is_dumped_table(content: IO[bytes]) -> bool:
    """Whether a file is one table's rows from pg_dump's tar or directory format."""
    content.seek(max(content.seek(0, os.SEEK_END) - len(_END_OF_ROWS), 0))
    return content.read() == _END_OF_ROWS


def _is_packed(content: IO[bytes]) -> bool:
    """Whether a Parquet file is one of those in which a store keeps samples and evidence."""
    content.seek(0)
    with suppress(Exception):  # a stranger's or a damaged file can raise anything
        return bool(PackedArrays(content))
    return False


def are_unchecked(db: Session) -> bool:
    """Whether this store's uploads have yet to be searched for databases and backups, which release
    0.2.0 took in.
    """
    return get_flag(db, _UNCHECKED) is not None


def mark_checked(db: Session) -> None:
    """Record that the store's uploads have been searched for databases and backups."""
    db.execute(delete(Flag).where(Flag.name == _UNCHECKED))
